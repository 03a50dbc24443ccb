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
		"sums do not wrap", "symexec/internal/exec",
		"if wrapped == exact || !x.noWrap(fr, st, exact, t) {", "if wrapped == exact {", "",
	},
	{
		"a panic skips the deferred calls", "symexec/internal/exec",
		"func (x *Run) Catches(st *State) bool {", "func (x *Run) Catches(st *State) bool { return false;", "",
	},
	{
		"append never writes into its array", "symexec/internal/instructions",
		"fits := b.LessEq(length, old.Cap)", "fits := b.False", "",
	},
	{
		"library calls write nothing", "symexec/internal/summaries",
		"a.st.Heap.Forget(areas, written, gains)", "_ = written", "",
	},
	{
		"inferred invariants are proved only at the loop's entry", "internal/core/proof",
		"for index, at := range loop.edges() {", "for index, at := range loop.edges()[:1] {", "",
	},
	{
		"auto steps ignore their guards", "symexec/internal/steps",
		"return Attempt{s, after, enabled}", "return Attempt{s, after, x.B.True}", "",
	},
	{
		"io.ReadFull leaves its buffer unchanged", "symexec/internal/summaries",
		"return library.ConventionOf(callback.Method) != library.Writes && slices.Contains(callback.Args, arg)",
		"return library.ConventionOf(callback.Method) != library.Writes && false", "streams",
	},
	{
		"a trusted function keeps nothing", "symexec/internal/summaries",
		"if param.Kept && (contract.Performs == nil || a.Externs[contract]) {", "if param.Kept && false {", "externs",
	},
	{
		"a handler that just returns takes no step", "symexec/internal/steps",
		"if !x.Root.Answers || tracker < 0 {", "if true {", "http",
	},
	{
		"a library's adapter is one operation", "symexec/internal/calls",
		"(x.IsAdapter(id) || x.Effects.MayDoIO(id)):\n\t\t\treturn false", "(x.IsAdapter(id) || x.Effects.MayDoIO(id)):\napplies = true", "adapters",
	},
	{
		"decoders allocate nothing", "internal/core/memory",
		"v.Points = v.Points.With(e.view.Fresh)", "", "decoders",
	},
}
