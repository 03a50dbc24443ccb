package main

import (
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/iglooverify/iglooverify/internal/casetest"
	"github.com/iglooverify/iglooverify/internal/check"
	"github.com/iglooverify/iglooverify/internal/prover"
)

// A race puts each query to both solvers, one at a time, and answers as the built-in one.
type race struct {
	mu           sync.Mutex
	builtin, z3  prover.Solver
	ours, theirs time.Duration
	queries      int
}

func (r *race) Prove(query prover.Query) prover.Answer {
	r.mu.Lock()
	defer r.mu.Unlock()
	start := time.Now()
	answer := r.builtin.Prove(query)
	middle := time.Now()
	r.z3.Prove(query)
	r.ours, r.theirs, r.queries = r.ours+middle.Sub(start), r.theirs+time.Since(middle), r.queries+1
	return answer
}

func (b *bench) prover() {
	z3, err := check.OpenSolver("z3")
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench: the prover's row is left out:", err)
		return
	}
	defer z3.Close()
	r := &race{builtin: prover.Builtin(), z3: z3}
	paths, _ := filepath.Glob(filepath.Join(casetest.Root(), "testdata", "cases", "*", "*.txtar"))
	for _, path := range paths {
		c, err := casetest.ReadCase(path)
		if b.check(err); err != nil {
			return
		}
		programs := []casetest.Files{c.Files}
		for _, twin := range c.Twins {
			programs = append(programs, c.With(twin))
		}
		for _, files := range programs {
			_, err := casetest.Run(files, casetest.Options{Solver: r})
			b.check(err)
		}
	}
	if r.queries == 0 {
		b.check(fmt.Errorf("the test cases made no queries"))
	}
	b.compare(comparison{
		work: fmt.Sprintf("the built-in prover, on the cases' %d queries", r.queries), beside: "z3", goal: "1.0", pairs: 1,
		ours: func() sample { return sample{time: r.ours} }, theirs: func() sample { return sample{time: r.theirs} },
	})
}
