package stdmodel

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/ssa"
)

// A Kind says how a model stands for a function; package models describes each.
type Kind uint8

// The kinds of model.
const (
	Ensures Kind = iota
	Around
	Body
	Stream
	Reads
)

// A Model is what is known of one function of the standard library.
type Model struct {
	Kind    Kind
	Func    *ssa.Function
	NoPanic bool
	Pure    bool
}

// library holds the models, and makes the SSA form of those that are asked for. One serves every package that is checked.
type library struct {
	fset    *token.FileSet
	decls   map[string]ast.Decl // by each name that it declares
	models  map[string]entry
	streams map[string]entry // the models of the kinds Stream and Reads
	opaque  map[string]bool

	mu    sync.Mutex
	built map[string]*ssa.Function
	count int
}

type entry struct {
	Model
	name     string // in package models
	compares bool   // it panics only where == does
}

var load = sync.OnceValue(func() *library {
	l := &library{
		fset: token.NewFileSet(), decls: map[string]ast.Decl{}, models: map[string]entry{}, opaque: map[string]bool{},
		streams: map[string]entry{}, built: map[string]*ssa.Function{},
	}
	source := Source()
	for _, name := range slices.Sorted(maps.Keys(source)) {
		file, err := parser.ParseFile(l.fset, name, source[name], parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			panic(err)
		}
		for _, decl := range file.Decls {
			for _, name := range namesOf(decl) {
				l.decls[name.Name] = decl
			}
			if decl, ok := decl.(*ast.FuncDecl); ok && decl.Doc != nil {
				l.read(decl)
			}
		}
	}
	return l
})

func namesOf(decl ast.Decl) (names []*ast.Ident) {
	if fn, ok := decl.(*ast.FuncDecl); ok {
		return []*ast.Ident{fn.Name}
	}
	for _, spec := range decl.(*ast.GenDecl).Specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			names = append(names, spec.Name)
		case *ast.ValueSpec:
			names = append(names, spec.Names...)
		}
	}
	return names
}

func (l *library) read(decl *ast.FuncDecl) {
	kinds := map[string]Kind{"ensures": Ensures, "around": Around, "body": Body, "stream": Stream, "reads": Reads}
	targets, flags := map[string]Kind{}, map[string]bool{}
	for _, comment := range decl.Doc.List {
		if text, ok := strings.CutPrefix(comment.Text, "//model:"); ok {
			word, target, hasTarget := strings.Cut(text, " ")
			flags[word] = true
			if hasTarget {
				targets[target] = kinds[word]
			}
		}
	}
	l.opaque[decl.Name.Name] = flags["opaque"]
	for target, kind := range targets {
		table := l.models
		if kind == Stream || kind == Reads {
			table = l.streams
		}
		table[target] = entry{Model{Kind: kind, NoPanic: flags["nopanic"], Pure: flags["pure"]}, decl.Name.Name, flags["compares"]}
	}
}

func newInfo() *types.Info {
	return &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Implicits: map[ast.Node]types.Object{}, Instances: map[*ast.Ident]types.Instance{}, Scopes: map[ast.Node]*types.Scope{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, FileVersions: map[*ast.File]string{},
	}
}

// build makes a package of one function and all that it names. A check needs few models, and all would take a tenth of its time.
func (l *library) build(name string) *ssa.Function {
	l.mu.Lock()
	defer l.mu.Unlock()
	if fn := l.built[name]; fn != nil {
		return fn
	}
	decls := []ast.Decl{l.decls[name]}
	for i := 0; i < len(decls); i++ {
		for node := range ast.Preorder(decls[i]) {
			if used, ok := node.(*ast.Ident); ok && l.decls[used.Name] != nil && !slices.Contains(decls, l.decls[used.Name]) {
				decls = append(decls, l.decls[used.Name])
			}
		}
	}
	files, info := []*ast.File{{Name: ast.NewIdent("models"), Decls: decls}}, newInfo()
	checked, err := (&types.Config{GoVersion: "go1.26"}).Check(modelsPath, l.fset, files, info)
	if err != nil {
		panic(err)
	}
	const mode = ssa.NaiveForm | ssa.InstantiateGenerics | ssa.BareInits | ssa.BuildSerially
	pkg := ssa.NewProgram(l.fset, mode).CreatePackage(checked, files, info, true)
	pkg.Build()
	l.built[name] = pkg.Func(name)
	return l.built[name]
}

// Prepare does the work of the first Lookup and the first Spec, for a caller that has a core to spare.
func Prepare() {
	Spec()
	load()
}

// IsOpaque reports whether a helper of the models is to be left uninterpreted.
func IsOpaque(name string) bool { return load().opaque[name] }

// Lookup returns the model of the function with this types.Func.FullName, for these type arguments.
func Lookup(name string, typeArgs []types.Type) (Model, bool) {
	l := load()
	found, ok := l.models[name]
	if !ok {
		return Model{}, false
	}
	found.Func = l.build(found.name)
	if found.Func.TypeParams().Len() != len(typeArgs) {
		return Model{}, false
	}
	if len(typeArgs) > 0 {
		found.Func = l.instantiate(found.Func, typeArgs)
	}
	if found.compares {
		found.NoPanic = !slices.ContainsFunc(typeArgs, holdsInterface)
	}
	return found.Model, true
}

// HasStream reports whether LookupStream has a model for a function.
func HasStream(name string) bool { return load().streams[name].name != "" }

// LookupStream returns the model that follows a function down to its stream or its buffer.
func LookupStream(name string) Model {
	found := load().streams[name]
	found.Func = load().build(found.name)
	return found.Model
}

// TransformedReads returns the model of the reads that one method of a transformer makes.
func TransformedReads() *ssa.Function { return load().build("transformedReads") }

// TransformedWrites returns the model of its writes.
func TransformedWrites() *ssa.Function { return load().build("transformedWrites") }

// AppendText returns the model of appending a string to a slice.
func AppendText() *ssa.Function { return load().build("appendText") }

// modelsPath is no valid import path, so no program has it.
const modelsPath = "(models)"

// Declares reports whether a method is one of the models' own.
func Declares(method *types.Func) bool {
	return method.Pkg() != nil && method.Pkg().Path() == modelsPath
}

// holdsInterface reports whether comparing values of t can panic.
func holdsInterface(t types.Type) bool {
	switch t := t.Underlying().(type) {
	case *types.Array:
		return holdsInterface(t.Elem())
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(field *types.Var) bool { return holdsInterface(field.Type()) })
	}
	return types.IsInterface(t)
}

// instantiate builds "func f() T { return generic[typeArgs...] }", since go/ssa makes an instance only for a use of it.
func (l *library) instantiate(generic *ssa.Function, typeArgs []types.Type) *ssa.Function {
	l.mu.Lock()
	defer l.mu.Unlock()
	signature, err := types.Instantiate(nil, generic.Signature, typeArgs, false)
	if err != nil {
		panic(err)
	}
	carrier := types.NewNamed(types.NewTypeName(token.NoPos, nil, "carrier", nil), types.NewStruct(nil, nil), nil)
	params := make([]*types.TypeParam, len(typeArgs))
	for i := range params {
		params[i] = types.NewTypeParam(types.NewTypeName(token.NoPos, nil, "T", nil), types.NewInterfaceType(nil, nil))
	}
	carrier.SetTypeParams(params)
	instance, err := types.Instantiate(nil, carrier, typeArgs, false) // the only way to make a types.TypeList
	if err != nil {
		panic(err)
	}
	l.count++
	pkg, info := types.NewPackage(fmt.Sprint("instance", l.count), "instance"), newInfo()
	use, name := ast.NewIdent(generic.Name()), ast.NewIdent("f")
	results := types.NewTuple(types.NewVar(token.NoPos, pkg, "", signature))
	info.Defs[name] = types.NewFunc(token.NoPos, pkg, "f", types.NewSignatureType(nil, nil, nil, nil, results, false))
	info.Uses[use], info.Types[use] = generic.Object(), types.TypeAndValue{Type: signature}
	info.Instances[use] = types.Instance{TypeArgs: instance.(*types.Named).TypeArgs(), Type: signature}
	file := &ast.File{Name: ast.NewIdent("instance"), Decls: []ast.Decl{&ast.FuncDecl{
		Name: name,
		Type: &ast.FuncType{Params: &ast.FieldList{}, Results: &ast.FieldList{List: []*ast.Field{{}}}},
		Body: &ast.BlockStmt{List: []ast.Stmt{&ast.ReturnStmt{Results: []ast.Expr{use}}}},
	}}}
	holder := generic.Prog.CreatePackage(pkg, []*ast.File{file}, info, false)
	holder.Build()
	for _, instr := range holder.Func("f").Blocks[0].Instrs {
		for _, operand := range instr.Operands(nil) {
			if fn, ok := (*operand).(*ssa.Function); ok {
				return fn
			}
		}
	}
	panic("no instance of " + generic.Name())
}
