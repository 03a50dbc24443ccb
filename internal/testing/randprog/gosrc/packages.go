package gosrc

import (
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"maps"
	"path"
	"slices"
	"strings"
)

// Module is the path of a program's main module.
const Module = "example.com/m"

// A Package is a place for declarations.
type Package struct {
	Name, Path, File string
	alias            string // what its importers call it
}

// Packages lists the places, each after those that it may import. The first two are a module of their own, and so are not checked.
var Packages = []Package{
	Core: {"core", Module + "/dep/core", "dep/core/core.go", "core"},
	Dep:  {"dep", Module + "/dep", "dep/dep.go", "dep"},
	Lib:  {"lib", Module + "/lib", "lib/lib.go", "lib"},
	Home: {"p", Module, "run.go", "app"},
	Plug: {"plug", Module + "/plug", "plug/plug.go", "plug"},
	Main: {"main", Module + "/cmd", "cmd/main.go", ""},
}

// The indexes of Packages.
const (
	Core = iota
	Dep
	Lib
	Home
	Plug
	Main
)

// MarkerPrefix starts each marker line.
const MarkerPrefix = "//package:"

// Marker returns the line that starts the package's part of a program's code. The code starts in Home.
func (pkg Package) Marker() string { return MarkerPrefix + pkg.Name }

// SpecMarker is a line that puts the specification into the package where it stands. With none, it is in Home.
const SpecMarker = "//specification:here"

// sections returns the code of each package.
func (p Program) sections() []string {
	sections := make([]string, len(Packages))
	parts := strings.Split(p.Code, MarkerPrefix)
	sections[Home] = strings.TrimSpace(parts[0])
	for _, part := range parts[1:] {
		name, code, _ := strings.Cut(part, "\n")
		sections[slices.IndexFunc(Packages, func(pkg Package) bool { return pkg.Name == name })] = strings.TrimSpace(code)
	}
	return sections
}

// Has reports whether the program has declarations in one of the Packages.
func (p Program) Has(pkg int) bool { return p.sections()[pkg] != "" }

// Files returns what the checker is given, by file name. The program must parse.
func (p Program) Files() map[string]string {
	files, err := p.split()
	if err != nil {
		panic(err)
	}
	return files
}

// Source returns all the program's files as one text, in the form of a txtar archive.
func (p Program) Source() string {
	var text strings.Builder
	files := p.Files()
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(files))) {
		text.WriteString("-- " + name + " --\n" + files[name])
	}
	return text.String()
}

func (p Program) split() (map[string]string, error) {
	sections := p.sections()
	owners, err := qualify(sections)
	if err != nil {
		return nil, err
	}
	paths := map[string]string{}
	for _, pkg := range Packages {
		paths[pkg.alias] = pkg.Path
	}
	blocks := p.annotate(sections, owners)

	files := map[string]string{}
	for i, pkg := range Packages {
		code := sections[i]
		imports := Imports(code, paths)
		if blocks[i] != "" {
			code = "/*igloo\n" + blocks[i] + "\n*/\n\n" + code
		}
		annotations := blocks[i] + "\n" + strings.Join(performsLine.FindAllString(code, -1), "\n")
		needed := imported(strings.ReplaceAll(annotations, "//igloo:", ""), paths)
		// Main links the whole program. And a ready-made operation is switched on only in the importers of the package that names it.
		for _, lower := range Packages {
			if i == Main && files[lower.File] != "" {
				needed = append(needed, lower.Path)
			}
		}
		for _, named := range needed {
			if !strings.Contains(imports, `"`+named+`"`) {
				imports += "import _ \"" + named + "\"\n"
			}
		}
		if code != "" {
			files[pkg.File] = "package " + pkg.Name + "\n\n" + imports + "\n" + strings.TrimSpace(code) + "\n"
		}
	}
	if sections[Core]+sections[Dep] != "" {
		dep := Packages[Dep].Path
		files["dep/go.mod"] = "module " + dep + "\n\ngo 1.26\n"
		files["go.mod"] = "module " + Module + "\n\ngo 1.26\n\nrequire " + dep + " v0.0.0\n\nreplace " + dep + " => ./dep\n"
	}
	return files, nil
}

// qualify puts its package before each name that a section uses of another, and returns the package of each name.
// No local variable, field or method is named like a package-level declaration, so the syntax is enough.
func qualify(sections []string) (map[string]int, error) {
	const header = "package p\n"
	owners, trees := map[string]int{}, map[int]*ast.File{}
	if strings.Join(sections, "") == sections[Home] {
		return owners, nil
	}
	for i, code := range sections {
		file, err := parser.ParseFile(token.NewFileSet(), "", header+code, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		trees[i] = file
		for _, decl := range file.Decls {
			for _, name := range Declared(decl) {
				owners[name] = i
			}
		}
	}
	delete(owners, "_")
	for i, file := range trees {
		var edits []Edit
		var visit func(n ast.Node) bool
		visit = func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.SelectorExpr:
				ast.Inspect(n.X, visit)
				return false
			case *ast.Ident:
				if owner, ok := owners[n.Name]; ok && owner != i {
					at := int(n.Pos()-file.FileStart) - len(header)
					edits = append(edits, Edit{at, at, Packages[owner].alias + "."})
				}
			}
			return true
		}
		ast.Inspect(file, visit)
		sections[i] = Apply(sections[i], edits)
	}
	return owners, nil
}

var libraries = []string{
	"bufio", "bytes", "cmp", "compress/bzip2", "compress/flate", "compress/gzip", "compress/lzw", "compress/zlib",
	"container/heap", "container/list", "context", "crypto/tls", "database/sql", "database/sql/driver",
	"encoding/base32", "encoding/base64", "encoding/binary", "encoding/csv", "encoding/gob", "encoding/hex", "encoding/json", "encoding/xml",
	"errors", "flag", "fmt", "hash/crc32", "io", "iter", "log", "log/slog", "maps", "math", "math/bits", "net", "net/http",
	"net/netip", "net/rpc", "net/textproto", "os", "reflect", "runtime", "slices", "sort", "strconv", "strings", "sync", "sync/atomic",
	"text/tabwriter", "time", "unicode/utf8", "unsafe",
}

// imported returns the paths of the libraries that code names, and of the other packages, which are given by name.
// No variable is named like a package.
func imported(code string, others map[string]string) []string {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(code)), []byte(code), nil, 0)
	qualifiers, last := map[string]bool{}, ""
	for _, tok, lit := s.Scan(); tok != token.EOF; _, tok, lit = s.Scan() {
		if tok == token.PERIOD && last != "" {
			qualifiers[last] = true
		}
		last = lit
	}
	paths := slices.DeleteFunc(slices.Clone(libraries), func(library string) bool { return !qualifiers[path.Base(library)] })
	for _, name := range slices.Sorted(maps.Keys(others)) {
		if qualifiers[name] {
			paths = append(paths, others[name])
		}
	}
	return paths
}

// Imports returns the import declarations that code needs, of the libraries and of other packages, given by name.
func Imports(code string, others map[string]string) string {
	var out strings.Builder
	for _, imported := range imported(code, others) {
		alias := ""
		if imported == Module {
			alias = Packages[Home].alias + " "
		}
		out.WriteString("import " + alias + "\"" + imported + "\"\n")
	}
	return out.String()
}
