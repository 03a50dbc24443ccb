// Package logic gives specifications their meaning as terms: types, pure expressions and the steps of components.
// It is trusted. Assertions that hold tokens and permissions are left to package chunks.
//
// Types become sorts. Integers are unbounded. A set is a map to Booleans, an mset a map to counts, and a dict a map to
// options. Every Go value that a specification keeps is boxed into one opaque sort, which has only ==.
//
// Expressions are total: a missing entry, an index out of range and a field of another variant read as zero. [Logic.Eval]
// takes names from an [Env], and reads the program through the Env's [Scope], which the executor supplies. A func is
// inlined unless it is recursive or has no body; then it is a symbol, and its definition is a quantified fact.
//
// A component is a state machine. An [Instance] holds its state as terms, [Logic.Enabled] says that an operation is
// allowed, and [Logic.Step] gives the state after it, by the first clause whose guard holds.
//
// An expression that has no model panics with [Unsupported], which callers turn into a finding.
package logic
