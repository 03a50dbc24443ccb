package proof

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// notes picks, of the facts that hold on every path, those that share a symbol with some query so far, directly or
// through each other. Most are about values that nothing reads, and would only be loaded by every query.
type notes struct {
	filed   int // how many of the facts have been looked at
	walked  []bool
	used    map[*term.Func]bool
	waiting map[*term.Func][]int
	picked  []bool
}

func (n *notes) about(all []*term.Term, query ...[]*term.Term) []*term.Term {
	if n.used == nil {
		n.used, n.waiting = map[*term.Func]bool{}, map[*term.Func][]int{}
	}
	n.picked = append(n.picked, make([]bool, len(all)-n.filed)...)
	for ; n.filed < len(all); n.filed++ {
		symbols := symbolsOf(all[n.filed])
		for _, f := range symbols {
			n.waiting[f] = append(n.waiting[f], n.filed)
		}
		if len(symbols) == 0 || slices.ContainsFunc(symbols, func(f *term.Func) bool { return n.used[f] }) {
			n.pick(all, n.filed)
		}
	}
	for _, terms := range query {
		n.use(all, terms)
	}
	var facts []*term.Term
	for i, fact := range all {
		if n.picked[i] {
			facts = append(facts, fact)
		}
	}
	return facts
}

func (n *notes) pick(all []*term.Term, i int) {
	if !n.picked[i] {
		n.picked[i] = true
		n.use(all, all[i:i+1])
	}
}

func (n *notes) use(all, terms []*term.Term) {
	for _, t := range terms {
		if t.ID >= len(n.walked) {
			n.walked = append(n.walked, make([]bool, t.ID+1-len(n.walked))...)
		}
		if n.walked[t.ID] {
			continue
		}
		n.walked[t.ID] = true
		if t.Op == term.OpApp && !n.used[t.Func] {
			n.used[t.Func] = true
			for _, i := range n.waiting[t.Func] {
				n.pick(all, i)
			}
		}
		n.use(all, t.Args)
	}
}

func symbolsOf(fact *term.Term) (symbols []*term.Func) {
	term.Walk(fact, func(t *term.Term) bool {
		if t.Op == term.OpApp {
			symbols = append(symbols, t.Func)
		}
		return true
	})
	return symbols
}
