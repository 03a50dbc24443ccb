package main

// A fault is a way to make the checker unsound: a text that occurs once in a package, and its replacement.
type fault struct {
	name     string
	dir      string
	old, new string
}

var faults = []fault{
	{
		"sums do not wrap", "symexec",
		"if wrapped == exact || !x.noWrap(fr, st, exact, t) {", "if wrapped == exact {",
	},
	{
		"a panic skips the deferred calls", "symexec",
		"func (x *run) catches(st *state) bool {", "func (x *run) catches(st *state) bool { return false;",
	},
	{
		"append never writes into its array", "symexec",
		"fits := b.LessEq(length, old.Cap)", "fits := b.False",
	},
	{
		"library calls write nothing", "symexec",
		"a.st.heap.Forget(areas, written, gains)", "_ = written",
	},
	{
		"inferred invariants are proved only at the loop's entry", "internal/proof",
		"for index, at := range loop.edges() {", "for index, at := range loop.edges()[:1] {",
	},
	{
		"auto steps ignore their guards", "symexec",
		"return after, enabled", "return after, x.b.True",
	},
}
