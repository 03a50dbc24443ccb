package smtlib

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// A dialect is what differs between solvers.
type dialect struct {
	args        []string
	prelude     string
	limitOption string
	stepsPer    int    // of the built-in prover's steps, to one unit of the solver's limit
	eliminate   string // a check that eliminates quantifiers first, if there is one
	constArrays bool
}

var dialects = map[string]dialect{
	"z3": {
		args:        []string{"-in", "-smt2"},
		prelude:     "(set-option :smt.mbqi.max_iterations 12)\n(set-option :smt.arith.solver 2)\n",
		limitOption: ":rlimit", stepsPer: 5, constArrays: true,
		eliminate: "(check-sat-using (then qe smt))",
	},
	"cvc5": {
		args:        []string{"--lang=smt2", "--incremental", "--produce-models", "--dt-nested-rec", "--inst-max-rounds=24"},
		prelude:     "(set-logic ALL)\n",
		limitOption: ":reproducible-resource-limit", stepsPer: 50,
	},
}

const (
	// defaultPatience is how long a query of the default budget may take before the solver counts as hung.
	defaultPatience = 20 * time.Second
	// briefPatience is how long a solver gets for an answer that takes no thought.
	briefPatience = 3 * time.Second
	// failureLimit is how many queries in a row may fail before the rest are not tried.
	failureLimit = 3
)

// A Solver is an external prover. It answers one query at a time.
type Solver struct {
	name, path string
	dialect    dialect
	patience   time.Duration
	version    func() string
	running    atomic.Pointer[process]
	closed     atomic.Bool

	mu       sync.Mutex // held for the whole of a query
	serial   int
	failures int
	lastErr  error
	terse    bool // it does not say why it does not know

	confirmed sync.Map // the hashes of the scripts that it has confirmed for an Auditor
}

// Start runs the solver of that name, "z3" or "cvc5", from the PATH.
func Start(name string) (*Solver, error) {
	d, ok := dialects[name]
	if !ok {
		return nil, fmt.Errorf("unknown solver %q: the external ones are z3 and cvc5", name)
	}
	path, err := exec.LookPath(name)
	if err != nil {
		return nil, fmt.Errorf("solver %s is not installed: %w", name, err)
	}
	s := &Solver{name: name, path: path, dialect: d, patience: defaultPatience}
	s.version = sync.OnceValue(s.identify)
	if _, err := s.process(); err != nil {
		return nil, fmt.Errorf("solver %s: %w", name, err)
	}
	return s, nil
}

// Version returns a line that changes when the solver's program does.
func (s *Solver) Version() string { return s.version() }

func (s *Solver) identify() string {
	ctx, cancel := context.WithTimeout(context.Background(), briefPatience)
	defer cancel()
	cmd := exec.CommandContext(ctx, s.path, "--version")
	cmd.WaitDelay = briefPatience / 10
	out, _ := cmd.Output() // the file's size and date identify a solver that will not say
	line, _, _ := strings.Cut(string(out), "\n")
	if info, err := os.Stat(s.path); err == nil {
		return fmt.Sprintf("%s %.100q %d %d", s.name, line, info.Size(), info.ModTime().UnixNano())
	}
	return fmt.Sprintf("%s %.100q", s.name, line)
}

// Close ends the process, even during a query. Later queries fail.
func (s *Solver) Close() error {
	s.closed.Store(true)
	s.kill()
	return nil
}

// restart has the next query go to a new process.
func (s *Solver) restart() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.kill()
}

func (s *Solver) kill() {
	if p := s.running.Swap(nil); p != nil {
		p.stop()
	}
}

// process returns the running process, after starting one if need be.
func (s *Solver) process() (*process, error) {
	p := s.running.Load()
	if p == nil && !s.closed.Load() {
		var err error
		p, err = launch(s.path, s.dialect.args)
		if err != nil {
			return nil, err
		}
		s.running.Store(p)
		p.send(s.dialect.prelude)
	}
	if s.closed.Load() {
		s.kill()
		return nil, errors.New("is closed")
	}
	return p, nil
}

// Prove implements prover.Solver.
func (s *Solver) Prove(q prover.Query) prover.Answer {
	if q.Goal == q.Terms.True {
		return prover.Answer{Verdict: prover.Valid}
	}
	return s.solve(q, encode(q, s.dialect, false))
}

func (s *Solver) solve(q prover.Query, script *script) prover.Answer {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.failures >= failureLimit {
		return prover.Answer{Err: s.lastErr}
	}
	p, err := s.process()
	if err == nil {
		budget := cmp.Or(q.Budget, prover.DefaultBudget)
		c := conversation{s, p, s.patience * time.Duration(min(max(1, budget/prover.DefaultBudget), 1000))}
		var answer prover.Answer
		answer, err = c.solve(q, script, min(max(1, budget/s.dialect.stepsPer), 1<<31-1))
		if err == nil {
			s.failures = 0
			return answer
		}
	}
	s.kill() // nothing that it says from now on could be matched with a query
	s.lastErr = fmt.Errorf("solver %s %w", s.name, err)
	if errors.Is(err, errHung) || errors.Is(err, errDied) {
		s.failures++
	}
	return prover.Answer{Err: s.lastErr}
}
