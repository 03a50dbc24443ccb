package main

import (
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// z3Allowance ends z3's part in the race: it spends tens of seconds on single queries.
const z3Allowance = 2 * time.Minute

// A race puts each query to both solvers, one at a time, and answers as the built-in one.
type race struct {
	mu           sync.Mutex
	builtin, z3  prover.Solver
	ours, theirs total
}

type total struct {
	queries int
	time    time.Duration
}

func (t *total) prove(solver prover.Solver, query prover.Query) prover.Answer {
	start := time.Now()
	answer := solver.Prove(query)
	t.queries, t.time = t.queries+1, t.time+time.Since(start)
	return answer
}

func (r *race) Prove(query prover.Query) prover.Answer {
	r.mu.Lock()
	defer r.mu.Unlock()
	answer := r.ours.prove(r.builtin, query)
	if r.theirs.time < z3Allowance {
		r.theirs.prove(r.z3, query)
	}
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
		b.check(err)
		if err != nil {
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
	if r.ours.queries == 0 {
		b.check(fmt.Errorf("the test cases made no queries"))
	}
	b.compare(comparison{
		work:   fmt.Sprintf("the built-in prover, on the cases' %d queries", r.ours.queries),
		beside: fmt.Sprintf("z3, on only the first %d", r.theirs.queries), goal: "1.0", pairs: 1,
		ours: func() sample { return sample{time: r.ours.time} }, theirs: func() sample { return sample{time: r.theirs.time} },
	})
}
