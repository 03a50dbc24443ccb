// Package prover decides whether facts imply a goal. It defines the [Solver] interface, and holds the built-in solver,
// which is trusted. docs/prover.md says what that decides and where it is incomplete.
//
// It is an SMT solver of the CDCL(T) kind: it looks for a model of the facts in which the goal is false, and the goal is
// valid if there is none. The search (search.go) repeats three things:
//
//  1. Assign one more literal that some clause needs (agenda.go, encode.go), and learn from conflicts (package sat).
//  2. Pass each assigned atom to the two built-in theories: congruence closure (graph.go, merge.go, node.go) and linear
//     integer arithmetic (arith.go, bounds.go, package simplex).
//  3. When nothing is left to assign, evaluate the assignment as a model (model.go, eval.go), and add a lemma where it
//     breaks a law of another theory. If none is broken, it is the counter-model.
//
// The lemmas of the third step are in these files:
//
//	equalities between the theories  combine.go
//	structs and sum types            datatypes.go
//	sequences, maps and their sizes  collections.go, cardinality.go, venn.go
//	products and bit operations      nonlinear.go, blast.go, bits.go
//	quantifiers                      instantiate.go, trigger.go, match.go, witness.go, boundary.go, universals.go
//
// Soundness needs only that each lemma is valid and each conflict is explained truly. The model, the triggers and the
// limits merely choose which lemmas to add. All work is counted in steps, so an answer is the same on every machine.
package prover
