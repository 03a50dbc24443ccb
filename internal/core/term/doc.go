// Package term builds the hash-consed, simplified terms in which facts and obligations are stated. It is trusted.
//
// Terms form a DAG that a [Builder] owns. Two terms of one Builder have the same form exactly when they are the same
// pointer, up to the names of bound variables. So == is a cheap, sufficient test of equality, and a term is a good map key.
//
// Every constructor simplifies, and keeps integer sums in one normal form:
//
//	b.Less(x, b.Add(x, b.Int(1))) == b.True
//
// Most obligations therefore fold to True and never reach a prover. A rewrite must keep a term's value under every
// interpretation of its symbols, which package termtest checks on random terms.
//
// Arguments are ordered by when they were made. Making the same terms in another order gives equivalent formulas,
// but may lead a prover to another counter-model.
//
// Applying a constructor to terms of the wrong sort is a bug in the caller, and panics.
package term
