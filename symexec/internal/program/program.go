// Package program holds one package in SSA form, and all that can be known of it without executing it: where its
// directives stand, which variables never change, what each function leads to, and which types go into interfaces.
//
// Where a proof needs the bodies of other packages, it gets a second Program in which those are linked.
//
// It is the one thing that all roots share, and none of them changes it.
package program

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"sync"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/iglooverify/iglooverify/internal/debug"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/internal/gocode/link"
	"github.com/iglooverify/iglooverify/internal/gocode/splice"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// Source is one type-checked package.
type Source struct {
	Fset   *token.FileSet
	Files  []*ast.File
	Pkg    *types.Package
	Info   *types.Info
	Sizes  types.Sizes
	Module string       // the path of its module, if that is known
	Linker *link.Linker // nil if the source of other packages is not known
}

// Options say how the proofs of a package are made.
type Options struct {
	Solver    prover.Solver
	Megabytes int  // by which one root may grow the heap; 0 is the default
	Budget    int  // steps for each proof; 0 is the default
	Brief     bool // leave the inferred invariants out of the report
	Debug     *debug.Printer

	Memory Memory // may be nil

	Assigned []link.Assignment // error variables that a package above this one may change
}

// A Memory keeps what one check of a package leaves for the next. It need not keep anything.
type Memory interface {
	Load() []byte
	Save([]byte)
}

// A Program is one package in SSA form, with the contracts that its code can see. A linked one also has the bodies of
// some packages below it, and types of its own: see With.
//
// It does not change once it has been built, so all roots share one. What is worked out on demand depends only on the
// code, and is cached behind a lock.
type Program struct {
	Source
	Options
	*catalog.Catalog

	Own   *spec.Package // the package's own specification; never nil
	SSA   *ssa.Package
	Funcs []*ssa.Function // all of the package that have a body, with literals and instances, in a fixed order
	Sites []*spec.Site    // the directives on statements, of the linked packages too

	Conversions          []Conversion      // those that the code shows, whether or not a proof goes through them
	UncheckedConversions []finding.Finding // those whose dynamic type cannot be known

	Cases         func() map[token.Pos]Case     // by the position that go/ssa gives their tests
	Exprs         func() map[token.Pos]ast.Expr // by the position that go/ssa gives their instructions
	ForStatements func() []ast.Stmt             // in the order of the source
	MadeCode      func() MadeCode
	NamedTypes    func() []types.Type

	linking  *linking
	reads    *Reads           // nil unless it is Recording
	packages []link.Package   // those with bodies, each after its imports, so the package itself is the last
	units    map[string]*unit // the same, by path
	markers  map[ssa.Value][]*spec.Site

	*caches
}

type caches struct {
	flows        sync.Map // *ssa.Function to *flow.Func
	implementers sync.Map // *types.Interface to []types.Type
	mustRun      sync.Map // a *ssa.Function and a catalog.View to bool
	standIns     sync.Map // a full name to a types.Type
	sizes        sync.Map // see SizeWithHelpers
	packageNames sync.Map // a path to a name

	mu         sync.Mutex   // for go/ssa's lazy parts, and methodSets
	methodSets typeutil.Map // of map[string]effects.ID
}

// A unit is one package with bodies.
type unit struct {
	link.Package
	ssa     *ssa.Package
	funcs   []*ssa.Function
	byID    map[effects.ID]*ssa.Function
	globals func() map[*ssa.Global]*GlobalUse
	stores  func() *stores
}

// New builds the SSA form of a package. The world and the index must include the package itself.
func New(in Source, world spec.World, index *effects.Index, options Options) *Program {
	p := build(in, options, catalog.New(world, index, in.Pkg, in.mayImplement, catalog.View{}), []link.Package{{Files: in.Files, Types: in.Pkg, Info: in.Info}})
	p.MadeCode, p.NamedTypes = sync.OnceValue(p.findMadeCode), sync.OnceValue(p.findNamedTypes)
	p.linking = &linking{base: p, latest: p, world: world, assigned: sync.OnceValue(p.findAssigned)}
	return p
}

// build makes the program of some packages, of which the last is the one under check.
func build(in Source, options Options, contracts *catalog.Catalog, packages []link.Package) *Program {
	own := packages[len(packages)-1]
	in.Files, in.Pkg, in.Info = own.Files, own.Types, own.Info
	p := &Program{
		Source: in, Options: options, Catalog: contracts, Own: cmp.Or(contracts.World[in.Pkg.Path()], &spec.Package{}),
		packages: packages, units: map[string]*unit{}, markers: map[ssa.Value][]*spec.Site{}, caches: new(caches),
	}
	prog := ssa.NewProgram(in.Fset, ssa.NaiveForm|ssa.InstantiateGenerics|ssa.BareInits|ssa.BuildSerially)
	for _, pkg := range packages {
		p.addUnit(prog, pkg)
	}
	for _, pkg := range packages {
		p.units[pkg.Types.Path()].ssa.Build()
	}
	for _, u := range p.units {
		u.listFuncs()
	}
	p.SSA, p.Funcs = p.units[in.Pkg.Path()].ssa, p.units[in.Pkg.Path()].funcs
	p.Cases = sync.OnceValue(p.indexCases)
	p.Exprs, p.ForStatements = sync.OnceValue(p.indexExprs), sync.OnceValue(p.indexLoops)
	p.findConversions()
	return p
}

func (p *Program) addUnit(prog *ssa.Program, pkg link.Package) {
	for _, imported := range pkg.Types.Imports() {
		if prog.Package(imported) == nil {
			prog.CreatePackage(imported, nil, nil, true)
		}
	}
	sites := cmp.Or(p.World[pkg.Types.Path()], &spec.Package{}).Sites
	files, info, marker := splice.Markers(p.Fset, pkg.Files, pkg.Info, sites)
	prog.CreatePackage(marker.Pkg(), nil, nil, false)
	p.markers[prog.FuncValue(marker)], p.Sites = sites, append(p.Sites, sites...)
	u := &unit{Package: pkg, ssa: prog.CreatePackage(pkg.Types, files, info, false), byID: map[effects.ID]*ssa.Function{}}
	u.globals = sync.OnceValue(func() map[*ssa.Global]*GlobalUse { return p.analyzeGlobals(u) })
	u.stores = sync.OnceValue(func() *stores { return findStores(u) })
	p.units[pkg.Types.Path()] = u
}

func (u *unit) listFuncs() {
	seen := map[*ssa.Function]bool{}
	var add func(fn *ssa.Function)
	add = func(fn *ssa.Function) {
		if fn == nil || seen[fn] || !gossa.HasBodyIn(fn, u.Types) {
			return
		}
		seen[fn], u.funcs = true, append(u.funcs, fn)
		if id := effects.IDOf(fn); u.byID[id] == nil && id != "" {
			u.byID[id] = fn
		}
		gossa.EachFuncOperand(fn, func(_ ssa.Instruction, operand *ssa.Function) { add(operand) })
		for _, literal := range fn.AnonFuncs {
			add(literal)
		}
	}
	for _, file := range u.Files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok {
				add(u.ssa.Prog.FuncValue(u.Info.Defs[decl.Name].(*types.Func)))
			}
		}
	}
	add(u.ssa.Func("init"))
}

// FlowOf returns a function's loops, the order of its blocks and its plain variables.
func (p *Program) FlowOf(fn *ssa.Function) *flow.Func {
	shape, ok := p.flows.Load(fn)
	if !ok {
		shape, _ = p.flows.LoadOrStore(fn, flow.Analyze(fn))
	}
	return shape.(*flow.Func)
}

// OwnFunc returns a function of this package, or nil.
func (p *Program) OwnFunc(id effects.ID) *ssa.Function { return p.units[p.Pkg.Path()].byID[id] }

// FuncOf returns a function of this package or of a linked one, or nil.
func (p *Program) FuncOf(id effects.ID) *ssa.Function {
	if u := p.units[id.Package()]; u != nil {
		return u.byID[id]
	}
	return nil
}

// HasOwnBody reports whether a function has a body whatever is linked: it is this package's, or go/ssa has made it up.
func (p *Program) HasOwnBody(fn *ssa.Function) bool { return gossa.HasBodyIn(fn, p.Pkg) }

// ContractOf returns nil for a wrapper, or a function with no contract.
func (p *Program) ContractOf(fn *ssa.Function) *spec.Contract {
	if object := gossa.Declared(fn); object != nil {
		return p.Contracts[object.FullName()]
	} else if fn.Parent() != nil {
		return p.Contracts[string(effects.IDOf(fn))]
	}
	return nil
}

// Owner returns the innermost literal with a contract of its own that fn is or stands in, or else its declaration.
func (p *Program) Owner(fn *ssa.Function) *ssa.Function {
	for ; fn.Parent() != nil; fn = fn.Parent() {
		if p.OwnContract(effects.IDOf(fn)) != nil {
			return gossa.Origin(fn)
		}
	}
	return gossa.Origin(fn)
}

// PutsOnlyInHooks reports whether the text of one function has the value of another go nowhere but into hooks.
func (p *Program) PutsOnlyInHooks(in, fn *ssa.Function) bool {
	return p.HasHooks() && p.Hooks.Held[effects.ValueName(fn)] && !p.Hooks.Loose[[2]effects.ID{effects.IDOf(in), effects.ValueName(fn)}]
}

// DeclaredBy returns the function of a declaration, or nil.
func (p *Program) DeclaredBy(decl ast.Decl) *ssa.Function {
	if decl, ok := decl.(*ast.FuncDecl); ok {
		if object, ok := p.Info.Defs[decl.Name].(*types.Func); ok {
			return p.SSA.Prog.FuncValue(object)
		}
	}
	return nil
}
