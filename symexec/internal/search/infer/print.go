package infer

import (
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// maxText is the longest invariant that is worth reading.
const maxText = 200

// text writes a guess as an annotation, or returns "" if some part of it has no name.
func (g *guesser) text(guess guess) string {
	p := &printer{guesser: g, ok: true}
	text := ""
	for _, key := range g.keysIn(g.b.Implies(guess.when, guess.then)) {
		text += "forall " + g.names[key] + " " + p.sort(key.Sort) + " :: "
	}
	if guess.when != g.b.True {
		text += p.print(guess.when, disjunction) + " ==> "
	}
	text += p.print(g.plainly(guess), disjunction)
	if !p.ok || len(text) > maxText {
		return ""
	}
	return text
}

// plainly returns a guess's consequence without the conditionals that its condition or a proved invariant decides.
func (g *guesser) plainly(guess guess) *term.Term {
	b, decided := g.b, map[*term.Term]*term.Term{}
	holds := func(cond *term.Term) bool { return g.proved[cond] || b.And(guess.when, cond) == guess.when }
	term.Walk(guess.then, func(sub *term.Term) bool {
		if sub.Op == term.OpIte && holds(sub.Args[0]) {
			decided[sub] = sub.Args[1]
		} else if sub.Op == term.OpIte && holds(b.Not(sub.Args[0])) {
			decided[sub] = sub.Args[2]
		}
		return true
	})
	return b.Subst(guess.then, decided)
}

func (g *guesser) indexText(index *term.Term) string {
	p := &printer{guesser: g, ok: true}
	if text := p.print(index, conditionalForm); p.ok {
		return text
	}
	return proof.Hidden
}

type printer struct {
	*guesser
	ok    bool
	nodes int
	bound map[*term.Term]string
}

// How tightly a form binds.
const (
	conditionalForm = iota
	disjunction
	conjunction
	comparison
	summation
	operand
)

func group(text string, own, context int) string {
	if own < context {
		return "(" + text + ")"
	}
	return text
}

func (p *printer) fail() string {
	p.ok = false
	return ""
}

func (p *printer) sort(sort *term.Sort) string {
	switch sort {
	case p.b.IntSort:
		return "int"
	case p.b.StringSort:
		return "string"
	case p.b.BoolSort:
		return "bool"
	}
	return p.fail()
}

func (p *printer) print(t *term.Term, context int) string {
	p.nodes++
	if p.nodes > maxText || !p.ok {
		return p.fail()
	}
	if name := p.names[t] + p.bound[t]; name != "" {
		if strings.HasSuffix(name, " == nil") || strings.Contains(name, " in ") {
			return group(name, comparison, context)
		}
		if pointer, ok := strings.CutPrefix(name, "(*"); ok && context < operand && strings.IndexAny(pointer, "()") == len(pointer)-1 {
			return name[1 : len(name)-1]
		}
		return name
	}
	if t.Sort == p.b.BoolSort {
		if text, own := p.formula(t); text != "" {
			return group(text, own, context)
		}
	}
	switch t.Op {
	case term.OpInt:
		return t.Value.String()
	case term.OpString:
		return strconv.Quote(t.Text)
	case term.OpBool:
		return strconv.FormatBool(t == p.b.True)
	case term.OpSum:
		left, right := p.sides(t, new(big.Int))
		return group(strings.Join(slices.Concat([]string{join(left)}, right), " - "), summation, context)
	case term.OpMul:
		return group(p.list(t.Args, " * ", operand), summation, context)
	case term.OpMod: // Go's % truncates, so they agree only on what is not negative
		x, modulus := p.print(t.Args[0], operand), p.print(t.Args[1], operand)
		if lo, _ := p.b.Bounds(t.Args[0]); lo != nil && lo.Sign() >= 0 || p.proved[p.b.LessEq(p.b.Int(0), t.Args[0])] {
			return group(x+"%"+modulus, summation, context)
		} else if t.Args[1].IsConst() && t.Args[1].Value.Sign() > 0 {
			return group("("+x+"%"+modulus+" + "+modulus+")%"+modulus, summation, context)
		}
	case term.OpIte:
		if t.Args[1].Op == term.OpGet && t.Args[0] == p.b.Is(t.Args[1].Args[0], t.Args[1].Index) && isZero(p.b, t.Args[2]) {
			return p.print(t.Args[1], context) // a missing entry and a field of another variant read as zero
		}
		then, otherwise := p.print(t.Args[1], disjunction), p.print(t.Args[2], disjunction)
		if then == otherwise { // a field that several variants have
			return p.print(t.Args[1], context)
		}
		return group(p.print(t.Args[0], disjunction)+" ? "+then+" : "+otherwise, conditionalForm, context)
	case term.OpConcat:
		return group(p.list(t.Args, " + ", summation), summation, context)
	case term.OpApp:
		if p.IsFunc(t.Func) {
			return t.Func.Name + "(" + p.list(t.Args, ", ", conditionalForm) + ")"
		}
	default:
		return p.access(t)
	}
	return p.fail()
}

func isZero(b *term.Builder, t *term.Term) bool {
	return t == b.Int(0) || t == b.False || t == b.String("")
}

// formula returns "" for a Boolean that is written as any other value is.
func (p *printer) formula(t *term.Term) (text string, own int) {
	switch t.Op {
	case term.OpAnd:
		return p.list(t.Args, " && ", conjunction), conjunction
	case term.OpOr:
		return p.list(t.Args, " || ", disjunction), disjunction
	case term.OpNot:
		inner := t.Args[0]
		if name, isNil := strings.CutSuffix(p.names[inner], " == nil"); isNil {
			return name + " != nil", comparison
		} else if name == "" && (inner.Op == term.OpEq || inner.Op == term.OpLe) {
			return p.compare(inner, true), comparison
		}
		return "!" + p.print(inner, operand), operand
	case term.OpEq, term.OpLe:
		return p.compare(t, false), comparison
	case term.OpSelect:
		return p.print(t.Args[1], summation) + " in " + p.print(t.Args[0], summation), comparison
	case term.OpIs:
		if entry := t.Args[0]; entry.Op == term.OpSelect && t.Index == 1 {
			return p.print(entry.Args[1], summation) + " in " + p.print(entry.Args[0], summation), comparison
		} else if entry.Op == term.OpSelect {
			return "!" + p.print(p.b.Is(entry, 1), operand), operand
		}
		return p.print(t.Args[0], operand) + " is " + p.variant(t.Args[0].Sort, t.Index).Name, comparison
	case term.OpForall:
		vars, body := p.b.Open(t)
		for _, v := range vars {
			name := v.Text
			for p.InScope(name) || slices.ContainsFunc(p.keys, func(key *term.Term) bool { return key.Text == name }) || name == "" {
				name += "x"
			}
			name += strings.Repeat("_", len(p.bound))
			if p.bound == nil {
				p.bound = map[*term.Term]string{}
			}
			p.bound[v], text = name, text+"forall "+name+" "+p.sort(v.Sort)+" :: "
		}
		return text + p.print(body, conditionalForm), conditionalForm
	}
	return "", operand
}

// variant fails for Go's own records, and for the variants of another package.
func (p *printer) variant(sort *term.Sort, index int) term.Variant {
	if !strings.HasPrefix(sort.Name, "(") || !p.IsLocal(sort) {
		p.fail()
	}
	return sort.Variants[index]
}

// access writes the forms that build and read collections and records.
func (p *printer) access(t *term.Term) string {
	switch t.Op {
	case term.OpLen, term.OpCard:
		return "len(" + p.print(t.Args[0], conditionalForm) + ")"
	case term.OpAt:
		return p.print(t.Args[0], operand) + "[" + p.print(t.Args[1], conditionalForm) + "]"
	case term.OpSelect:
		if slices.ContainsFunc(p.containers, func(c container) bool { return c.term == t.Args[0] && c.typ.Kind == spec.Mset }) {
			return p.print(t.Args[0], operand) + "[" + p.print(t.Args[1], conditionalForm) + "]"
		}
	case term.OpGet:
		if entry := t.Args[0]; entry.Op == term.OpSelect {
			return p.print(entry.Args[0], operand) + "[" + p.print(entry.Args[1], conditionalForm) + "]"
		}
		return p.print(t.Args[0], operand) + "." + p.variant(t.Args[0].Sort, t.Index).Fields[t.Field].Name
	case term.OpMake:
		name, fields := p.variant(t.Sort, t.Index).Name, p.list(t.Args, ", ", conditionalForm)
		switch {
		case name == "":
			return "{" + fields + "}"
		case len(t.Args) == 0:
			return name
		}
		return name + "(" + fields + ")"
	case term.OpConstMap:
		if t.Args[0].IsConst() && t.Args[0] != p.b.True {
			return "{}"
		}
	}
	return p.fail()
}

func (p *printer) list(args []*term.Term, separator string, context int) string {
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = p.print(arg, context)
	}
	return strings.Join(texts, separator)
}

func (p *printer) compare(t *term.Term, negated bool) string {
	x, y := t.Args[0], t.Args[1]
	equality := map[bool]string{false: " == ", true: " != "}[negated]
	if x.Sort != p.b.IntSort {
		if x.IsConst() || x.Op == term.OpMake || x.Op == term.OpConstMap {
			x, y = y, x
		}
		return p.print(x, summation) + equality + p.print(y, summation)
	}
	if lo, _ := p.b.Bounds(x); t.Op == term.OpLe && !negated && lo != nil && lo.Cmp(y.Value) == 0 {
		return p.print(x, summation) + " == " + y.Value.String()
	}
	difference, operator, slack := p.b.Sub(x, y), equality, new(big.Int)
	if t.Op == term.OpLe {
		operator = " <= "
		if negated {
			difference = p.b.Sub(p.b.Add(y, p.b.Int(1)), x)
		}
		if difference.Op == term.OpSum && difference.Value.Cmp(big.NewInt(1)) == 0 {
			operator = " < "
			slack.SetInt64(-1)
		}
	}
	left, right := p.sides(difference, slack)
	// The program's side of an equation goes first, and a constant last.
	if t.Op == term.OpEq && (isNumber(join(left)) || strings.HasPrefix(join(left), "state.") && !isNumber(join(right))) {
		left, right = right, left
	}
	return join(left) + operator + join(right)
}

func isNumber(text string) bool { return strings.Trim(text, "0123456789") == "" }

func join(summands []string) string {
	if len(summands) == 0 {
		return "0"
	}
	return strings.Join(summands, " + ")
}

// sides returns the summands of sum + extra: those that are added, and those that are subtracted.
func (p *printer) sides(sum *term.Term, extra *big.Int) (left, right []string) {
	if sum.Op != term.OpSum {
		return []string{p.print(sum, summation)}, nil
	}
	put := func(coefficient *big.Int, name string) {
		size := new(big.Int).Abs(coefficient).String()
		if name != "" && size == "1" {
			size = name
		} else if name != "" {
			size += "*" + name
		}
		if coefficient.Sign() > 0 {
			left = append(left, size)
		} else if coefficient.Sign() < 0 {
			right = append(right, size)
		}
	}
	for i, arg := range sum.Args {
		context := operand
		if sum.Coeffs[i].CmpAbs(big.NewInt(1)) == 0 {
			context = summation
		}
		put(sum.Coeffs[i], p.print(arg, context))
	}
	put(new(big.Int).Add(sum.Value, extra), "")
	return left, right
}
