// Package spread moves the helpers of a one-package program into packages of their own, for tests. It changes names and
// imports only, so the program does what it did, and has the annotations that it had.
//
// A helper is a function with no contract that leads to no entry. Each gets a package, and so does each type, variable,
// constant, wrapper and block of the specification that one needs. Only what refers to each other in a cycle stays
// together, as a type and its methods do.
package spread

import (
	"cmp"
	"fmt"
	"go/token"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/support/graph"
	"github.com/iglooverify/iglooverify/internal/testing/compiletest"
)

// Helpers returns the files of the spread program. A moved declaration keeps its file's name, in a folder that is named
// after the first declaration there: receive of packet.go becomes Receive of receivepkg/packet.go.
// An exported name that would clash with another ends in X.
func Helpers(files map[string]string) (map[string]string, error) {
	compiled, err := compiletest.Compile(files)
	if err != nil {
		return nil, err
	}
	p := parse(compiled, files)
	p.place()
	return p.print(p.exportedNames()), nil
}

// place gives a folder to each declaration that moves.
func (p *program) place() {
	needs := func(d *declaration) []*declaration { return d.needs }
	var helpers []*declaration
	for _, d := range p.declarations {
		if d.isHelper && !slices.ContainsFunc(slices.Concat(graph.Components([]*declaration{d}, needs)...), (*declaration).isStart) {
			helpers = append(helpers, d)
		}
	}
	taken := map[string]bool{}
	for _, cycle := range graph.Components(helpers, needs) {
		first := slices.MinFunc(cycle, func(a, b *declaration) int { return cmp.Compare(a.pos, b.pos) })
		folder := strings.ToLower(first.name) + "pkg"
		for taken[folder] {
			folder += "x"
		}
		taken[folder] = true
		for _, d := range cycle {
			d.folder = folder
		}
	}
}

// exportedNames returns a new spelling for each Go name that is used from another package.
// An annotation's words are not resolved, so whatever is spelt alike is renamed alike.
func (p *program) exportedNames() map[string]string {
	renamed := map[string]string{}
	for _, d := range p.declarations {
		for _, name := range d.usesNames {
			if name.owner.folder == d.folder || token.IsExported(name.text) {
				continue
			}
			exported := strings.ToUpper(name.text[:1]) + name.text[1:]
			for p.spellings[exported] {
				exported += "X"
			}
			renamed[name.text] = exported
		}
	}
	return renamed
}

func (p *program) print(renamed map[string]string) map[string]string {
	bodies, imports := map[string]string{}, map[string]map[string]bool{}
	for _, d := range p.declarations {
		file := path.Join(d.folder, d.file)
		if imports[file] == nil {
			imports[file] = map[string]bool{}
		}
		addImport := func(path string, inCode bool) { imports[file][path] = imports[file][path] || inCode }
		text, at := "", 0
		for _, w := range d.words {
			spelling := w.text
			if w.isOurs {
				spelling = cmp.Or(renamed[w.text], w.text)
			}
			if w.imported != "" {
				addImport(w.imported, w.inCode)
			} else if w.names != nil && w.names.folder != d.folder {
				spelling = w.names.folder + "." + spelling
				addImport(compiletest.Module+"/"+w.names.folder, w.inCode)
			}
			text, at = text+d.text[at:w.offset]+spelling, w.offset+len(w.text)
		}
		for _, block := range d.readsStateOf {
			if block.folder != d.folder {
				addImport(compiletest.Module+"/"+block.folder, false)
			}
		}
		bodies[file] += "\n" + text + d.text[at:] + "\n"
	}
	files := map[string]string{}
	for file, body := range bodies {
		name := path.Dir(file)
		if name == "." {
			name = p.name
		}
		header := fmt.Sprintf("package %s\n\n", name)
		for _, path := range slices.Sorted(maps.Keys(imports[file])) {
			if imports[file][path] {
				header += "import " + strconv.Quote(path) + "\n"
			} else {
				header += "import _ " + strconv.Quote(path) + "\n"
			}
		}
		files[file] = header + body
	}
	return files
}
