package symexec

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/internal/gocode/splice"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A program is one package in SSA form, with what all its proofs share.
type program struct {
	Input
	*catalog
	own                  *spec.Package
	ssa                  *ssa.Package
	marker               *ssa.Function
	uncheckedConversions []finding.Finding
	staticConversions    []*conversion
	funcs                []*ssa.Function // all that have a body, with literals and instances, in a fixed order

	exprs           func() map[token.Pos]ast.Expr
	assertedMethods func() map[string]bool
	loops           func() []ast.Stmt
	madeCode        func() madeCode
	namedTypes      func() []types.Type
	globals         func() map[*ssa.Global]*globalUse
	flows           sync.Map // *ssa.Function to *flow.Func
	implementers    sync.Map // *types.Interface to []types.Type
	hiddenIO        sync.Map // effects.ID to []pieceOfIO
	mustRun         sync.Map // *ssa.Function to bool
	byID            map[effects.ID]*ssa.Function

	mu          sync.Mutex // for go/ssa's lazy parts, and the fields below
	executed    map[*ssa.Function]bool
	calledBack  map[*ssa.Function]bool
	conformance map[string]*conversion
	methodSets  typeutil.Map // of map[string]effects.ID
	checked     map[any]bool
	racing      []*root                // calls of entries whose arguments a goroutine writes
	served      map[*ssa.Function]bool // the handlers that a server runs
	racedCells  map[*ssa.Function][]memory.Cell
	outlasting  sync.Map // the entries whose goroutines may run on after their return
}

func newProgram(in Input) *program {
	p := &program{
		Input: in, own: in.World[in.Pkg.Path()], executed: map[*ssa.Function]bool{}, calledBack: map[*ssa.Function]bool{},
		conformance: map[string]*conversion{}, checked: map[any]bool{}, served: map[*ssa.Function]bool{},
		racedCells: map[*ssa.Function][]memory.Cell{}, byID: map[effects.ID]*ssa.Function{},
	}
	if p.own == nil {
		p.own = &spec.Package{}
	}
	p.catalog = newCatalog(in.World, in.Effects, in.Pkg)
	p.World = p.catalog.world
	files, info, marker := splice.Markers(in.Fset, in.Files, in.Info, p.own.Sites)
	prog := ssa.NewProgram(in.Fset, ssa.NaiveForm|ssa.InstantiateGenerics|ssa.BareInits|ssa.BuildSerially)
	for _, imported := range in.Pkg.Imports() {
		prog.CreatePackage(imported, nil, nil, true)
	}
	if marker != nil {
		prog.CreatePackage(marker.Pkg(), nil, nil, false)
		p.marker = prog.FuncValue(marker)
	}
	p.ssa = prog.CreatePackage(in.Pkg, files, info, false)
	p.ssa.Build()
	p.listFuncs(files, info)
	p.exprs, p.loops, p.globals = sync.OnceValue(p.indexExprs), sync.OnceValue(p.indexLoops), sync.OnceValue(p.analyzeGlobals)
	p.assertedMethods = sync.OnceValue(p.findAssertedMethods)
	p.madeCode, p.namedTypes = sync.OnceValue(p.findMadeCode), sync.OnceValue(p.findNamedTypes)
	p.findConversions()
	p.staticConversions = slices.Collect(maps.Values(p.conformance))
	return p
}

func (p *program) listFuncs(files []*ast.File, info *types.Info) {
	seen := map[*ssa.Function]bool{}
	var add func(fn *ssa.Function)
	add = func(fn *ssa.Function) {
		if fn == nil || seen[fn] || len(fn.Blocks) == 0 {
			return
		}
		seen[fn], p.funcs = true, append(p.funcs, fn)
		if id := effects.IDOf(fn); p.byID[id] == nil && id != "" {
			p.byID[id] = fn
		}
		eachFuncOperand(fn, func(_ ssa.Instruction, operand *ssa.Function) { add(operand) })
		for _, literal := range fn.AnonFuncs {
			add(literal)
		}
	}
	for _, file := range files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok {
				add(p.ssa.Prog.FuncValue(info.Defs[decl.Name].(*types.Func)))
			}
		}
	}
	add(p.ssa.Func("init"))
}

func eachInstr(fn *ssa.Function, visit func(ssa.Instruction)) {
	for _, block := range fn.Blocks {
		for _, instr := range block.Instrs {
			visit(instr)
		}
	}
}

func eachFuncOperand(fn *ssa.Function, visit func(ssa.Instruction, *ssa.Function)) {
	var operands []*ssa.Value
	eachInstr(fn, func(instr ssa.Instruction) {
		operands = instr.Operands(operands[:0])
		for _, operand := range operands {
			if used, ok := (*operand).(*ssa.Function); ok {
				visit(instr, used)
			}
		}
	})
}

func (p *program) flowOf(fn *ssa.Function) *flow.Func {
	shape, ok := p.flows.Load(fn)
	if !ok {
		shape, _ = p.flows.LoadOrStore(fn, flow.Analyze(fn))
	}
	return shape.(*flow.Func)
}

// ownFunc returns a function of this package, or nil.
func (p *program) ownFunc(id effects.ID) *ssa.Function { return p.byID[id] }

func (p *program) contractOf(fn *ssa.Function) *spec.Contract {
	if object := declared(fn); object != nil {
		return p.contracts[object.FullName()]
	}
	return nil
}

// methodOf returns a concrete type's implementation of a method, or nil.
func (p *program) methodOf(t types.Type, method *types.Func) *ssa.Function {
	p.mu.Lock()
	defer p.mu.Unlock()
	if selection := p.ssa.Prog.MethodSets.MethodSet(t).Lookup(method.Pkg(), method.Name()); selection != nil {
		return p.ssa.Prog.MethodValue(selection)
	}
	return nil
}

func (p *program) methodsOf(t types.Type) []*types.Func {
	var methods []*types.Func
	for selection := range p.ssa.Prog.MethodSets.MethodSet(t).Methods() {
		methods = append(methods, selection.Obj().(*types.Func))
	}
	return methods
}

// indexExprs maps the positions that go/ssa gives instructions to their expressions.
func (p *program) indexExprs() map[token.Pos]ast.Expr {
	exprs := map[token.Pos]ast.Expr{}
	for _, file := range p.Files {
		for node := range ast.Preorder(file) {
			switch e := node.(type) {
			case *ast.CallExpr:
				exprs[e.Lparen] = e
			case *ast.BinaryExpr:
				exprs[e.OpPos] = e
			case *ast.IndexExpr:
				exprs[e.Lbrack] = e
			case *ast.SliceExpr:
				exprs[e.Lbrack] = e
			case *ast.TypeAssertExpr:
				exprs[e.Lparen] = e
			case *ast.SelectorExpr:
				exprs[e.Sel.Pos()] = e
			case *ast.Ident, *ast.StarExpr, *ast.UnaryExpr:
				if exprs[e.Pos()] == nil {
					exprs[e.Pos()] = e.(ast.Expr)
				}
			}
		}
	}
	return exprs
}

func (p *program) indexLoops() []ast.Stmt {
	var loops []ast.Stmt
	for _, file := range p.Files {
		for node := range ast.Preorder(file) {
			switch node.(type) {
			case *ast.ForStmt, *ast.RangeStmt:
				loops = append(loops, node.(ast.Stmt))
			}
		}
	}
	return loops
}

// spanAt returns the expression at a position of go/ssa.
func (p *program) spanAt(pos token.Pos) source.Span {
	if e := p.exprs()[pos]; e != nil {
		return source.Of(p.Fset, e.Pos(), e.End())
	}
	return source.Of(p.Fset, pos, token.NoPos)
}

// posOf returns an instruction's position, or that of the nearest one that has any.
func posOf(instr ssa.Instruction) token.Pos {
	if call, ok := instr.(ssa.CallInstruction); ok && call.Common().Pos().IsValid() {
		return call.Common().Pos()
	}
	instrs := instr.Block().Instrs
	at := slices.Index(instrs, instr)
	for distance := range instrs {
		for _, i := range []int{at - distance, at + distance} {
			if 0 <= i && i < len(instrs) && instrs[i].Pos().IsValid() {
				return instrs[i].Pos()
			}
		}
	}
	return instr.Parent().Pos()
}

// declared returns the function or method that fn is the code of, and nil for literals and wrappers.
func declared(fn *ssa.Function) *types.Func {
	if object, ok := fn.Object().(*types.Func); ok && !isWrapper(fn) {
		return object.Origin()
	}
	return nil
}

// isWrapper reports whether go/ssa made fn only to adapt a method's receiver.
func isWrapper(fn *ssa.Function) bool {
	return strings.HasPrefix(fn.Synthetic, "wrapper for") || strings.HasPrefix(fn.Synthetic, "bound method wrapper") ||
		strings.HasPrefix(fn.Synthetic, "thunk for")
}

// outermost returns the generic origin of the declaration that fn is, or is a literal in.
func outermost(fn *ssa.Function) *ssa.Function {
	for fn.Parent() != nil {
		fn = fn.Parent()
	}
	if origin := fn.Origin(); origin != nil {
		return origin
	}
	return fn
}

// shortName drops the folders of the import paths in a name.
func shortName[S ~string](name S) string {
	before, after, found := strings.Cut(string(name), "/")
	if !found {
		return before
	}
	return before[:strings.LastIndexAny(before, " \t\n\f\r()*[],")+1] + shortName(after)
}

// nameIn writes a function's name as the package's own code would.
func (p *program) nameIn(name string) string {
	return shortName(strings.ReplaceAll(name, p.Pkg.Path()+".", ""))
}
