// Package infer guesses the invariants that a machine's claims lack. It is not trusted: what it returns is proved like what is written.
//
// It learns from small instances. A candidate is a clause that no sampled reachable state breaks, and it is wanted only if it rules out
// a counterexample to the induction: a state that meets the claims and the clauses so far, from which one step breaks one of them.
//
//  1. The values that the machine compares or assigns to each other form a sort (sorts.go). Each sort that is a key or an element gets
//     a few values, and the instances are variations of the explored ones within those (instances.go, values.go).
//  2. The vocabulary is what can be read from the variables, and the conditions that the system spells out (vocabulary.go),
//     and "some value" or "all of some quorum" over those (quorums.go).
//  3. Random runs give reachable states, and changing those at random gives counterexamples (hunt.go). Clauses are evaluated on
//     hundreds of states at once (table.go, clause.go).
//  4. The cheapest clause against a counterexample is a least hitting set of its differences from the reachable states (separate.go).
//  5. Few clauses are chosen that answer all counterexamples. Once no more are found, the prover is asked (infer.go).
//
// [Counterexample] uses the same random changes to show why a written claim is not inductive.
//
// All chance is seeded and all work is counted, so the outcome is the same on every machine.
package infer
