// Package induction proves the claims of a machine for all values of its parameters. It is trusted.
//
// The claims about states are shown together, as one inductive invariant. There is an [Obligation] for each claim at the
// start, and one for each claim and each event that changes what it reads:
//
//	all claims && the event's guard ==> the claim, after the event's steps
//
// What the abstract system has shown is assumed. So nothing is proved unless every obligation is, here and in that system.
//
// The rest makes those queries easy for a prover: formulas are split into clauses (clauses.go), unknown collections
// become plain functions (unknowns.go), and cheap attempts come before costly ones (tactics.go).
package induction
