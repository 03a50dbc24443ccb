package infer

import (
	"math/big"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/term"
)

// text writes a guess as an annotation, or returns "" if some part of it has no name.
func (g *guesser) text(guess *term.Term) string {
	p := &printer{guesser: g, ok: true}
	prefix, ok := g.quantifier(guess)
	if text := p.print(guess, loosest); p.ok && ok {
		return prefix + text
	}
	return ""
}

type printer struct {
	*guesser
	ok bool
}

// How tightly a form binds.
const (
	loosest = iota
	disjunct
	conjunct
	operand
	factor
)

func group(text string, own, context int) string {
	if own < context {
		return "(" + text + ")"
	}
	return text
}

func (p *printer) print(t *term.Term, context int) string {
	if name := p.names[t]; name != "" {
		if strings.Contains(name, " && ") {
			return group(name, disjunct, context)
		}
		if strings.Contains(name, " ") {
			return group(name, conjunct, context)
		}
		return name
	}
	switch t.Op {
	case term.OpInt, term.OpSum:
		if t.Op == term.OpInt {
			return t.Value.String()
		}
		left, right := p.sides(t, new(big.Int))
		if right != "0" {
			left += " - (" + right + ")"
		}
		return group(left, operand, context)
	case term.OpString:
		return strconv.Quote(t.Text)
	case term.OpBool:
		return strconv.FormatBool(t.Index == 1)
	case term.OpAnd:
		return group(p.join(t.Args, " && ", conjunct), disjunct, context)
	case term.OpOr:
		return group(p.join(t.Args, " || ", disjunct), loosest, context)
	case term.OpNot:
		if inner := t.Args[0]; p.names[inner] == "" && (inner.Op == term.OpEq || inner.Op == term.OpLe) {
			return group(p.compare(inner, true), conjunct, context)
		}
		return "!" + p.print(t.Args[0], factor)
	case term.OpEq, term.OpLe:
		return group(p.compare(t, false), conjunct, context)
	case term.OpMod:
		return "(" + p.print(t.Args[0], factor) + " % " + p.print(t.Args[1], factor) + ")"
	case term.OpLen:
		return "len(" + p.print(t.Args[0], loosest) + ")"
	case term.OpSelect:
		if t.Sort == p.b.BoolSort {
			return group(p.print(t.Args[1], operand)+" in "+p.print(t.Args[0], operand), conjunct, context)
		}
	}
	p.ok = false
	return ""
}

func (p *printer) join(args []*term.Term, operator string, context int) string {
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = p.print(arg, context)
	}
	return strings.Join(texts, operator)
}

func (p *printer) compare(t *term.Term, negated bool) string {
	x, y := t.Args[0], t.Args[1]
	operator := map[bool]string{false: " == ", true: " != "}[negated]
	if t.Op == term.OpLe {
		operator = map[bool]string{false: " <= ", true: " > "}[negated]
	}
	if x.Sort != p.b.IntSort {
		return p.print(x, operand) + operator + p.print(y, operand)
	}
	slack := new(big.Int)
	difference := p.b.Sub(x, y)
	if t.Op == term.OpLe && difference.Op == term.OpSum && difference.Value.Cmp(big.NewInt(1)) == 0 {
		operator = map[bool]string{false: " < ", true: " >= "}[negated]
		slack.SetInt64(-1)
	}
	left, right := p.sides(difference, slack)
	return left + operator + right
}

// sides writes sum + extra as one sum minus another, both with positive coefficients.
func (p *printer) sides(sum *term.Term, extra *big.Int) (left, right string) {
	if sum.Op != term.OpSum {
		return p.print(sum, operand), "0"
	}
	var sides [2][]string
	put := func(coefficient *big.Int, name string) {
		size := new(big.Int).Abs(coefficient).String()
		if name != "" && size == "1" {
			size = name
		} else if name != "" {
			size += "*" + name
		}
		if side := (1 - coefficient.Sign()) / 2; coefficient.Sign() != 0 {
			sides[side] = append(sides[side], size)
		}
	}
	for i, arg := range sum.Args {
		put(sum.Coeffs[i], p.print(arg, factor))
	}
	put(new(big.Int).Add(sum.Value, extra), "")
	for i := range sides {
		if len(sides[i]) == 0 {
			sides[i] = []string{"0"}
		}
	}
	return strings.Join(sides[0], " + "), strings.Join(sides[1], " + ")
}
