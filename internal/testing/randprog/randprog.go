// Package randprog tests the checker's soundness on random programs.
//
// Each program is compiled and run on many inputs, and a monitor judges the runs against its
// specification. The checker must accept no program that broke the monitor. docs/soundness.md has the results.
package randprog

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/fit"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/gen"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/monitor"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
)

// A Campaign is the programs of the seeds from First on.
type Campaign struct {
	First, Count int
	gen.Options
	OnlyWrong bool // aim to make every program wrong, and check only those that are
}

// A Case is one program, with what the monitor and the checker made of it.
type Case struct {
	gosrc.Program
	Seed      int
	Family    gen.Family
	Themes    []string
	Performed []string // the ready-made operations in its runs
	Ran       bool     // it did not kill its process
	Breach    string   // how a run broke the specification, if one did
	Verdict   Verdict
}

// Unsound reports whether the checker accepted a program that is known to be wrong.
func (c *Case) Unsound() bool { return c.Breach != "" && c.Verdict.Accepted() }

// batchSize is how many programs share a build.
const batchSize = 250

// wrongPercent of the fitted specifications are meant to be broken.
const wrongPercent = 45

// Prepare writes the programs, runs them, and has the monitor judge them.
func (c Campaign) Prepare() ([]*Case, error) {
	c.Mutate = c.Mutate || c.OnlyWrong
	if c.Count < 0 {
		return nil, fmt.Errorf("cannot make %d programs", c.Count)
	}
	cases := make([]*Case, c.Count)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < c.Count; i += batchSize {
		group.Go(func() error { return c.prepareBatch(c.First+i, cases[i:min(i+batchSize, c.Count)]) })
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	kept := cases[:0]
	for _, one := range cases {
		if !c.OnlyWrong || one.Breach != "" {
			kept = append(kept, one)
		}
	}
	return kept, nil
}

func (c Campaign) prepareBatch(first int, cases []*Case) error {
	drafts, jobs := make([]gen.Draft, len(cases)), make([]runner.Job, len(cases))
	for i := range cases {
		var err error
		drafts[i], err = gen.New(uint64(first+i), c.Options)
		if err != nil {
			return err
		}
		jobs[i] = runner.Job{Code: drafts[i].Code, Seed: uint64(first + i)}
	}
	runs, err := runner.Run(jobs)
	if err != nil {
		return fmt.Errorf("seeds from %d: %w", first, err)
	}
	for i, d := range drafts {
		rng := rand.New(rand.NewPCG(uint64(first+i), 2))
		one := &Case{Seed: first + i, Family: d.Family, Themes: d.Themes, Performed: performed(runs[i]), Ran: runs[i] != nil}
		one.Program, err = fit.Spec(d, runs[i], rng.IntN(100) < wrongPercent || c.OnlyWrong, rng)
		if err == nil {
			one.Breach, err = breach(one.Program, runs[i])
		}
		if err != nil {
			return fmt.Errorf("seed %d: %w in\n%s", one.Seed, err, one.Source())
		}
		cases[i] = one
	}
	return nil
}

func performed(runs []env.Run) []string {
	var ops []string
	for _, run := range runs {
		for _, e := range run.Events {
			if op, _ := gosrc.OperationNamed(e.Op); op.ReadyMade() && !slices.Contains(ops, e.Op) {
				ops = append(ops, e.Op)
			}
		}
	}
	return ops
}

// breach describes how the runs break the program's specification, if they do.
func breach(p gosrc.Program, runs []env.Run) (string, error) {
	m, err := monitor.New(p)
	if err != nil {
		return "", err
	}
	b, err := m.Judge(runs)
	if b == nil {
		return "", err
	}
	return b.String(), nil
}

// CheckAll gives each case its verdict, and calls done with one case at a time. It stops once done is false.
func CheckAll(cases []*Case, check Checker, done func(*Case) bool) {
	var mu sync.Mutex
	var workers sync.WaitGroup
	next := func(finished *Case) (c *Case) {
		mu.Lock()
		defer mu.Unlock()
		if finished != nil && !done(finished) {
			cases = nil
		}
		if len(cases) > 0 {
			c, cases = cases[0], cases[1:]
		}
		return c
	}
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for c := next(nil); c != nil; c = next(c) {
				c.Verdict = check(c.Files())
			}
		})
	}
	workers.Wait()
}
