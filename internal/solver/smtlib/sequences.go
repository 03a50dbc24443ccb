package smtlib

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A sequence is a value of an uninterpreted sort with a length and elements.
// The solvers' own sequences cannot express SeqOf, and are slow and fragile.

// comparedLimit is the most sequences in arguments that are compared two by two.
const comparedLimit = 16

func (e *encoder) length(s *term.Sort, seq string) string {
	return call(e.declare(fmt.Sprint("len", s.ID), []*term.Sort{s}, e.b.IntSort), seq)
}

func (e *encoder) element(s *term.Sort, seq, i string) string {
	return call(e.declare(fmt.Sprint("at", s.ID), []*term.Sort{s, e.b.IntSort}, s.Elem), seq, i)
}

func below(i, n string) string { return call("and", call("<=", "0", i), call("<", i, n)) }

// tabulated says that self has the given length, and the given element at each index i.
func (e *encoder) tabulated(s *term.Sort, self, length, i, elem string) string {
	return call("and",
		call("=", e.length(s, self), length),
		call("forall", "(("+i+" Int))", call("=>", below(i, length), call("=", e.element(s, self, i), elem))))
}

// wellFormed says that a sequence has no negative length, and that a string has a byte at i.
func (e *encoder) wellFormed(s *term.Sort, seq, i string) string {
	if s == e.b.StringSort {
		return call("and", call(">=", e.length(s, seq), "0"), below(e.element(s, seq, i), "256"))
	}
	return call(">=", e.length(s, seq), "0")
}

func (e *encoder) sequence(t *term.Term) string {
	s := t.Sort
	symbol := func(name string) string { return fmt.Sprint(name, t.Args[0].Sort.ID) }
	switch t.Op {
	case term.OpLen:
		return e.applyWithAxiom(symbol("len"), t.Args, s, func(self string, _ []string) string { return call(">=", self, "0") })
	case term.OpAt:
		if t.Args[0].Sort != e.b.StringSort {
			return e.applyWithAxiom(symbol("at"), t.Args, s, nil)
		}
		return e.applyWithAxiom(symbol("at"), t.Args, s, func(self string, _ []string) string { return below(self, "256") })
	case term.OpEq:
		return e.applyWithAxiom(symbol("same"), t.Args, s, func(self string, args []string) string {
			return call("and", call("=", self, call("=", args...)), e.extensional(t.Args[0].Sort, args[0], args[1]))
		})
	case term.OpString:
		return e.applyWithAxiom(fmt.Sprint("s", t.ID), nil, s, func(self string, _ []string) string {
			return e.listed(s, self, each([]byte(t.Text), func(c byte) string { return fmt.Sprint(c) }))
		})
	case term.OpSeq:
		return e.applyWithAxiom(fmt.Sprintf("seq%d_%d", s.ID, len(t.Args)), t.Args, s, func(self string, args []string) string {
			if s == e.b.StringSort && !t.Closed() {
				args = each(args, func(c string) string { return call("mod", c, "256") })
			}
			return e.listed(s, self, args)
		})
	case term.OpSeqOf:
		return e.lifted(t, func(self string) string {
			return e.tabulated(s, self, e.name(t.Args[0]), e.expr(t.Args[1]), e.expr(t.Args[2]))
		})
	case term.OpConcat:
		return e.applyWithAxiom(symbol("concat"), t.Args, s, func(self string, args []string) string {
			left, right := e.length(s, args[0]), e.length(s, args[1])
			elem := call("ite", call("<", "i", left), e.element(s, args[0], "i"), e.element(s, args[1], call("-", "i", left)))
			return call("and", call(">=", left, "0"), call(">=", right, "0"), e.tabulated(s, self, call("+", left, right), "i", elem))
		})
	case term.OpExtract:
		return e.applyWithAxiom(symbol("window"), t.Args, s, func(self string, args []string) string {
			length := call("ite", call("<", args[2], "0"), "0", args[2])
			return e.tabulated(s, self, length, "i", e.element(s, args[0], call("+", args[1], "i")))
		})
	case term.OpStringLess:
		return e.applyWithAxiom("less", t.Args, s, e.stringOrder)
	}
	panic("smtlib: no translation of " + t.String())
}

func (e *encoder) listed(s *term.Sort, self string, elems []string) string {
	parts := []string{call("=", e.length(s, self), fmt.Sprint(len(elems)))}
	for i, elem := range elems {
		parts = append(parts, call("=", e.element(s, self, fmt.Sprint(i)), elem))
	}
	return conjunction(parts...)
}

// stringOrder compares two strings where their common prefix ends.
func (e *encoder) stringOrder(self string, args []string) string {
	s, x, y := e.b.StringSort, args[0], args[1]
	k := call(e.declare("prefix", []*term.Sort{s, s}, e.b.IntSort), x, y)
	endsX, endsY := call("=", k, e.length(s, x)), call("=", k, e.length(s, y))
	return conjunction(
		e.wellFormed(s, x, k), e.wellFormed(s, y, k),
		call("<=", "0", k, e.length(s, x)), call("<=", k, e.length(s, y)),
		call("forall", "((i Int))", call("=>", below("i", k), call("=", e.element(s, x, "i"), e.element(s, y, "i")))),
		call("or", endsX, endsY, call("distinct", e.element(s, x, k), e.element(s, y, k))),
		call("=>", endsX, endsY, call("=", x, y)),
		call("=", self, call("and", call("not", endsY), call("or", endsX, call("<", e.element(s, x, k), e.element(s, y, k))))))
}

// extensional says that two sequences are equal or differ somewhere.
func (e *encoder) extensional(s *term.Sort, x, y string) string {
	k := call(e.declare(fmt.Sprint("differ", s.ID), []*term.Sort{s, s}, e.b.IntSort), x, y)
	return call("and", e.wellFormed(s, x, k), e.wellFormed(s, y, k), call("or",
		call("=", x, y),
		call("distinct", e.length(s, x), e.length(s, y)),
		call("and", below(k, e.length(s, x)), call("distinct", e.element(s, x, k), e.element(s, y, k)))))
}

// noteSequences remembers the sequences that t may compare with others, without an equation that says so.
func (e *encoder) noteSequences(t *term.Term) {
	parts := t.Args
	switch t.Op {
	case term.OpGet, term.OpSelect:
		parts = append(slices.Clip(parts), t)
	case term.OpApp, term.OpMake, term.OpStore, term.OpSeq:
	default:
		return
	}
	for _, a := range parts {
		if a.Sort.Kind == term.SeqKind {
			e.nested = true
			if a.Closed() && !slices.Contains(e.compared, a) {
				e.compared = append(e.compared, a)
			}
		}
	}
}

func (e *encoder) extensionality(strict bool) {
	e.inexact = e.inexact || e.nested && !strict
	compared := e.compared[max(0, len(e.compared)-comparedLimit):]
	for i, x := range compared {
		for _, y := range compared[:i] {
			if x.Sort == y.Sort && !(x.IsConst() && y.IsConst()) {
				e.assert(e.extensional(x.Sort, e.name(x), e.name(y)))
			}
		}
	}
	for i := 0; strict && i < len(e.sequences); i++ {
		s := e.sequences[i]
		name := e.sort(s)
		e.assert(fmt.Sprintf("(forall ((x %s) (y %s)) (! %s :pattern (%s %s)))", name, name, e.extensional(s, "x", "y"), e.length(s, "x"), e.length(s, "y")))
		e.assert(fmt.Sprintf("(forall ((x %s) (i Int)) %s)", name, e.wellFormed(s, "x", "i")))
	}
}

// atUniformSequences returns the Forall t for sequences of any length with all elements
// alike, or nil if that leaves a sequence in it. Nothing else tells the solver that they exist.
func (e *encoder) atUniformSequences(t *term.Term) *term.Term {
	b := e.b
	vars, body := b.Open(t)
	for _, v := range vars {
		if v.Sort.Kind == term.SeqKind && v.Sort.Elem.Kind != term.SeqKind {
			uniform := b.SeqOf(v.Sort, b.Var("n", b.IntSort), b.Var("i", b.IntSort), b.Var("e", v.Sort.Elem))
			body = b.Subst(body, map[*term.Term]*term.Term{v: uniform})
		}
	}
	gone := true
	term.Walk(body, func(u *term.Term) bool {
		gone = gone && (u.Closed() || u.Sort.Kind != term.SeqKind)
		return gone && !u.Closed()
	})
	if !gone {
		return nil
	}
	return b.Forall(body.Free(), body)
}
