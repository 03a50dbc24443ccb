// Package claims checks what a specification says of itself, before any proof of code relies on it. It is trusted.
//
// Each check rules out a way for a specification to prove anything at all:
//
//   - Recursive funcs must end. The definition f(n) = f(n) + 1 would be a false fact (termination.go, measures.go).
//   - Lemmas must follow from the definitions, the axioms and earlier lemmas, directly or by induction (lemmas.go).
//   - Axioms must not contradict each other. This is only a search for a contradiction, so axioms stay assumptions (axioms.go).
//   - An operation's where must allow some input for every output, or no run would get past it (claims.go).
package claims
