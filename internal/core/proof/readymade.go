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

// freeConditions returns the largest conditions in some terms that only the caller and ready-made operations decide.
func (l *Ledger) freeConditions(terms []*term.Term) (conditions []*term.Term) {
	if !l.hasFree {
		return nil
	}
	b, free, seen := l.m.B, map[*term.Term]bool{}, map[*term.Term]bool{}
	var isFree func(t *term.Term) bool
	isFree = func(t *term.Term) bool {
		result, known := free[t]
		if !known {
			result = !slices.ContainsFunc(t.Args, func(arg *term.Term) bool { return !isFree(arg) })
			if result && t.Op == term.OpApp {
				// Of the symbols with no birth, a constant is a variable of the library, and a function has a fixed meaning.
				time, isSymbol := memory.Birth(t)
				result = !isSymbol || time == l.entered || l.origins[time].Free || time == 0 && len(t.Args) == 0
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
