package agenda

import (
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/roots"
)

// resultsOf returns the results of the roots in order. It checks only those whose earlier proofs no longer hold.
func (p *agenda) resultsOf(round []*exec.Root) []roots.Result {
	results := make([]roots.Result, len(round))
	var left []*exec.Root
	var places []int
	for i, r := range round {
		var found bool
		results[i], found = p.proofs.Find(r)
		if !found {
			left, places = append(left, r), append(places, i)
		}
	}
	for i, result := range p.verifyAll(left) {
		results[places[i]] = result
	}
	return results
}

// verifyAll checks the roots in parallel, the largest first, and returns their results in order.
func (p *agenda) verifyAll(round []*exec.Root) []roots.Result {
	sizes, order, total := make([]int, len(round)), make([]int, len(round)), 0
	for i, r := range round {
		sizes[i], order[i] = p.sizeOf(r), i
		total += sizes[i]
	}
	slices.SortStableFunc(order, func(i, j int) int { return sizes[j] - sizes[i] })

	// With one more than there are cores, the last root does not start when the others end.
	// But one that will outlast all the rest should not share its core.
	workers := runtime.GOMAXPROCS(0)
	if len(round) > 0 && sizes[order[0]]*workers < total {
		workers++
	}
	var expected []effects.ID
	for _, r := range round {
		if !r.Contract.Trusted {
			expected = append(expected, effects.ID(r.Name))
		}
	}
	p.Expect(expected)
	var group errgroup.Group
	group.SetLimit(workers)
	results := make([]roots.Result, len(round))
	for _, i := range order {
		group.Go(func() error {
			results[i] = p.proofs.Verify(round[i], p.search)
			return nil
		})
	}
	_ = group.Wait() // nothing returns an error
	return results
}

// largeRoot is the size past which roots are not told apart, so that many with one large helper are soon measured.
const largeRoot = 500

// sizeOf guesses how much work a root is, by its blocks and those of its helpers.
func (p *agenda) sizeOf(r *exec.Root) (size int) {
	p.eachHelper(r, func(fn *ssa.Function) bool {
		size += len(fn.Blocks)
		return size < largeRoot
	})
	return size
}

// eachHelper visits a root that is not trusted, and the functions with no contract that it leads to, until visit returns false.
func (p *agenda) eachHelper(r *exec.Root, visit func(*ssa.Function) bool) {
	if r.Contract.Trusted {
		return
	}
	seen := map[*ssa.Function]bool{r.Fn: true}
	for work := []*ssa.Function{r.Fn}; len(work) > 0 && visit(work[0]); work = work[1:] {
		gossa.EachFuncOperand(work[0], func(_ ssa.Instruction, used *ssa.Function) {
			if !seen[used] && r.Program.HasOwnBody(used) && p.ContractOf(used) == nil {
				work = append(work, used)
			}
			seen[used] = true
		})
	}
}
