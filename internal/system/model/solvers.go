package model

import (
	"fmt"
	"os"
	"os/exec"
	"sync"

	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/solver/smtlib"
)

const builtin = "builtin"

// A Solver is a prover with a name.
type Solver struct {
	prover.Solver
	Name     string
	Identity string // changes when its answers may
}

// Installed returns the built-in prover, and then z3 and cvc5 if they are in PATH. Those start when first asked, and stop ends them.
func Installed() (solvers []Solver, stop func()) {
	solvers = []Solver{{prover.Builtin(), builtin, builtin}}
	var external []*onDemand
	for _, name := range []string{"z3", "cvc5"} {
		path, err := exec.LookPath(name)
		if err != nil {
			continue
		}
		if info, err := os.Stat(path); err == nil {
			external = append(external, &onDemand{name: name})
			solvers = append(solvers, Solver{external[len(external)-1], name, fmt.Sprint(path, info.Size(), info.ModTime().UnixNano())})
		}
	}
	return solvers, func() {
		for _, solver := range external {
			solver.stop()
		}
	}
}

type onDemand struct {
	name    string
	once    sync.Once
	process *smtlib.Solver
	err     error
}

func (s *onDemand) Prove(q prover.Query) prover.Answer {
	s.once.Do(func() { s.process, s.err = smtlib.Start(s.name) })
	if s.err != nil {
		return prover.Answer{Err: s.err}
	}
	return s.process.Prove(q)
}

func (s *onDemand) stop() {
	s.once.Do(func() { s.err = fmt.Errorf("solver %s is closed", s.name) })
	if s.process != nil {
		s.process.Close()
	}
}

// A portfolio asks its solvers in turn, until one has a proof or a real counter-model.
type portfolio struct {
	solvers []Solver
	proved  map[string]bool
}

func newPortfolio(solvers []Solver) *portfolio { return &portfolio{solvers, map[string]bool{}} }

// first returns a portfolio of the first solver alone.
func (p *portfolio) first() *portfolio { return &portfolio{p.solvers[:1], p.proved} }

func (p *portfolio) Prove(q prover.Query) (best prover.Answer) {
	for i, solver := range p.solvers {
		answer := solver.Prove(q)
		switch {
		case answer.Err == nil && answer.Verdict == prover.Valid:
			p.proved[solver.Name] = true
			return answer
		case answer.Exact, len(answer.Values) > 0:
			return answer
		case i == 0 || best.Verdict == prover.Unknown && best.Err == nil:
			best = answer
		case answer.Err != nil:
			best.Err = answer.Err
		}
	}
	return best
}

// used returns the names of the solvers that proved something.
func (p *portfolio) used() (names []string) {
	for _, solver := range p.solvers {
		if p.proved[solver.Name] {
			names = append(names, solver.Name)
		}
	}
	return names
}
