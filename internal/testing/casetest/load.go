package casetest

import (
	"fmt"
	"go/build"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/driver/load"
)

var goDirective = regexp.MustCompile(`(?m)^go (\S+)`)

// programOf does for files in memory what go list does for a module.
func (lib *library) programOf(files Files) (*load.Program, error) {
	program := &load.Program{Arch: lib.program.Arch, GoVersion: lib.program.GoVersion}
	program.ReadFile = func(name string) ([]byte, error) {
		if text, ok := files[name]; ok {
			return []byte(text), nil
		}
		return lib.program.ReadFile(name)
	}
	language := "go1.26"
	if match := goDirective.FindStringSubmatch(files["go.mod"]); match != nil {
		language = "go" + match[1]
	}
	own := map[string]*load.Package{}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			continue
		}
		importPath := path.Join(Module, path.Dir(name))
		if own[importPath] == nil {
			own[importPath] = &load.Package{Path: importPath, Module: moduleOf(files, path.Dir(name)), Dir: path.Dir(name), GoVersion: language}
			program.Roots = append(program.Roots, own[importPath])
		}
		own[importPath].Files = append(own[importPath].Files, name)
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if pkg := own[path.Join(Module, path.Dir(name))]; pkg != nil && strings.HasSuffix(name, "_"+program.Arch+".s") {
			pkg.Assembly = append(pkg.Assembly, name)
		}
	}

	var visit func(pkg *load.Package) error
	visit = func(pkg *load.Package) error {
		if slices.Contains(program.Packages, pkg) {
			return nil
		} else if pkg.Imports != nil {
			return fmt.Errorf("import cycle through %s", pkg.Path)
		}
		pkg.Imports = map[string]*load.Package{}
		for _, spelling := range importsOf(files, pkg.Files) {
			if imported := own[spelling]; imported != nil {
				if err := visit(imported); err != nil {
					return err
				}
				pkg.Imports[spelling] = imported
			} else if imported := lib.packages[spelling]; imported != nil && spelling != "unsafe" {
				pkg.Imports[spelling] = imported
			}
		}
		program.Packages = append(program.Packages, pkg)
		return nil
	}
	for _, pkg := range program.Roots {
		if err := visit(pkg); err != nil {
			return nil, err
		}
	}
	return program, nil
}

// moduleOf returns the path of the module of a folder, which is that of the nearest folder with a go.mod.
func moduleOf(files Files, dir string) string {
	for dir != "." && files[path.Join(dir, "go.mod")] == "" {
		dir = path.Dir(dir)
	}
	return path.Join(Module, dir)
}

// importsOf leaves syntax errors to the full parse.
func importsOf(files Files, names []string) []string {
	var spellings []string
	for _, name := range names {
		file, _ := parser.ParseFile(token.NewFileSet(), name, files[name], parser.ImportsOnly)
		for _, declaration := range file.Imports {
			spelling, _ := strconv.Unquote(declaration.Path.Value)
			spellings = append(spellings, spelling)
		}
	}
	return spellings
}

// ReadDir returns the Go files that a folder is built from.
func ReadDir(dir string) (Files, error) {
	entries, err := os.ReadDir(dir)
	files := Files{}
	for _, entry := range entries {
		name := entry.Name()
		if built, _ := build.Default.MatchFile(dir, name); built && strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go") {
			text, err := os.ReadFile(filepath.Join(dir, name))
			if err != nil {
				return nil, err
			}
			files[name] = string(text)
		}
	}
	return files, err
}
