package symexec

import (
	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Under a predicate, a goroutine that moves a token gets all the chunks, unless others need some while it runs.
// Then it gets the halves of splits that its operations start from.

// useChunks notes that the current goroutine needs chunks, so that those above it must do without them.
func (x *run) useChunks(st *state, needs ...chunks.Need) {
	for t := st.thread; t != nil; t = t.parent {
		t.chunks.Set(x.log, "a goroutine moves a token")
		for _, need := range needs {
			t.needs.Add(x.log, "a goroutine needs another permission", need)
		}
	}
	for _, g := range st.live {
		if g.chunks.IsSet() {
			g.divides.Set(x.log, "two goroutines need permissions at once")
		}
	}
	if len(st.told) > 0 {
		x.spoilSignals(st, activity{})
	}
}

func needsOf(assertions []*spec.Expr) []chunks.Need {
	var needs []chunks.Need
	for _, a := range assertions {
		a.Walk(func(e *spec.Expr) {
			if e.Op == spec.Permission || e.Op == spec.Instance {
				needs = append(needs, chunks.Need{Op: e.Op, Decl: e.Decl})
			}
		})
	}
	return needs
}

// handChunks gives a new goroutine its chunks, and leaves its parent the rest.
func (x *run) handChunks(t *thread, parent, child *state) {
	if !t.chunks.IsSet() {
		return
	}
	x.useChunks(parent)
	if t.divides.IsSet() {
		child.chunks, parent.chunks = x.engine.Divide(parent.chunks, t.needs.All())
	} else {
		parent.chunks = x.engine.Empty()
	}
}
