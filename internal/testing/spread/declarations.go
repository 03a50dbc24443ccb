package spread

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/annotations"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
	"github.com/iglooverify/iglooverify/internal/testing/compiletest"
)

// A program is one package, cut into its declarations.
type program struct {
	*compiletest.Package
	name         string
	declarations []*declaration
	spellings    map[string]bool // of all its words

	specNames map[string]*declaration   // the block that declares each name of the specification
	stateVars map[string][]*declaration // the blocks whose components have a variable of each name
	fields    map[string][]*declaration // the Go types that have a field of each name
}

// A declaration is one of Go's, with its comment, or a block of the specification.
type declaration struct {
	name, file, text  string
	pos, end          token.Pos
	syntax            *ast.File
	isHelper, isEntry bool

	words        []word // in order
	needs        []*declaration
	usesNames    []goName
	readsStateOf []*declaration
	folder       string // empty if it stays
}

// A word is an identifier, of the code or of an annotation.
type word struct {
	text     string
	offset   int // in the declaration
	inCode   bool
	isOurs   bool         // the program declares it, or may
	names    *declaration // set for a name of the package's scope
	imported string       // the path, for a package's name
}

type goName struct {
	text  string
	owner *declaration
}

func (d *declaration) isStart() bool { return d.isEntry || d.name == "main" || d.name == "init" }

func (d *declaration) contains(pos token.Pos) bool { return d.pos <= pos && pos < d.end }

func parse(compiled *compiletest.Program, files map[string]string) *program {
	pkg := compiled.Packages[0]
	p := &program{
		Package: pkg, name: pkg.Types.Name(), spellings: map[string]bool{},
		specNames: map[string]*declaration{}, stateVars: map[string][]*declaration{}, fields: map[string][]*declaration{},
	}
	for _, file := range pkg.Files {
		source := compiled.Fset.File(file.Pos())
		for _, d := range declarationsOf(file) {
			d.file, d.syntax = source.Name(), file
			d.text = files[d.file][source.Offset(d.pos):source.Offset(d.end)]
			p.declarations = append(p.declarations, d)
		}
	}
	annotated, _ := annotations.Parse(compiled.Fset, pkg.Files, compiled.Read)
	p.noteAnnotations(annotated)
	for _, d := range p.declarations {
		p.readCode(d)
	}
	for _, d := range p.declarations {
		p.readAnnotations(d)
		slices.SortFunc(d.words, func(a, b word) int { return a.offset - b.offset })
		for _, w := range d.words {
			p.spellings[w.text] = true
		}
	}
	return p
}

func declarationsOf(file *ast.File) (all []*declaration) {
	add := func(name string, doc *ast.CommentGroup, node ast.Node) *declaration {
		d := &declaration{name: name, pos: node.Pos(), end: node.End()}
		if doc != nil {
			d.pos = doc.Pos()
		}
		all = append(all, d)
		return d
	}
	for _, decl := range file.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			add(decl.Name.Name, decl.Doc, decl).isHelper = true
		case *ast.GenDecl:
			switch first := decl.Specs[0].(type) {
			case *ast.TypeSpec:
				add(first.Name.Name, decl.Doc, decl)
			case *ast.ValueSpec:
				add(first.Names[0].Name, decl.Doc, decl)
			}
		}
	}
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if strings.HasPrefix(comment.Text, blockMark) {
				add("", nil, comment)
			}
		}
	}
	slices.SortFunc(all, func(a, b *declaration) int { return cmp.Compare(a.pos, b.pos) })
	return all
}

// declarationAt returns nil for a place outside the program.
func (p *program) declarationAt(pos token.Pos) *declaration {
	if at := slices.IndexFunc(p.declarations, func(d *declaration) bool { return d.contains(pos) }); at >= 0 {
		return p.declarations[at]
	}
	return nil
}

func (p *program) noteAnnotations(annotated *syntax.Package) {
	for _, decl := range annotated.Decls {
		block := p.declarationAt(decl.Pos)
		block.name, p.specNames[decl.Name.Name] = cmp.Or(block.name, decl.Name.Name), block
		for _, variant := range decl.Variants {
			p.specNames[variant.Name] = block
		}
		for _, v := range decl.Vars {
			for _, name := range v.Names {
				p.stateVars[name.Name] = append(p.stateVars[name.Name], block)
			}
		}
	}
	for _, contract := range annotated.Contracts {
		d := p.declarationAt(contract.Name.Pos())
		isFunction := p.Info.Defs[contract.Name].Parent() != nil // a method goes with its type
		d.isHelper = false
		d.isEntry = isFunction && slices.ContainsFunc(contract.Directives, func(line *syntax.Directive) bool { return line.Keyword == "implements" })
	}
}

func (p *program) readCode(d *declaration) {
	for node := range ast.Preorder(d.syntax) {
		if !d.contains(node.Pos()) {
			continue
		}
		switch node := node.(type) {
		case *ast.Ident:
			p.readName(d, node)
		case *ast.FuncDecl:
			if node.Recv != nil {
				receiver := p.Info.TypeOf(node.Recv.List[0].Type)
				if pointer, ok := receiver.(*types.Pointer); ok {
					receiver = pointer.Elem()
				}
				owner := p.declarationAt(receiver.(*types.Named).Obj().Pos())
				owner.needs = append(owner.needs, d)
			}
		case *ast.CompositeLit:
			fields, isStruct := p.Info.TypeOf(node).Underlying().(*types.Struct)
			for i, element := range node.Elts {
				if _, keyed := element.(*ast.KeyValueExpr); isStruct && !keyed {
					p.use(d, fields.Field(i))
				}
			}
		}
	}
}

func (p *program) readName(d *declaration, name *ast.Ident) {
	w, object := word{text: name.Name, offset: int(name.Pos() - d.pos), inCode: true}, p.Info.ObjectOf(name)
	if imported, ok := object.(*types.PkgName); ok {
		w.imported = imported.Imported().Path()
	} else if object == nil || object.Pkg() == p.Types { // the variable of a type switch has no object
		w.isOurs = true
		w.names = p.use(d, object)
	}
	if field, ok := p.Info.Defs[name].(*types.Var); ok && field.IsField() {
		p.fields[name.Name] = append(p.fields[name.Name], d)
	}
	d.words = append(d.words, w)
}

// use notes that a declaration names an object. For one of the package's scope, it returns the object's declaration.
func (p *program) use(d *declaration, object types.Object) *declaration {
	if object == nil || object.Pkg() != p.Types {
		return nil
	}
	owner := p.declarationAt(object.Pos())
	d.needs, d.usesNames = append(d.needs, owner), append(d.usesNames, goName{object.Name(), owner})
	if object.Parent() != p.Types.Scope() {
		return nil
	}
	return owner
}

// importNamed returns the path of the package that a file knows by a name, or "".
func importNamed(file *ast.File, name string) string {
	for _, spec := range file.Imports {
		if imported, _ := strconv.Unquote(spec.Path.Value); path.Base(imported) == name {
			return imported
		}
	}
	return ""
}
