package smtlib

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// A script is a query in SMT-LIB. It is unsatisfiable only if the query is valid.
// Every symbol in it is a letter and a number, so no name or text of a user's reaches the solver.
type script struct {
	text    string
	exact   bool     // it is satisfiable only if the query is not valid
	shown   []string // for each of Show, its value or length; empty if it has neither
	strings []string // for each of Show that is a string, that string
}

// An encoder shares nothing with the built-in prover but the terms, so that each can check the other.
type encoder struct {
	b        *term.Builder
	dialect  dialect
	out      strings.Builder
	uses     map[*term.Term]int
	names    map[*term.Term]string
	declared map[string]bool
	inexact  bool

	sequences []*term.Sort
	nested    bool         // a sequence is an argument, or part of another value
	compared  []*term.Term // closed sequences in such places
	cards     []*term.Term // closed ones
}

// encode translates q. With strict set, sequences are fully extensional, at a cost in speed.
func encode(q prover.Query, d dialect, strict bool) *script {
	e := &encoder{b: q.Terms, dialect: d, uses: map[*term.Term]int{}, names: map[*term.Term]string{}, declared: map[string]bool{}}
	for _, list := range [][]*term.Term{q.Facts, {q.Goal}, q.Show} {
		for _, t := range list {
			e.count(t)
		}
	}
	for _, f := range q.Facts {
		e.assert(e.expr(f))
	}
	e.assert(call("not", e.expr(q.Goal)))
	s := &script{shown: make([]string, len(q.Show)), strings: make([]string, len(q.Show))}
	for i, t := range q.Show {
		switch {
		case t.Sort == e.b.StringSort:
			s.strings[i] = e.observable(i, t)
			s.shown[i] = e.length(t.Sort, s.strings[i])
			e.assert(call(">=", s.shown[i], "0"))
		case t.Sort == e.b.BoolSort || t.Sort == e.b.IntSort:
			s.shown[i] = e.observable(i, t)
		}
	}
	e.relateCards()
	e.extensionality(strict)
	s.text, s.exact = e.out.String(), !e.inexact
	return s
}

// observable returns an expression for t that get-value accepts.
func (e *encoder) observable(i int, t *term.Term) string {
	if !t.HasBinder() {
		return e.name(t)
	}
	w := fmt.Sprint("w", i)
	e.declare(w, nil, t.Sort)
	e.assert(call("=", w, e.expr(t)))
	return w
}

func (e *encoder) count(t *term.Term) {
	e.uses[t]++
	if e.uses[t] == 1 {
		for _, a := range t.Args {
			e.count(a)
		}
	}
}

func (e *encoder) assert(formula string) { e.out.WriteString("(assert " + formula + ")\n") }

func call(head string, args ...string) string {
	if len(args) == 0 {
		return head
	}
	return "(" + head + " " + strings.Join(args, " ") + ")"
}

func numeral(n *big.Int) string {
	if n.Sign() < 0 {
		return call("-", new(big.Int).Neg(n).String())
	}
	return n.String()
}

func each[T any](ts []T, f func(T) string) []string {
	all := make([]string, len(ts))
	for i, t := range ts {
		all[i] = f(t)
	}
	return all
}

func (e *encoder) binders(vars []*term.Term) string {
	return "(" + strings.Join(each(vars, func(v *term.Term) string { return call(e.expr(v), e.sort(v.Sort)) }), " ") + ")"
}

// expr returns the text of t, which is a name if t is used more than once.
func (e *encoder) expr(t *term.Term) string {
	if e.uses[t] > 1 || e.names[t] != "" {
		return e.name(t)
	}
	return e.translate(t)
}

// name returns a short text for t, which may be repeated freely.
func (e *encoder) name(t *term.Term) string {
	if e.names[t] == "" {
		text := e.translate(t)
		if len(t.Args) > 0 {
			symbol := fmt.Sprint("t", t.ID)
			parameters, sort := e.binders(t.Free()), e.sort(t.Sort)
			fmt.Fprintf(&e.out, "(define-fun %s %s %s %s)\n", symbol, parameters, sort, text)
			text = call(symbol, each(t.Free(), e.expr)...)
		}
		e.names[t] = text
	}
	return e.names[t]
}

var operators = map[term.Op]string{
	term.OpNot: "not", term.OpAnd: "and", term.OpOr: "or", term.OpIte: "ite", term.OpEq: "=", term.OpLe: "<=", term.OpMul: "*",
	term.OpSelect: "select", term.OpStore: "store",
}

func (e *encoder) translate(t *term.Term) string {
	e.sort(t.Sort)
	e.noteSequences(t)
	switch t.Op {
	case term.OpBool:
		return fmt.Sprint(t == e.b.True)
	case term.OpInt:
		return numeral(t.Value)
	case term.OpLit:
		return numeral(big.NewInt(int64(t.Index)))
	case term.OpVar:
		return fmt.Sprint("v", t.ID)
	case term.OpApp:
		return e.application(t)
	case term.OpForall:
		return e.forall(t)
	case term.OpSum:
		parts := []string{numeral(t.Value)}
		for i, a := range t.Args {
			if x := e.expr(a); t.Coeffs[i].IsInt64() && t.Coeffs[i].Int64() == 1 {
				parts = append(parts, x)
			} else {
				parts = append(parts, call("*", numeral(t.Coeffs[i]), x))
			}
		}
		if t.Value.Sign() == 0 && len(parts) > 2 {
			parts = parts[1:]
		}
		return call("+", parts...)
	case term.OpDiv, term.OpMod, term.OpPow2, term.OpBitAnd, term.OpBitOr, term.OpBitXor:
		return e.arithmetic(t)
	case term.OpMake:
		return call(constructor(t.Sort, t.Index), each(t.Args, e.expr)...)
	case term.OpIs:
		return call(call("_ is", constructor(t.Args[0].Sort, t.Index)), e.expr(t.Args[0]))
	case term.OpGet:
		return call(selector(t.Args[0].Sort, t.Index, t.Field), e.expr(t.Args[0]))
	case term.OpConstMap, term.OpLambda, term.OpCard, term.OpSetMin, term.OpSetMax:
		return e.collection(t)
	}
	if operator, ok := operators[t.Op]; ok && (t.Op != term.OpEq || t.Args[0].Sort.Kind != term.SeqKind) {
		return call(operator, each(t.Args, e.expr)...)
	}
	return e.sequence(t)
}

func (e *encoder) forall(t *term.Term) string {
	text := call("forall", e.binders(t.Bound()), e.expr(t.Body()))
	for _, v := range t.Bound() {
		// The solver may take an uninterpreted sort to be smaller than it is.
		e.inexact = e.inexact || reaches(v.Sort, term.SeqKind, map[*term.Sort]bool{})
		if v.Sort.Kind == term.SeqKind && len(t.Bound()) <= 4 && t.Closed() && e.first(fmt.Sprint("instance of ", t.ID)) {
			if instance := e.atUniformSequences(t); instance != nil {
				e.count(instance)
				e.assert(call("=>", text, e.expr(instance)))
			}
		}
	}
	return text
}
