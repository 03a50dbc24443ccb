package main

// A fault is a way to make the checker unsound: a text that occurs once in a package, and its replacement.
type fault struct {
	name     string
	dir      string
	old, new string
	programs string // the family and the theme that are to catch it; empty for the default families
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
		"return library.ConventionOf(callback.Method) != library.Writes && false", "boundary streams",
	},
	{
		"a trusted function keeps nothing", "symexec/internal/summaries",
		"if param.Kept && (contract.Performs == nil || a.Externs[contract]) {", "if param.Kept && false {", "boundary externs",
	},
	{
		"a handler that just returns takes no step", "symexec/internal/steps",
		"if !x.Root.Answers || tracker < 0 {", "if true {", "boundary http",
	},
	{
		"a library's adapter is one operation", "symexec/internal/calls",
		"x.MayForward(id) || x.Effects.MayDoIO(id)):\n\t\t\treturn false", "x.MayForward(id) || x.Effects.MayDoIO(id)):\napplies = true", "boundary adapters",
	},
	{
		"decoders allocate nothing", "internal/core/memory",
		"v.Points = v.Points.With(e.view.Fresh)", "", "boundary decoders",
	},
	{
		"another package's assignment to an exported error is ignored", "internal/gocode/link",
		"m.Assigns = assignmentsOf(pkg)", "_ = assignmentsOf", "layered sentinels",
	},
	{
		"an exported error that its own package assigns keeps its value", "symexec/internal/program",
		"Sentinel: !use.Written}", "Sentinel: true}", "layered sentinels",
	},
	{
		"a field's escaping address is ignored", "symexec/internal/program",
		"s.escaped[place] = true", "", "layered fields",
	},
	{
		"an exported function is called only by its own package", "symexec/internal/program",
		"(object.Exported() || t.escaped[fn]", "(t.escaped[fn]", "layered variables",
	},
	{
		"a variable whose address is taken keeps its value", "symexec/internal/program",
		"*u = GlobalUse{Written: true, addressed: true, Shared: true}", "", "layered variables",
	},
	{
		"an unexported method of a generic type is never called", "symexec/internal/program",
		"case memory.Generic(object.Signature().Recv().Type()):\n\t\t\treturn nil", "case memory.Generic(object.Signature().Recv().Type()):", "layered sealed",
	},
	{
		"the closed program misses the other module", "symexec/internal/program",
		"if !manifest.Methods.MayImplement(iface) {", "if !manifest.Methods.MayImplement(iface) || !p.InModule(path) {", "layered wiring",
	},
	{
		"generic code puts nothing into an interface", "symexec/internal/program",
		"whole = slices.AppendSeq(whole, u.Info.Instances[name].TypeArgs.Types())", "_ = name", "layered wiring",
	},
	{
		"another package's type need not keep an interface's contract", "symexec/internal/program",
		"if len(p.ContractedMethods(v.Type())) > 0 && !memory.Generic(v.X.Type()) {",
		"if named := gotype.NamedIn(v.X.Type()); named != nil && named.Obj().Pkg() == p.Pkg {", "layered contracts",
	},
}
