// Package packtests tests the built-in packs against the real libraries.
//
// It is a module of its own, so that the checker's has none of them as a dependency. The programs under testdata
// may import whatever this package imports, directly or not.
package packtests
