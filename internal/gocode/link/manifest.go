// Package link type-checks a package again together with the sources of some packages below it, so that their
// functions have bodies that can be executed.
//
// A driver knows the packages below only by their exported types, which no function body can be checked against. So each
// package leaves a small Manifest in its facts, which says where its source is. A Linker reads that source when a
// proof asks for it, and makes a new set of types in which it and the package under check agree.
package link

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strconv"
)

// A Manifest is what a package says of its source to those above it.
type Manifest struct {
	Outside

	Dir       string
	Files     []string `json:",omitempty"` // relative to Dir where they lie in it; none if cgo has rewritten them
	Hash      []byte   // of the files' contents, so that a file which has changed since is not taken for them
	GoVersion string

	Declarations []byte `json:",omitempty"` // as in Text; none in the standard library
}

// Outside is the part of a Manifest that a proof may use without reading the source. An edit to a body seldom changes it.
type Outside struct {
	Module  string            `json:",omitempty"`
	Imports []string          `json:",omitempty"` // by path
	Spelt   map[string]string `json:",omitempty"` // the paths of the imports that are spelt otherwise, as vendored ones are
	Methods MethodFilter      `json:",omitempty"` // of the types whose values it may put into interfaces
	Assigns []Assignment      `json:",omitempty"`
}

// A Package is one with its syntax and types.
type Package struct {
	Files []*ast.File
	Types *types.Package
	Info  *types.Info
}

// Describe returns a package's manifest. With no read function, it says that there is no source.
func Describe(fset *token.FileSet, pkg Package, module string, std bool, read func(name string) ([]byte, error)) (*Manifest, error) {
	m := &Manifest{Outside: Outside{Module: module, Methods: methodsOf(pkg, std)}, GoVersion: pkg.Types.GoVersion()}
	if !std {
		m.Assigns = assignmentsOf(pkg)
	}
	m.listImports(pkg)
	if read == nil || len(pkg.Files) == 0 {
		return m, nil
	}
	m.Dir = filepath.Dir(fset.File(pkg.Files[0].FileStart).Name())
	for _, file := range pkg.Files {
		name := fset.File(file.FileStart).Name()
		if filepath.Dir(name) == m.Dir {
			name = filepath.Base(name)
		}
		m.Files = append(m.Files, name)
	}
	contents, hash, err := m.read(read)
	if err == nil && !std {
		m.Declarations = textOf(fset, pkg.Files, contents).Declarations
	}
	m.Hash = hash
	return m, err
}

func (m *Manifest) listImports(pkg Package) {
	for _, file := range pkg.Files {
		for _, declaration := range file.Imports {
			name := pkg.Info.PkgNameOf(declaration)
			if name == nil || name.Imported() == types.Unsafe {
				continue
			}
			path := name.Imported().Path()
			m.Imports = append(m.Imports, path)
			if spelling, _ := strconv.Unquote(declaration.Path.Value); spelling != path {
				if m.Spelt == nil {
					m.Spelt = map[string]string{}
				}
				m.Spelt[spelling] = path
			}
		}
	}
	slices.Sort(m.Imports)
	m.Imports = slices.Compact(m.Imports)
}

// hashSize is how many bytes of a hash are kept. Facts travel with every package, so they should be small.
const hashSize = 16

// read returns the contents of the files, and their hash.
func (m *Manifest) read(read func(name string) ([]byte, error)) (contents [][]byte, sum []byte, err error) {
	hash := sha256.New()
	for _, name := range m.Files {
		src, err := read(m.locate(name))
		if err != nil {
			return nil, nil, err
		}
		hash.Write(binary.AppendUvarint(nil, uint64(len(src))))
		hash.Write(src)
		contents = append(contents, src)
	}
	return contents, hash.Sum(nil)[:hashSize], nil
}

func (m *Manifest) locate(name string) string {
	if filepath.Base(name) == name {
		return filepath.Join(m.Dir, name)
	}
	return name
}

// Encode returns the manifest in the form that facts carry.
func (m *Manifest) Encode() []byte {
	encoded, _ := json.Marshal(m) // plain data
	return encoded
}

// Decode reads the result of Encode. It returns nil for anything else.
func Decode(encoded []byte) *Manifest {
	m := new(Manifest)
	if json.Unmarshal(encoded, m) != nil {
		return nil
	}
	return m
}
