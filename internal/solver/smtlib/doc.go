// Package smtlib puts queries to z3 or cvc5, as one long-lived process that speaks SMT-LIB 2. It is trusted when -solver
// names one of them. An [Auditor] uses one to check the built-in prover instead.
//
// A query becomes a script that is unsatisfiable only if the query is valid (encode.go). What SMT-LIB lacks or the solvers
// handle badly, such as sequences and the sizes of sets, becomes uninterpreted functions with axioms. Those may be too
// weak, and then the script is marked as not exact, so that its models are not taken for real.
//
// Only the reply "unsat" to the query just sent is a proof (conversation.go). A solver that is missing, dies, hangs,
// complains or says anything else gives none (process.go).
package smtlib
