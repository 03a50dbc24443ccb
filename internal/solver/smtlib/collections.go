package smtlib

import (
	"fmt"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// relatedLimit is the most collections whose sizes are compared two by two.
const relatedLimit = 8

func (e *encoder) everyKey(m *term.Sort, body string) string {
	return call("forall", "("+call("k", e.sort(m.Key))+")", body)
}

func (e *encoder) collection(t *term.Term) string {
	switch t.Op {
	case term.OpConstMap:
		if e.dialect.constArrays && t.Closed() {
			return call(call("as const", e.sort(t.Sort)), e.expr(t.Args[0]))
		}
		return e.applyWithAxiom(fmt.Sprint("const", t.Sort.ID), t.Args, t.Sort, func(self string, args []string) string {
			return e.everyKey(t.Sort, call("=", call("select", self, "k"), args[0]))
		})
	case term.OpLambda:
		return e.lifted(t, func(self string) string {
			return call("forall", e.binders(t.Bound()), call("=", call("select", self, e.expr(t.Args[0])), e.expr(t.Body())))
		})
	case term.OpCard:
		return e.card(t)
	}
	// A law for every set would be false of the infinite ones.
	symbol, order := "least", "<="
	if t.Op == term.OpSetMax {
		symbol, order = "greatest", ">="
	}
	if !t.Closed() {
		e.inexact = true
		return e.applyWithAxiom(symbol, t.Args, t.Sort, nil)
	}
	return e.applyWithAxiom(symbol, t.Args, t.Sort, func(self string, args []string) string {
		attained := call("select", args[0], self)
		return call("and", call("or", attained, call("=", self, "0")),
			e.everyKey(t.Args[0].Sort, call("=>", call("select", args[0], "k"), call("and", attained, call(order, self, "k")))))
	})
}

// weight returns what the entry of m at key adds to its size.
func (e *encoder) weight(m *term.Term, key string) string {
	entry := call("select", e.name(m), key)
	if m.Sort.Elem == e.b.BoolSort {
		return call("ite", entry, "1", "0")
	}
	return entry
}

// card gives the size of a collection some of its laws.
func (e *encoder) card(t *term.Term) string {
	e.inexact = true
	m := t.Args[0]
	self := e.applyWithAxiom(fmt.Sprint("card", m.Sort.ID), t.Args, t.Sort, func(self string, _ []string) string { return call(">=", self, "0") })
	if !t.Closed() || !e.first(fmt.Sprint("size of ", m.ID)) {
		return self
	}
	e.cards = append(e.cards, t)
	member := e.declare(fmt.Sprint("m", m.ID), nil, m.Sort.Key)
	e.assert(call("or", call("=", self, "0"), call(">", e.weight(m, member), "0")))
	e.assert(e.everyKey(m.Sort, call("<=", call("+", e.weight(m, "k"), call("ite", call("=", "k", member), "0", e.weight(m, member))), self)))
	if m.Op == term.OpStore {
		rest, key := m.Args[0], e.name(m.Args[1])
		e.assert(call("=", self, call("+", e.name(e.b.Card(rest)), e.weight(m, key), call("-", e.weight(rest, key)))))
	}
	return self
}

// relateCards says that a part is no larger than the whole, and as large only if it is all.
func (e *encoder) relateCards() {
	cards := e.cards[:min(len(e.cards), relatedLimit)]
	for _, x := range cards {
		for _, y := range cards {
			p, q := x.Args[0], y.Args[0]
			if x == y || p.Sort != q.Sort {
				continue
			}
			k := e.declare(fmt.Sprintf("k%d_%d", p.ID, q.ID), nil, p.Sort.Key)
			e.assert(call("or", call(">", e.weight(p, k), e.weight(q, k)), call("<", e.name(x), e.name(y)), call("=", e.name(p), e.name(q))))
			if p.Op == term.OpLambda && p.ID > q.ID {
				e.assert(e.differAtOneKey(x, y))
			}
		}
	}
}

// differAtOneKey says that two collections differ at two keys, or their sizes by what they hold at one.
func (e *encoder) differAtOneKey(x, y *term.Term) string {
	p, q := x.Args[0], y.Args[0]
	one, two := e.declare(fmt.Sprintf("d%d_%d", p.ID, q.ID), nil, p.Sort.Key), e.declare(fmt.Sprintf("e%d_%d", p.ID, q.ID), nil, p.Sort.Key)
	gap := func(key string) string { return call("-", e.weight(p, key), e.weight(q, key)) }
	return call("or",
		call("and", call("distinct", one, two), call("distinct", gap(one), "0"), call("distinct", gap(two), "0")),
		call("and", call("=", call("-", e.name(x), e.name(y)), gap(one)), e.everyKey(p.Sort, call("or", call("=", "k", one), call("=", gap("k"), "0")))))
}
