package infer

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// relevance is the symbols that can flow into a branch, a goal or a fact. Guesses about any other only cost time.
type relevance struct {
	b         *term.Builder
	symbols   map[*term.Func]bool
	seen      map[*term.Term]bool
	constants []*term.Term // among those seen
	lengths   bool         // of strings matter too
}

// Link tells the loops of one execution of each other, and of all that the execution branches on, assumes and must show.
func Link(loops []*Loop, used []*term.Term) {
	r := &relevance{b: loops[0].Logic.M.B, symbols: map[*term.Func]bool{}, seen: map[*term.Term]bool{}}
	var waiting []proof.Probe
	for _, loop := range loops {
		loop.others, loop.relevance = loops, r
		waiting = append(waiting, loop.scalars()...)
		for work := slices.Clone(loop.Collections); len(work) > 0; work = append(work[1:], work[0].Inner...) {
			waiting = slices.Concat(waiting, work[0].Parts, []proof.Probe{work[0].Present, work[0].Len})
		}
	}
	r.add(used)
	for count := 0; count != len(waiting); {
		count = len(waiting)
		waiting = slices.DeleteFunc(waiting, func(probe proof.Probe) bool {
			matters := probe.At != nil && r.has(probe.At[0])
			if matters {
				r.add(probe.At[1:])
			}
			return matters
		})
	}
}

func (r *relevance) add(terms []*term.Term) {
	for _, t := range terms {
		if r.seen[t] {
			continue
		}
		r.seen[t] = true
		if t.Op == term.OpApp {
			r.symbols[t.Func] = true
		} else if t.IsConst() {
			r.constants = append(r.constants, t)
		}
		if t.Op == term.OpLen || t.Op == term.OpExtract || t.Op == term.OpAt {
			r.lengths = r.lengths || t.Args[0].Sort == r.b.StringSort
		}
		r.add(t.Args)
	}
}

// has reports whether a value comes from a relevant symbol. The symbols that only select it, such as those of its
// address, do not count.
func (r *relevance) has(value *term.Term) (found bool) {
	choosing := map[*term.Term]bool{}
	term.Walk(value, func(t *term.Term) bool {
		if t.Op == term.OpIte && t.Sort != r.b.BoolSort {
			choosing[t.Args[0]] = true
		}
		isSymbol := t.Op == term.OpApp && !t.Func.Injective
		found = found || isSymbol && r.symbols[t.Func]
		return !found && !isSymbol && !choosing[t]
	})
	return found
}

// matters reports whether guesses should speak of a probe.
func (r *relevance) matters(probe proof.Probe) bool {
	head := probe.At[0]
	if probe.OfString && !r.lengths {
		return false
	}
	return len(memory.Births(head)) == 0 || r.has(head)
}
