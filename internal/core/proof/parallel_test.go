package proof

import (
	"go/types"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// forkWatcher counts the queries that come with other terms than the ledger's, and may panic at them.
type forkWatcher struct {
	own    *term.Builder
	panics bool
	forked atomic.Int32
}

func (w *forkWatcher) Prove(q prover.Query) prover.Answer {
	if q.Terms != w.own {
		w.forked.Add(1)
		if w.panics {
			panic("in the fork")
		}
	}
	return prover.Builtin().Prove(q)
}

func TestPairsMissNoFailure(t *testing.T) {
	const last = pairedObligations
	for _, wrong := range [][]int{nil, {0}, {1}, {last - 1}, {last}, {1, 3, 4, last}} {
		for _, panics := range []bool{false, true} {
			b := term.NewBuilder()
			for i := range pairedTerms {
				b.Int(int64(i))
			}
			ledger := NewLedger(memory.NewModel(b, memory.NewRegions(), types.SizesFor("gc", "amd64")))
			for line := range last + 1 {
				x := b.Fresh("x", b.IntSort)
				if !slices.Contains(wrong, line) {
					ledger.Assume(b.True, b.Less(b.Int(1), x))
				}
				ledger.Require(b.True, Obligation{Goal: b.Less(b.Int(0), x), Finding: finding.Finding{Span: source.Span{Line: line}}})
			}
			solver := &forkWatcher{own: b, panics: panics}
			failures, _ := (&Checker{Ledger: ledger, Solver: solver}).Prove(ledger.Obligations)
			var lines []int
			for _, failure := range failures {
				lines = append(lines, failure.Finding.Span.Line)
			}
			if !slices.Equal(lines, wrong) || solver.forked.Load() == 0 {
				t.Errorf("panics=%v: lines %v fail, want %v; the fork had %d queries", panics, lines, wrong, solver.forked.Load())
			}
		}
	}
}
