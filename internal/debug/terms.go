package debug

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A part of a formula gets a name if its text is longer than this, or half as long and used twice.
const longPart = 60

// A TermPrinter prints formulas for a reader. A term is a DAG, which may be huge as a tree, so its long parts get
// names: $1, $2 and so on. Different unknowns with one name are told apart, as n and n'2.
//
// It makes no term in their builder, since that could lead the prover to another counter-model.
type TermPrinter struct {
	uses        map[*term.Term]int
	texts       map[*term.Term]string
	symbols     map[*term.Func]string
	namesakes   map[string]int
	definitions []string
	reported    int // how many of the definitions Definitions has returned
}

// NewTermPrinter returns a printer for some formulas, whose names hold across all of them.
func NewTermPrinter(formulas ...*term.Term) *TermPrinter {
	p := &TermPrinter{uses: map[*term.Term]int{}, texts: map[*term.Term]string{}, symbols: map[*term.Func]string{}, namesakes: map[string]int{}}
	term.WalkAll(formulas, func(t *term.Term) bool {
		for _, arg := range t.Args {
			p.uses[arg]++
		}
		return true
	})
	return p
}

// Conjuncts returns the text of each conjunct of a formula.
func (p *TermPrinter) Conjuncts(t *term.Term) (texts []string) {
	if t.Op != term.OpAnd {
		return []string{withoutParentheses(t, p.text(t))}
	}
	for _, arg := range t.Args {
		texts = append(texts, p.Conjuncts(arg)...)
	}
	return texts
}

// Definitions returns a line for each name that has been given since the last call.
func (p *TermPrinter) Definitions() []string {
	fresh := p.definitions[p.reported:]
	p.reported = len(p.definitions)
	return fresh
}

// text returns a term's name if it has one, and else spells it out.
func (p *TermPrinter) text(t *term.Term) string {
	if text, ok := p.texts[t]; ok {
		return text
	}
	return p.spell(t)
}

// part returns the text of a term inside another, which is a name if it is long. Its definition may mention a bound variable.
func (p *TermPrinter) part(t *term.Term) string {
	text := p.text(t)
	if len(text) > longPart || len(text) > longPart/2 && p.uses[t] > 1 {
		name := fmt.Sprint("$", len(p.definitions)+1)
		p.definitions = append(p.definitions, name+" = "+withoutParentheses(t, text))
		text = name
	}
	p.texts[t] = text
	return text
}

// spell leaves most operators to Term.String, on a copy whose arguments are variables named by their texts.
func (p *TermPrinter) spell(t *term.Term) string {
	switch {
	case t.Op == term.OpLe:
		return p.comparison(t, "<=")
	case t.Op == term.OpNot && t.Args[0].Op == term.OpLe:
		return p.comparison(t.Args[0], ">")
	}
	shown := *t
	shown.Args = nil
	for _, arg := range t.Args {
		shown.Args = append(shown.Args, &term.Term{Op: term.OpVar, Sort: arg.Sort, Text: p.part(arg)})
	}
	if t.Op == term.OpApp {
		shown.Func = &term.Func{Name: p.symbol(t.Func)}
	}
	return shown.String()
}

// comparison moves what is negative to the other side, so that -1*n + i <= -1 reads i + 1 <= n.
func (p *TermPrinter) comparison(t *term.Term, operator string) string {
	sum, bound := t.Args[0], t.Args[1].Value
	if sum.Op != term.OpSum {
		return fmt.Sprintf("(%s %s %d)", p.part(sum), operator, bound)
	}
	var left, right []string
	add := func(factor *big.Int, operand string) {
		text := strings.TrimPrefix(new(big.Int).Abs(factor).String()+operand, "1*")
		if factor.Sign() > 0 {
			left = append(left, text)
		} else if factor.Sign() < 0 {
			right = append(right, text)
		}
	}
	for i, arg := range sum.Args {
		add(sum.Coeffs[i], "*"+p.part(arg))
	}
	add(new(big.Int).Sub(sum.Value, bound), "")
	return fmt.Sprintf("(%s %s %s)", joinSum(left), operator, joinSum(right))
}

func joinSum(texts []string) string {
	if len(texts) == 0 {
		return "0"
	}
	return strings.Join(texts, " + ")
}

func (p *TermPrinter) symbol(f *term.Func) string {
	if _, ok := p.symbols[f]; !ok {
		p.namesakes[f.Name]++
		p.symbols[f] = f.Name
		if n := p.namesakes[f.Name]; n > 1 {
			p.symbols[f] = fmt.Sprintf("%s'%d", f.Name, n)
		}
	}
	return p.symbols[f]
}

// withoutParentheses drops those around a whole term. A selection starts with its operand's, which must stay.
func withoutParentheses(t *term.Term, text string) string {
	isSelection := t.Op == term.OpGet || t.Op == term.OpAt || t.Op == term.OpSelect
	if isSelection || !strings.HasPrefix(text, "(") || !strings.HasSuffix(text, ")") {
		return text
	}
	return text[1 : len(text)-1]
}
