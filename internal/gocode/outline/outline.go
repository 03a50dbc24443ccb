// Package outline reduces a package to a fingerprint of each declaration, and the declarations that each one uses.
//
// A baseline follows those uses from a trusted function, to learn whether anything that the function does has changed.
// In doubt a use is recorded: one too many asks for a needless review, but one too few lets a change pass unseen.
// Comments, layout, positions, the names of locals and the spelling of literals and imports do not count.
package outline

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"

	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// An Outline is the parts of one package.
type Outline struct {
	Main  bool // it is a main package
	Parts []Part
}

// A Part is a declaration, or something that other code adds to the meaning of one: an assignment to a variable,
// or a conversion that puts a method behind that of an interface. So many parts, of many packages, may share a name.
type Part struct {
	Name        string // for a function, its types.Func.FullName
	Kind        Kind
	Fingerprint string   // empty for a Link
	Uses        []string // sorted
	Span        source.Span
}

// A Kind says what a part is. It is a noun, for messages.
type Kind string

// The kinds of part.
const (
	Function   Kind = "function"
	Variable   Kind = "variable"
	Constant   Kind = "constant"
	Type       Kind = "type"
	Field      Kind = "field"     // one that holds a function
	Parameter  Kind = "parameter" // one that its function stores in a variable or a field
	Preamble   Kind = "C code"
	Assignment Kind = "assignment"
	Link       Kind = "" // says nothing itself, and only leads to other parts
)

// Arguments names the link to the types that callers pass to a function as any, or as type arguments.
func Arguments(function string) string { return "arguments of " + function }

// reflected names the link to all that reflection finds in a value of a type: its fields and its exported methods.
func reflected(typeName string) string { return "values of " + typeName }

// Of outlines the files, which are all those of the package that a person wrote.
func Of(fset *token.FileSet, files []*ast.File, pkg *types.Package, info *types.Info) *Outline {
	b := &builder{fset: fset, pkg: pkg, info: info}
	for _, file := range files {
		for _, decl := range file.Decls {
			b.function, b.body = nil, nil
			switch decl := decl.(type) {
			case *ast.FuncDecl:
				b.funcDecl(decl)
			case *ast.GenDecl:
				b.group(decl)
			}
			b.stores(decl)
		}
	}
	return &Outline{Main: pkg.Name() == "main", Parts: b.parts}
}

type builder struct {
	fset  *token.FileSet
	pkg   *types.Package
	info  *types.Info
	parts []Part

	// The function that is being read, if any.
	function *types.Func
	body     *ast.BlockStmt
}

// add records a part whose text is that of the syntax, and the strings, in content.
func (b *builder) add(name string, kind Kind, at ast.Node, uses []string, content ...any) {
	fingerprint, named := b.fingerprint(content)
	b.parts = append(b.parts, Part{name, kind, fingerprint, sorted(append(named, uses...)), source.Of(b.fset, at.Pos(), at.End())})
}

func (b *builder) link(name string, uses ...string) {
	if len(uses) > 0 {
		b.parts = append(b.parts, Part{Name: name, Kind: Link, Uses: sorted(uses)})
	}
}

func sorted(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

func (b *builder) funcDecl(decl *ast.FuncDecl) {
	fn, ok := b.info.Defs[decl.Name].(*types.Func)
	if !ok || fn.Name() == "_" {
		return
	}
	b.function, b.body = fn, decl.Body
	converted := b.conversions(decl, fn.Signature())
	b.assignments(decl)
	if decl.Body != nil {
		b.channels()
	}
	if decl.Recv != nil || fn.Name() != "init" {
		b.add(fn.FullName(), Function, decl.Name, converted, decl.Recv, decl.Type, decl.Body, linkerDirectives(decl.Doc))
		return
	}
	// An init function exists to set variables, by whatever means, so all of it counts for each one that it names.
	for _, variable := range b.variablesIn(decl) {
		b.add(variable, Assignment, decl.Name, converted, decl.Body)
	}
}

func (b *builder) group(decl *ast.GenDecl) {
	var repeated *ast.ValueSpec // the last constant with values, which those without any repeat
	for i, spec := range decl.Specs {
		switch spec := spec.(type) {
		case *ast.ImportSpec:
			b.preamble(decl, spec)
		case *ast.TypeSpec:
			b.namedType(spec)
		case *ast.ValueSpec:
			if decl.Tok == token.VAR {
				b.variables(decl, spec)
				continue
			}
			if len(spec.Values) > 0 {
				repeated = spec
			}
			b.constants(spec.Names, repeated, i)
		}
	}
}

// constants records the expressions and not the values, which may differ from one GOOS or GOARCH to the next.
func (b *builder) constants(names []*ast.Ident, spec *ast.ValueSpec, iota int) {
	for i, name := range names {
		position := ""
		for node := range ast.Preorder(spec.Values[i]) {
			if id, ok := node.(*ast.Ident); ok && b.info.Uses[id] == types.Universe.Lookup("iota") {
				position = strconv.Itoa(iota)
			}
		}
		if name.Name != "_" {
			b.add(nameOf(b.info.Defs[name]), Constant, name, nil, spec.Type, spec.Values[i], position)
		}
	}
}

func (b *builder) variables(decl *ast.GenDecl, spec *ast.ValueSpec) {
	converted := b.conversions(spec, nil)
	b.assignments(spec)
	for i, name := range spec.Names {
		values, result := spec.Values, strconv.Itoa(i)
		if len(values) == len(spec.Names) {
			values, result = values[i:i+1], ""
		} else if len(values) == 0 {
			result = ""
		}
		if name.Name != "_" {
			b.add(nameOf(b.info.Defs[name]), Variable, name, converted, spec.Type, values, result, linkerDirectives(decl.Doc, spec.Doc))
		}
	}
}

func (b *builder) namedType(spec *ast.TypeSpec) {
	declared := b.info.Defs[spec.Name]
	if declared == nil || declared.Name() == "_" {
		return
	}
	name := nameOf(declared)
	b.add(name, Type, spec.Name, nil, spec.TypeParams, strconv.FormatBool(spec.Assign.IsValid()), spec.Type)
	found := append(reflectedIn(declared.Type().Underlying()), name)
	for selection := range types.NewMethodSet(types.NewPointer(declared.Type())).Methods() {
		if selection.Obj().Exported() {
			found = append(found, nameOf(selection.Obj()))
		}
	}
	b.link(reflected(name), found...)
	if iface, ok := spec.Type.(*ast.InterfaceType); ok {
		for _, method := range iface.Methods.List {
			for _, id := range method.Names {
				b.add(nameOf(b.info.Defs[id]), Function, id, nil, method.Type)
			}
		}
	}
}

// preamble records the C code above an import of "C", which cgo has turned into a blank import of "unsafe" in its copy of the file.
func (b *builder) preamble(decl *ast.GenDecl, spec *ast.ImportSpec) {
	isCopy := b.fset.Position(spec.Pos()).Filename != b.fset.File(spec.Pos()).Name()
	if text := decl.Doc.Text() + spec.Doc.Text(); isCopy && text != "" && spec.Path.Value == `"unsafe"` {
		b.add(preambleOf(b.pkg), Preamble, spec, nil, withoutLayout(text))
	}
}

func preambleOf(pkg *types.Package) string { return pkg.Path() + ".C" }

// nameOf returns the name of the parts that say what an object is.
func nameOf(obj types.Object) string {
	if fn, ok := obj.(*types.Func); ok {
		return fn.Origin().FullName()
	}
	if obj.Pkg() == nil {
		return obj.Name()
	}
	return obj.Pkg().Path() + "." + obj.Name()
}

func isPackageLevel(obj types.Object) bool {
	return obj.Pkg() != nil && obj.Parent() == obj.Pkg().Scope()
}
