package link

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"sync"

	"golang.org/x/tools/go/gcexportdata"
)

// Supply is what a driver has at hand of the packages below the one that it checks. Each function takes an import path.
type Supply struct {
	ReadFile func(path, name string) ([]byte, error)
	Export   func(path string) []byte         // the package's types as gcexportdata writes them, or nil
	Shared   func(path string) *types.Package // the result of reading those, complete and no longer changing, or nil
}

// A Linker links one package with any of those below it. It is safe for concurrent use.
type Linker struct {
	fset    *token.FileSet
	sizes   types.Sizes
	own     string
	supply  Supply
	entries map[string]*entry // of the package itself too
	paths   []string          // of the entries, sorted

	read *sync.Map // the paths of the packages whose source has been asked for
}

// An entry is one package, of which nothing is decoded or parsed until it is needed.
type entry struct {
	manifest func() *Manifest
	syntax   func() ([]*ast.File, error)
	text     func() *Text
	encoded  []byte
}

// New returns a linker for the package with a path and these files. It gets the encoded manifests of that package
// and of all below it, by path.
func New(fset *token.FileSet, sizes types.Sizes, path string, files []*ast.File, manifests map[string][]byte, supply Supply) *Linker {
	l := &Linker{fset: fset, sizes: sizes, own: path, supply: supply, entries: map[string]*entry{}, read: new(sync.Map)}
	for path, encoded := range manifests {
		l.entries[path] = &entry{
			manifest: sync.OnceValue(func() *Manifest { return Decode(encoded) }),
			syntax:   sync.OnceValues(func() ([]*ast.File, error) { return l.parse(path) }),
			text:     sync.OnceValue(func() *Text { return l.readText(path) }),
			encoded:  encoded,
		}
	}
	l.entries[path].syntax = func() ([]*ast.File, error) { return files, nil }
	l.paths = slices.Sorted(maps.Keys(l.entries))
	return l
}

// Paths returns those of the package and of all below it, in order.
func (l *Linker) Paths() []string {
	if l == nil {
		return nil
	}
	return slices.Clone(l.paths)
}

// Manifest returns a package's manifest, or an empty one. A nil Linker knows no package.
func (l *Linker) Manifest(path string) *Manifest {
	if l == nil || l.entries[path] == nil || l.entries[path].manifest() == nil {
		return &Manifest{}
	}
	return l.entries[path].manifest()
}

// Read returns the paths of the packages whose source has been asked for. A result that used the linker depends on them.
func (l *Linker) Read() (paths []string) {
	for path := range l.read.Range {
		paths = append(paths, path.(string))
	}
	slices.Sort(paths)
	return paths
}

// For returns the linker of a package below this one's. It knows only the packages below that one.
func (l *Linker) For(path string) *Linker {
	lower := *l
	lower.own, lower.entries = path, map[string]*entry{}
	for _, below := range l.Below(path) {
		lower.entries[below] = l.entries[below]
	}
	lower.paths = slices.Sorted(maps.Keys(lower.entries))
	return &lower
}

// Syntax returns the files of a package, or why they cannot be had.
func (l *Linker) Syntax(path string) ([]*ast.File, error) {
	if l == nil || l.entries[path] == nil {
		return nil, fmt.Errorf("the source of %s is not known", path)
	}
	return l.entries[path].syntax()
}

// Text returns a package's source without its layout, or nil if that cannot be read.
func (l *Linker) Text(path string) *Text {
	if l.entries[path] == nil {
		return nil
	}
	return l.entries[path].text()
}

func (l *Linker) readText(path string) *Text {
	files, err := l.Syntax(path)
	if err != nil {
		return nil
	}
	m := l.Manifest(path)
	contents, hash, err := m.read(func(name string) ([]byte, error) { return l.supply.ReadFile(path, name) })
	if err != nil || len(contents) != len(files) || !bytes.Equal(hash, m.Hash) {
		return nil
	}
	return textOf(l.fset, files, contents)
}

// Version returns bytes that change with any of a package's files. The caller's result depends on that source, as if it had read it.
func (l *Linker) Version(path string) []byte {
	if l.entries[path] == nil {
		return nil
	}
	l.read.Store(path, true)
	return l.Identity(path)
}

// Identity is Version, for a caller whose result does not depend on the source.
func (l *Linker) Identity(path string) []byte { return l.entries[path].encoded }

func (l *Linker) parse(path string) (files []*ast.File, err error) {
	l.read.Store(path, true)
	m := l.Manifest(path)
	contents, hash, err := m.read(func(name string) ([]byte, error) { return l.supply.ReadFile(path, name) })
	switch {
	case len(m.Files) == 0:
		err = errors.New("it uses cgo")
	case err == nil && !bytes.Equal(hash, m.Hash):
		err = errors.New("it has changed since it was compiled")
	}
	for i := 0; err == nil && i < len(contents); i++ {
		var file *ast.File
		file, err = parser.ParseFile(l.fset, m.locate(m.Files[i]), contents[i], parser.ParseComments|parser.SkipObjectResolution)
		files = append(files, file)
	}
	if err != nil {
		return nil, fmt.Errorf("the source of %s cannot be read: %w", path, err)
	}
	return files, nil
}

// Link returns the packages with these paths and the linker's own, each after those that it imports.
// Their types agree with each other, and with no earlier result.
func (l *Linker) Link(paths []string) ([]Package, error) {
	if l == nil {
		return nil, errors.New("the source of other packages is not known")
	}
	j := &job{Linker: l, wanted: map[string]bool{l.own: true}, needed: map[string]bool{}, renewed: map[string]bool{}, types: map[string]*types.Package{}}
	for _, path := range paths {
		j.wanted[path] = true
	}
	order := l.Below(l.own)
	for _, path := range slices.Backward(order) {
		j.plan(path)
	}
	for _, path := range order {
		if err := j.load(path); err != nil {
			return nil, err
		}
	}
	return j.linked, nil
}

// Below returns a package and all that it imports, directly or not, each after its own imports.
func (l *Linker) Below(top string) (order []string) {
	seen := map[string]bool{}
	var visit func(string)
	visit = func(path string) {
		if seen[path] {
			return
		}
		seen[path] = true
		for _, imported := range l.Manifest(path).Imports {
			visit(imported)
		}
		order = append(order, path)
	}
	visit(top)
	return order
}

// A job is one call of Link.
type job struct {
	*Linker
	wanted  map[string]bool // with their bodies
	needed  map[string]bool // in full, since a source file imports them
	renewed map[string]bool // their types are not the driver's, since they or a package below them come from source
	types   map[string]*types.Package
	linked  []Package
}

// plan marks the imports of a package that must be checked from source. It comes after all packages above it.
func (j *job) plan(path string) {
	if j.wanted[path] || j.needed[path] && j.shared(path) == nil && j.supply.Export(path) == nil {
		for _, imported := range j.Manifest(path).Imports {
			j.needed[imported] = true
		}
	}
}

func (j *job) shared(path string) *types.Package {
	if j.supply.Shared == nil {
		return nil
	}
	return j.supply.Shared(path)
}

// load gives a package its types, in the cheapest way that agrees with those below it.
func (j *job) load(path string) (err error) {
	j.renewed[path] = j.wanted[path] || slices.ContainsFunc(j.Manifest(path).Imports, func(imported string) bool { return j.renewed[imported] })
	shared := j.shared(path)
	switch {
	case j.wanted[path]:
		return j.check(path, NewInfo())
	case shared != nil && !j.renewed[path]:
		j.types[path] = shared
	case shared == nil && !j.needed[path]:
	case j.supply.Export(path) != nil:
		j.types[path], err = gcexportdata.Read(bytes.NewReader(j.supply.Export(path)), j.fset, j.types, path)
	default:
		return j.check(path, nil)
	}
	return err
}

// check type-checks a package from source. With no info, it leaves out the bodies.
func (j *job) check(path string, info *types.Info) error {
	files, err := j.Syntax(path)
	if err != nil {
		return err
	}
	m := j.Manifest(path)
	config := types.Config{Importer: importer{j.types, m.Spelt}, Sizes: j.sizes, GoVersion: m.GoVersion, IgnoreFuncBodies: info == nil}
	j.types[path], err = config.Check(path, j.fset, files, info)
	if err != nil {
		return fmt.Errorf("the source of %s cannot be read: %w", path, err)
	}
	if info != nil {
		j.linked = append(j.linked, Package{files, j.types[path], info})
	}
	return nil
}

type importer struct {
	types map[string]*types.Package
	spelt map[string]string
}

func (i importer) Import(spelling string) (*types.Package, error) {
	if spelling == "unsafe" {
		return types.Unsafe, nil
	}
	if pkg := i.types[cmp.Or(i.spelt[spelling], spelling)]; pkg != nil {
		return pkg, nil
	}
	return nil, fmt.Errorf("no package %s", spelling)
}

// NewInfo returns a types.Info that records all that the stages read.
func NewInfo() *types.Info {
	return &types.Info{
		Types:        map[ast.Expr]types.TypeAndValue{},
		Defs:         map[*ast.Ident]types.Object{},
		Uses:         map[*ast.Ident]types.Object{},
		Implicits:    map[ast.Node]types.Object{},
		Instances:    map[*ast.Ident]types.Instance{},
		Scopes:       map[ast.Node]*types.Scope{},
		Selections:   map[*ast.SelectorExpr]*types.Selection{},
		FileVersions: map[*ast.File]string{},
	}
}
