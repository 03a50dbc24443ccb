package threads

import (
	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// Under a predicate, a goroutine that moves a token gets all the chunks, unless others need some while it runs.
// Then it gets the halves of splits that its operations start from.

// UseChunks notes that the current goroutine needs chunks, so that those above it must do without them.
func (x *Threads) UseChunks(st *exec.State, needs ...chunks.Need) {
	for t := viewOf(st).thread; t != nil; t = t.parent {
		t.chunks.Set(x.Log, "a goroutine moves a token")
		for _, need := range needs {
			t.needs.Add(x.Log, "a goroutine needs another permission", need)
		}
	}
	for _, g := range viewOf(st).live {
		if g.chunks.IsSet() {
			g.divides.Set(x.Log, "two goroutines need permissions at once")
		}
	}
	if len(viewOf(st).signalled) > 0 {
		x.Waits.noteActAfterSignals(st, activity{})
	}
}

// handChunks gives a new goroutine its chunks, and leaves its parent the rest.
func (x *Threads) handChunks(t *Thread, parent, child *exec.State) {
	if !t.chunks.IsSet() {
		return
	}
	x.UseChunks(parent)
	if t.divides.IsSet() {
		child.Chunks, parent.Chunks = x.Engine.Divide(parent.Chunks, t.needs.All())
	} else {
		parent.Chunks = x.Engine.Empty()
	}
}
