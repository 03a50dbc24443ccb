// Package explore is an explicit-state model checker. It visits every state of a finite instance of a machine, breadth
// first, and so finds a shortest run to a fault. It evaluates expressions by itself, with no terms and no prover, so it
// and package induction test each other.
//
//   - Every value is an interned int32 (store.go), and a state is a vector of them, stored with tree compression (states.go).
//   - Expressions are compiled to closures (compile.go, collections.go, funcs.go, integers.go).
//   - The values of an event's parameters and of a quantifier's names are worked out from the conditions on them:
//     "m in sent && m.to == i" tries the members of sent (solve.go, generators.go). A name that nothing bounds ends the
//     exploration with a [Refusal], so no step is ever silently missed.
//   - The steps of an event are remembered by the values that it reads (events.go, memo.go).
//   - Claims of liveness are checked on the way (liveness.go), and progress on the graph of the steps afterwards (cycles.go).
//
// [Explore] runs the search (search.go), and [Wander] looks for a fault where that gives up (wander.go).
// A [Simulator] takes steps from any state, for guessing invariants (simulate.go),
// and shows a counterexample to an induction step (refute.go).
package explore
