package proof

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A counterexample is called real if fixing the environment's choices forces the failure. An integer is fixed by its
// value. A ready-made operation answers with buffers, addresses, handles and errors, which have no literal, so those
// are fixed by how each comparison of them comes out, as in err == nil.

// Expect adds what a run may take for granted of a call into the library: that it returns, and keeps its contract.
// No proof uses it.
func (l *Ledger) Expect(path, fact *term.Term) {
	fact = l.m.B.Implies(path, fact)
	if fact.Closed() {
		l.expected = append(l.expected, fact)
	}
}

// isFree reports whether the caller or a ready-made operation decides the symbol at the top of a term.
// Of the symbols with no birth, a constant is a variable of the library, and a function has a fixed meaning.
func (l *Ledger) isFree(t *term.Term) bool {
	time, isSymbol := memory.Birth(t)
	return !isSymbol || time == l.entered || l.origins[time].Free || time == 0 && len(t.Args) == 0 || l.m.Describes(t.Func)
}

// freeConditions returns the largest conditions in some terms whose symbols are all free.
func (l *Ledger) freeConditions(terms []*term.Term, isFreeSymbol func(*term.Term) bool) (conditions []*term.Term) {
	b, free, seen := l.m.B, map[*term.Term]bool{}, map[*term.Term]bool{}
	var isFree func(t *term.Term) bool
	isFree = func(t *term.Term) bool {
		result, known := free[t]
		if !known {
			result = !slices.ContainsFunc(t.Args, func(arg *term.Term) bool { return !isFree(arg) })
			if result && t.Op == term.OpApp {
				result = isFreeSymbol(t)
			}
			free[t] = result
		}
		return result
	}
	var visit func(terms []*term.Term)
	visit = func(terms []*term.Term) {
		for _, t := range terms {
			if seen[t] || t.IsConst() {
				continue
			}
			seen[t] = true
			if t.Sort == b.BoolSort && t.Closed() && isFree(t) {
				conditions = append(conditions, t)
			} else {
				visit(t.Args)
			}
		}
	}
	visit(terms)
	return conditions
}
