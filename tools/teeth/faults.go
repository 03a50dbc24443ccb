package main

// A fault is a way to make the checker unsound: a text that occurs once in a package, and its replacement.
type fault struct {
	name     string
	dir      string
	old, new string
	theme    string // of the family boundary, whose programs are to catch it; empty for the default families
}

var faults = []fault{
	{
		"sums do not wrap", "symexec",
		"if wrapped == exact || !x.noWrap(fr, st, exact, t) {", "if wrapped == exact {", "",
	},
	{
		"a panic skips the deferred calls", "symexec",
		"func (x *run) catches(st *state) bool {", "func (x *run) catches(st *state) bool { return false;", "",
	},
	{
		"append never writes into its array", "symexec",
		"fits := b.LessEq(length, old.Cap)", "fits := b.False", "",
	},
	{
		"library calls write nothing", "symexec",
		"a.st.heap.Forget(areas, written, gains)", "_ = written", "",
	},
	{
		"inferred invariants are proved only at the loop's entry", "internal/core/proof",
		"for index, at := range loop.edges() {", "for index, at := range loop.edges()[:1] {", "",
	},
	{
		"auto steps ignore their guards", "symexec",
		"return after, enabled", "return after, x.b.True", "",
	},
	{
		"io.ReadFull leaves its buffer unchanged", "symexec",
		`return callback.Method != "Write" && slices.Contains(callback.Args, arg)`, "return false", "streams",
	},
	{
		"a trusted function keeps nothing", "symexec",
		"if param.Kept && (contract.Performs == nil || a.externs[contract]) {", "if param.Kept && false {", "externs",
	},
	{
		"a handler that just returns takes no step", "symexec",
		"if !x.root.answers || tracker < 0 {", "if true {", "http",
	},
	{
		"a library's adapter is one operation", "symexec",
		"(x.isAdapter(id) || x.index.MayDoIO(id)):\n\t\t\treturn false", "(x.isAdapter(id) || x.index.MayDoIO(id)):\napplies = true", "adapters",
	},
	{
		"decoders allocate nothing", "internal/core/memory",
		"v.Points = v.Points.With(e.view.Fresh)", "", "decoders",
	},
}
