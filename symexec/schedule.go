package symexec

import (
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// verifyAll checks the roots in parallel, the largest first, and returns their reports in order.
func (p *program) verifyAll(roots []*root) []finding.Report {
	sizes, order, total := make([]int, len(roots)), make([]int, len(roots)), 0
	for i, r := range roots {
		sizes[i], order[i] = p.sizeOf(r), i
		total += sizes[i]
	}
	slices.SortStableFunc(order, func(i, j int) int { return sizes[j] - sizes[i] })

	// With one more than there are cores, the last root does not start when the others end.
	// But one that will outlast all the rest should not share its core.
	workers := runtime.GOMAXPROCS(0)
	if len(roots) > 0 && sizes[order[0]]*workers < total {
		workers++
	}
	var group errgroup.Group
	group.SetLimit(workers)
	reports := make([]finding.Report, len(roots))
	for _, i := range order {
		group.Go(func() error {
			reports[i] = p.contain(roots[i].name, roots[i].span, func() finding.Report { return p.verify(roots[i]) })
			return nil
		})
	}
	_ = group.Wait() // nothing returns an error
	return reports
}

// largeRoot is the size past which roots are not told apart, so that many with one large helper are soon measured.
const largeRoot = 500

// sizeOf guesses how much work a root is, by its blocks and those of its helpers.
func (p *program) sizeOf(r *root) (size int) {
	if r.contract.Trusted {
		return 0
	}
	seen := map[*ssa.Function]bool{r.fn: true}
	for work := []*ssa.Function{r.fn}; len(work) > 0 && size < largeRoot; work = work[1:] {
		size += len(work[0].Blocks)
		eachFuncOperand(work[0], func(_ ssa.Instruction, used *ssa.Function) {
			if !seen[used] && len(used.Blocks) > 0 && p.contractOf(used) == nil {
				work = append(work, used)
			}
			seen[used] = true
		})
	}
	return size
}
