package proof

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// background selects among the memory model's facts, which hold on every path, such as len <= cap of an unknown slice.
// Most are about values that nothing reads, and would only slow each query. So it keeps those that share a symbol with
// some query so far, directly or through each other. Leaving a fact out can only cost a proof.
type background struct {
	filed   int                  // how many of the facts have been looked at
	walked  []bool               // by term ID
	used    map[*term.Func]bool  // the symbols of the queries and of the picked facts
	waiting map[*term.Func][]int // for each symbol, the facts that have it
	picked  []bool               // by fact

	// Inference reads all that a loop can reach, and guesses about little of it. One symbol stands for all cells of a kind,
	// so a fact from then on waits for one of the very values that it is about.
	probing bool
	byValue map[*term.Term][]int
}

// beginProbing is called before inference reads any memory.
func (bg *background) beginProbing(all []*term.Term) {
	if !bg.probing {
		bg.about(all)
		bg.probing, bg.byValue = true, map[*term.Term][]int{}
	}
}

// awaitValues files a fact under the outermost applications in it.
func (bg *background) awaitValues(all []*term.Term, i int) {
	term.Walk(all[i], func(t *term.Term) bool {
		if t.Op != term.OpApp {
			return true
		}
		bg.byValue[t] = append(bg.byValue[t], i)
		if t.ID < len(bg.walked) && bg.walked[t.ID] {
			bg.pick(all, i)
		}
		return false
	})
}

// about returns the facts among all that may matter to the terms of a query.
func (bg *background) about(all []*term.Term, query ...[]*term.Term) []*term.Term {
	if bg.used == nil {
		bg.used, bg.waiting = map[*term.Func]bool{}, map[*term.Func][]int{}
	}
	bg.picked = append(bg.picked, make([]bool, len(all)-bg.filed)...)
	for ; bg.filed < len(all); bg.filed++ {
		symbols := symbolsOf(all[bg.filed])
		if bg.probing && len(symbols) > 0 && !all[bg.filed].HasBinder() {
			bg.awaitValues(all, bg.filed)
			continue
		}
		for _, f := range symbols {
			bg.waiting[f] = append(bg.waiting[f], bg.filed)
		}
		if len(symbols) == 0 || slices.ContainsFunc(symbols, func(f *term.Func) bool { return bg.used[f] }) {
			bg.pick(all, bg.filed)
		}
	}
	for _, terms := range query {
		bg.use(all, terms)
	}
	var facts []*term.Term
	for i, fact := range all {
		if bg.picked[i] {
			facts = append(facts, fact)
		}
	}
	return facts
}

func (bg *background) pick(all []*term.Term, i int) {
	if !bg.picked[i] {
		bg.picked[i] = true
		bg.use(all, all[i:i+1])
	}
}

func (bg *background) use(all, terms []*term.Term) {
	for _, t := range terms {
		if t.ID >= len(bg.walked) {
			bg.walked = append(bg.walked, make([]bool, t.ID+1-len(bg.walked))...)
		}
		if bg.walked[t.ID] {
			continue
		}
		bg.walked[t.ID] = true
		if t.Op == term.OpApp && !bg.used[t.Func] {
			bg.used[t.Func] = true
			for _, i := range bg.waiting[t.Func] {
				bg.pick(all, i)
			}
		}
		for _, i := range bg.byValue[t] {
			bg.pick(all, i)
		}
		bg.use(all, t.Args)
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
