package smtlib

import (
	"cmp"
	"fmt"

	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// Script returns a query as z3 would get it, with its budget. The answer "unsat" means that it is valid.
// The script ends with a reset, so several can stand in one file.
func Script(q prover.Query) string {
	z3 := dialects["z3"]
	limit := min(max(1, cmp.Or(q.Budget, prover.DefaultBudget)/z3.stepsPer), 1<<31-1)
	return fmt.Sprintf("%s%s(set-option %s %d)\n(check-sat)\n(set-option %[3]s 0)\n(reset)\n", z3.prelude, encode(q, z3, false).text, z3.limitOption, limit)
}
