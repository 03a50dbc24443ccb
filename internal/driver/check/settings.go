package check

import (
	"cmp"
	"errors"
	"flag"
	"strconv"
)

// Settings are the choices that every driver offers.
type Settings struct {
	Solver string
	Budget int // steps for each proof; 0 is the default
}

var errBudget = errors.New("the budget is a number of steps, or 0 for the default")

// Validate returns the error that the flags would give for these values. An empty Solver is the built-in one.
func (s *Settings) Validate() error {
	if s.Budget < 0 {
		return errBudget
	}
	return validSolver(cmp.Or(s.Solver, Builtin))
}

// Register fills in the defaults, and adds the flags that change the settings.
func (s *Settings) Register(flags *flag.FlagSet) {
	s.Solver = cmp.Or(s.Solver, Builtin)
	flags.Var(solverFlag{s}, "solver", "the `prover`: builtin, or z3 or cvc5 from PATH")
	flags.Var(budgetFlag{s}, "budget", "give each proof this many `steps` before it is undecided; 0 is the default")
}

type (
	solverFlag struct{ *Settings }
	budgetFlag struct{ *Settings }
)

func (f solverFlag) String() string {
	if f.Settings == nil {
		return ""
	}
	return f.Solver
}

func (f solverFlag) Set(name string) error {
	err := validSolver(name)
	if err == nil {
		f.Solver = name
	}
	return err
}

func (f budgetFlag) String() string {
	if f.Settings == nil {
		return "0"
	}
	return strconv.Itoa(f.Budget)
}

func (f budgetFlag) Set(text string) error {
	steps, err := strconv.ParseInt(text, 0, 0)
	if err != nil || steps < 0 {
		return errBudget
	}
	f.Budget = int(steps)
	return nil
}
