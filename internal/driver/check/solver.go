package check

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/solver/smtlib"
)

// Builtin names the default solver.
const Builtin = "builtin"

// externalSolvers are the programs that can stand in for the built-in prover.
var externalSolvers = []string{"z3", "cvc5"}

// A Solver is a prover that is ready for use.
type Solver struct {
	prover.Solver
	Identity string // changes when its answers may
	Close    func()
}

func validSolver(name string) error {
	if name != Builtin && !slices.Contains(externalSolvers, name) {
		return fmt.Errorf("unknown solver %q: use builtin, z3 or cvc5", name)
	}
	return nil
}

// OpenSolver starts the named solver.
func OpenSolver(name string) (Solver, error) {
	if err := validSolver(name); err != nil {
		return Solver{}, err
	}
	if name == Builtin {
		return Solver{Solver: prover.Builtin(), Identity: name, Close: func() {}}, nil
	}
	process, err := smtlib.Start(name)
	if err != nil {
		return Solver{}, err
	}
	return Solver{Solver: process, Identity: name + " " + process.Version(), Close: func() { process.Close() }}, nil
}
