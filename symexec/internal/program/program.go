// Package program holds one package in SSA form, and all that can be known of it without executing it: where its
// directives stand, which variables never change, what each function leads to, and which types go into interfaces.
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
	Module string // the path of its module, if that is known
}

// Options say how the proofs of a package are made.
type Options struct {
	Solver prover.Solver
	Budget int  // steps for each proof; 0 is the default
	Brief  bool // leave the inferred invariants out of the report
	Debug  *debug.Printer
}

// A Program is one package in SSA form, with the contracts that its code can see.
//
// It does not change once New has returned, so all roots share one. What is worked out on demand depends only on the
// code, and is cached behind a lock.
type Program struct {
	Source
	Options
	*catalog.Catalog
	Own    *spec.Package // the package's own specification; never nil
	SSA    *ssa.Package
	Marker *ssa.Function   // a call of it stands for a directive on a statement; nil if there is none
	Funcs  []*ssa.Function // all that have a body, with literals and instances, in a fixed order

	Conversions          []Conversion      // those that the code shows, whether or not a proof goes through them
	UncheckedConversions []finding.Finding // those whose dynamic type cannot be known

	Exprs         func() map[token.Pos]ast.Expr // by the position that go/ssa gives their instructions
	ForStatements func() []ast.Stmt             // in the order of the source
	MadeCode      func() MadeCode
	NamedTypes    func() []types.Type
	Globals       func() map[*ssa.Global]*GlobalUse

	byID         map[effects.ID]*ssa.Function
	flows        sync.Map // *ssa.Function to *flow.Func
	implementers sync.Map // *types.Interface to []types.Type
	mustRun      sync.Map // *ssa.Function to bool

	mu         sync.Mutex   // for go/ssa's lazy parts, and methodSets
	methodSets typeutil.Map // of map[string]effects.ID
}

// New builds the SSA form of a package. The world and the index must include the package itself.
func New(in Source, world spec.World, index *effects.Index, options Options) *Program {
	p := &Program{
		Source: in, Options: options, Catalog: catalog.New(world, index, in.Pkg),
		Own: cmp.Or(world[in.Pkg.Path()], &spec.Package{}), byID: map[effects.ID]*ssa.Function{},
	}
	files, info, marker := splice.Markers(in.Fset, in.Files, in.Info, p.Own.Sites)
	prog := ssa.NewProgram(in.Fset, ssa.NaiveForm|ssa.InstantiateGenerics|ssa.BareInits|ssa.BuildSerially)
	for _, imported := range in.Pkg.Imports() {
		prog.CreatePackage(imported, nil, nil, true)
	}
	if marker != nil {
		prog.CreatePackage(marker.Pkg(), nil, nil, false)
		p.Marker = prog.FuncValue(marker)
	}
	p.SSA = prog.CreatePackage(in.Pkg, files, info, false)
	p.SSA.Build()
	p.listFuncs(files, info)
	p.Exprs, p.ForStatements, p.Globals = sync.OnceValue(p.indexExprs), sync.OnceValue(p.indexLoops), sync.OnceValue(p.analyzeGlobals)
	p.MadeCode, p.NamedTypes = sync.OnceValue(p.findMadeCode), sync.OnceValue(p.findNamedTypes)
	p.findConversions()
	return p
}

func (p *Program) listFuncs(files []*ast.File, info *types.Info) {
	seen := map[*ssa.Function]bool{}
	var add func(fn *ssa.Function)
	add = func(fn *ssa.Function) {
		if fn == nil || seen[fn] || len(fn.Blocks) == 0 {
			return
		}
		seen[fn], p.Funcs = true, append(p.Funcs, fn)
		if id := effects.IDOf(fn); p.byID[id] == nil && id != "" {
			p.byID[id] = fn
		}
		gossa.EachFuncOperand(fn, func(_ ssa.Instruction, operand *ssa.Function) { add(operand) })
		for _, literal := range fn.AnonFuncs {
			add(literal)
		}
	}
	for _, file := range files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok {
				add(p.SSA.Prog.FuncValue(info.Defs[decl.Name].(*types.Func)))
			}
		}
	}
	add(p.SSA.Func("init"))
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
func (p *Program) OwnFunc(id effects.ID) *ssa.Function { return p.byID[id] }

// ContractOf returns nil for a literal, a wrapper, or a function with no contract.
func (p *Program) ContractOf(fn *ssa.Function) *spec.Contract {
	if object := gossa.Declared(fn); object != nil {
		return p.Contracts[object.FullName()]
	}
	return nil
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
