// Package models describes functions of the standard library in Go that the executor can follow.
// The executor runs this source symbolically, and the tests run it against the real library.
//
// A directive names the real function by its types.Func.FullName. A model may carry several.
//
//	model:body F     replaces the call: the same results, panics and writes, in the same order
//	model:ensures F  takes F's parameters and then its results, and is assumed true after the call
//	model:around F   takes F's parameters before the call, and returns such a test of its results
//	model:stream F   replaces the call where a run follows streams. It gets the real receiver, in an interface
//	model:reads F    takes that receiver, makes F's reads of its stream, and returns the error that F may hand
//	                 on. F's summary then stands for the rest. Before the error it may return a test of F's results
//	model:nopanic    F never panics
//	model:compares   F panics only where == on one of its type arguments does
//	model:pure       F's scalar and string results, and whether its error is nil, depend only on
//	                 the values of its scalars, strings and byte slices
//	model:opaque     on a helper: the executor knows only that equal arguments give equal results
//
// A receiver is the first parameter. A library's type is written as its underlying type if that is
// a basic, slice, map or function type, and otherwise as any. Such a value is not used, except that
// one of an interface type may be compared with nil. A generic model has F's type parameters.
//
// The package imports nothing, so that it can be type-checked with no toolchain at hand.
package models
