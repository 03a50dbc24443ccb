package prover

import "github.com/iglooverify/iglooverify/internal/core/term"

// DefaultBudget is the number of steps that a query gets unless it asks for another.
const DefaultBudget = 20_000_000

// A Query asks whether Facts imply Goal. All its terms are closed.
type Query struct {
	Terms  *term.Builder
	Facts  []*term.Term
	Goal   *term.Term
	Budget int          // in steps; 0 means DefaultBudget
	Show   []*term.Term // terms whose values in a counter-model are wanted
}

// A Verdict is the outcome of a Query. Only Valid is a proof.
type Verdict uint8

// The verdicts.
const (
	Unknown   Verdict = iota // the budget ran out, or the solver gave up
	Valid                    // the facts imply the goal
	NotProved                // the search ended with a candidate counter-model
)

func (v Verdict) String() string { return [...]string{"unknown", "valid", "not proved"}[v] }

// An Answer is a Verdict with its evidence.
type Answer struct {
	Verdict Verdict
	Exact   bool         // the counter-model is known to be real
	Values  []*term.Term // if NotProved, for each of Show a constant, or nil if it is not known
	Steps   int          // of the budget that it took; an external solver does not say
	Err     error        // the external solver is missing, died or hung
}

// A Solver answers queries. It is safe for concurrent use with different Builders.
type Solver interface {
	Prove(Query) Answer
}
