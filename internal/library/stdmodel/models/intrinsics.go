package models

// The executor replaces these functions by logic. Their closures only read, and have no loops.

// forall reports whether holds is true from lo up to, but not including, hi.
func forall(lo, hi int, holds func(i int) bool) bool {
	for i := lo; i < hi; i++ {
		if !holds(i) {
			return false
		}
	}
	return true
}

// exists reports whether holds is true somewhere from lo up to, but not including, hi.
func exists(lo, hi int, holds func(i int) bool) bool {
	return !forall(lo, hi, func(i int) bool { return !holds(i) })
}

// forallKeys reports whether holds is true of every key of m.
func forallKeys[M ~map[K]V, K comparable, V any](m M, holds func(k K) bool) bool {
	for k := range m {
		if !holds(k) {
			return false
		}
	}
	return true
}

// same is identity of values. It holds of a NaN, and of slices and maps that are the same memory.
func same[T any](a, b T) bool { return identical(a, b) }

// identical needs reflection, so the tests supply it.
var identical func(a, b any) bool

// isBare reports whether err comes from errors.New, so that it wraps nothing and has no Is method.
func isBare(err error) bool { return sameTypeAsNew(err) }

// sameTypeAsNew is supplied by the tests too.
var sameTypeAsNew func(err error) bool
