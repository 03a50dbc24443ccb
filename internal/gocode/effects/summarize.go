package effects

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/iglooverify/iglooverify/internal/gocode/assembly"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/library/packs"
)

// Summarize summarises every function, method and literal of a package, and its initializer.
// deps must hold all packages that it imports, directly or not; a call into a missing one counts as I/O.
// Where the analysis fails, the summaries are those of functions that may do anything.
func Summarize(fset *token.FileSet, files []*ast.File, pkg *types.Package, info *types.Info, sizes types.Sizes, std bool, deps *Index) *Package {
	return newAnalysis(fset, pkg, std, deps).run(files, info)
}

// SummarizeInModule is Summarize for a package outside the standard library. A pack may describe it, and some of its
// assembly may only compute.
func SummarizeInModule(fset *token.FileSet, files []*ast.File, pkg *types.Package, info *types.Info, release packs.Release, computing map[string]assembly.Func, deps *Index) *Package {
	a := newAnalysis(fset, pkg, false, deps)
	a.computing, a.pack = computing, packs.For(release)
	if a.pack != nil {
		a.rules = slices.DeleteFunc(slices.Clone(a.pack.Rules), func(r library.Rule) bool { return !r.MatchesPackage(pkg.Path()) })
	}
	summarised := a.run(files, info)
	if a.pack != nil || packs.OfAnotherMajor(release) != nil {
		summarised.Release = release
	}
	return summarised
}

func newAnalysis(fset *token.FileSet, pkg *types.Package, std bool, deps *Index) *analysis {
	a := &analysis{
		fset: fset, pkg: pkg, std: std, deps: deps,
		distrusts: !std || library.IsIOPackage(pkg.Path()),
		shapes:    shapes{},
		codes:     map[string]*code{},
		ids:       map[*ssa.Function]ID{},
		nodes:     map[ID]*node{},
		imported:  map[ID]*Summary{},
		variables: map[*ssa.Global]*variable{},
	}
	if std {
		a.rules = library.RulesFor(pkg.Path())
	}
	return a
}

func (a *analysis) run(files []*ast.File, info *types.Info) (p *Package) {
	defer func() {
		cause := recover()
		if cause != nil {
			p = a.finish(a.fromSignatures(func(d *draft) { d.assumeWorst(failed) }))
			p.Failure = fmt.Errorf("%v", cause)
		}
	}()
	if a.std && library.IsOpaquePackage(a.pkg.Path()) {
		return a.finish(a.fromSignatures(a.applyRules))
	}
	if a.pack.IsOpaque(a.pkg.Path()) {
		return a.finish(a.describeOpaque(files, info))
	}
	a.readSyntax(files)
	a.build(files, info)
	for len(a.pending) > 0 {
		n := a.pending[0]
		a.pending = a.pending[1:]
		a.visit(n)
	}
	a.noteAssertions()
	summaries := slices.Concat(a.variableSummaries(), a.noteQueues(), a.listImplementations(info), a.listFlows(), a.noteFields(info), a.noteLoggers())
	for _, n := range a.nodes {
		summaries = append(summaries, n.summary)
	}
	return a.finish(summaries)
}

// An analysis is the work on one package. Nothing of it outlives Summarize.
type analysis struct {
	fset  *token.FileSet
	pkg   *types.Package
	deps  *Index
	std   bool
	rules []library.Rule
	pack  *packs.Pack // the one that applies to it, or nil

	// distrusts says that code from package variables, and the like, may do anything.
	distrusts bool

	// annotated says that directives may cover some calls, so each site needs its own edges. Elsewhere the first will do.
	annotated bool

	callSpans map[token.Pos]ast.Node // by the position that go/ssa gives a call
	linked    map[string]bool        // names in go:linkname directives

	computing map[string]assembly.Func // by name

	contracted map[token.Pos]bool // the names of the functions that have contracts

	shapes    shapes
	codes     map[string]*code
	mark      int
	typeCodes typeutil.Map
	nested    typeutil.Map
	derived   typeutil.Map
	ids       map[*ssa.Function]ID
	imported  map[ID]*Summary
	variables map[*ssa.Global]*variable

	initialPrecision precision

	nodes   map[ID]*node
	pending []*node
	depth   int // of visits inside visits
}

func (a *analysis) build(files []*ast.File, info *types.Info) {
	program := ssa.NewProgram(a.fset, 0)
	for _, imported := range a.pkg.Imports() {
		program.CreatePackage(imported, nil, nil, true)
	}
	built := program.CreatePackage(a.pkg, files, a.withoutTables(info), false)
	built.Build()

	for _, file := range files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok && decl.Name.Name != "_" {
				a.declare(program.FuncValue(info.Defs[decl.Name].(*types.Func)))
			}
		}
	}
	a.declare(built.Func("init"))
	for _, member := range built.Members {
		if g, ok := member.(*ssa.Global); ok {
			a.variableOf(g)
		}
	}
	a.declareStreams()
}

// withoutTables leaves out the initializers that are mere data, which are slow to build and have no effect.
func (a *analysis) withoutTables(info *types.Info) *types.Info {
	trimmed := *info
	trimmed.InitOrder = slices.DeleteFunc(slices.Clone(info.InitOrder), func(init *types.Initializer) bool {
		if len(init.Lhs) > 1 || a.shapes.of(init.Lhs[0].Type())&reachesCode != 0 {
			return false
		}
		for n := range ast.Preorder(init.Rhs) {
			switch n.(type) {
			case *ast.CallExpr, *ast.FuncLit:
				return false
			}
		}
		return true
	})
	return &trimmed
}

func (a *analysis) declare(fn *ssa.Function) {
	a.addNode(a.idOf(fn), fn)
	for _, literal := range fn.AnonFuncs {
		a.declare(literal)
	}
}

func (a *analysis) addNode(id ID, fn *ssa.Function) {
	n := &node{id: id, fn: fn, span: a.spanOfFunction(fn), precision: a.initialPrecision, queued: true}
	n.summary = &Summary{ID: id, Params: make([]Param, len(paramTypes(fn.Signature))+len(fn.FreeVars)), Captured: len(fn.FreeVars)}
	n.summary.NamesOwnType = !a.std && (a.holdsOwnType(fn.Signature.Params()) || a.holdsOwnType(fn.Signature.Results()))
	a.nodes[id], a.pending = n, append(a.pending, n)
}

// holdsOwnType reports whether a value of type t is, holds or points to one of a named type outside the standard library.
func (a *analysis) holdsOwnType(t types.Type) bool {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return t.Obj().Pkg() != nil && !a.isStd(t.Obj().Pkg().Path())
	case *types.Tuple:
		return slices.ContainsFunc(slices.Collect(t.Variables()), func(v *types.Var) bool { return a.holdsOwnType(v.Type()) })
	}
	return slices.ContainsFunc(parts(t, true), a.holdsOwnType)
}

// idOf is IDOf, but makes a wrapper a function of this package, so that a method value has a summary.
func (a *analysis) idOf(fn *ssa.Function) ID {
	id, ok := a.ids[fn]
	if !ok {
		id = IDOf(fn)
		if id == "" {
			id = ID(fmt.Sprintf("%s.%s%d", a.pkg.Path(), withoutTypeArguments(fn.Name()), len(a.nodes)))
			a.addNode(id, fn)
		}
		a.ids[fn] = id
	}
	return id
}

func (a *analysis) isStd(path string) bool {
	if path == a.pkg.Path() {
		return a.std
	}
	return path == "" || a.deps.stdPackage(path)
}

// finish works out which functions may do I/O.
func (a *analysis) finish(summaries []*Summary) *Package {
	slices.SortFunc(summaries, func(a, b *Summary) int { return cmp.Compare(a.ID, b.ID) })
	callers := make(map[ID][]*Summary, len(summaries))
	for _, s := range summaries {
		callers[s.ID], s.doesIO = nil, false
	}
	var found []*Summary
	mark := func(s *Summary) {
		if !s.doesIO {
			s.doesIO, found = true, append(found, s)
		}
	}
	for _, s := range summaries {
		for _, call := range s.Calls {
			if call.Quiet || call.Invoke {
				continue
			}
			if list, local := callers[call.Callee]; local {
				callers[call.Callee] = append(list, s)
			} else if callee := a.importedSummary(call.Callee); callee == nil || callee.doesIO {
				mark(s)
			}
		}
	}
	for i := 0; i < len(found); i++ {
		for _, caller := range callers[found[i].ID] {
			mark(caller)
		}
	}
	return &Package{Std: a.std, Summaries: summaries}
}
