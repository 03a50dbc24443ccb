package check

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"sync"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
)

// Facts are what a package tells those above it. They are flat, so that drivers can carry them cheaply,
// and are decoded only for a proof.
type Facts struct {
	Path      string
	Effects   []byte
	Manifest  []byte // where its source is, as package link writes it
	Types     []byte // its export data, only from a driver that could not get that again otherwise
	Spec      []byte // empty if it declares nothing
	Malformed bool   // its annotations could not be read, so nothing above it can be proved
	Missing   bool   // the driver lost its facts
	Failure   string // why it has no Effects

	decode  sync.Once
	decoded *spec.Package
	err     error
}

// Annotated reports whether the package has annotations, right or wrong, or may have.
func (f *Facts) Annotated() bool { return len(f.Spec) > 0 || f.Malformed || f.Missing }

// Specification returns the package's specification, or nil if it has none.
func (f *Facts) Specification() (*spec.Package, error) {
	f.decode.Do(func() {
		if len(f.Spec) > 0 {
			f.decoded, f.err = decodeSpec(f.Spec)
		}
	})
	return f.decoded, f.err
}

// setSpec encodes the specification. With cgo, a copy is encoded whose spans are those of the original files.
func (f *Facts) setSpec(unit Unit, pkg *spec.Package) (err error) {
	f.Spec, err = encodeSpec(pkg)
	if err != nil || !usesCgo(unit) {
		return err
	}
	pkg, err = decodeSpec(f.Spec)
	if err != nil {
		return err
	}
	restoreCgoSpans(unit, pkg)
	f.Spec, err = encodeSpec(pkg)
	return err
}

func encodeSpec(pkg *spec.Package) ([]byte, error) {
	var encoded bytes.Buffer
	err := gob.NewEncoder(&encoded).Encode(pkg)
	return encoded.Bytes(), err
}

func decodeSpec(encoded []byte) (*spec.Package, error) {
	pkg := new(spec.Package)
	return pkg, gob.NewDecoder(bytes.NewReader(encoded)).Decode(pkg)
}

// World gathers the specifications of the packages.
func World(packages []*Facts) (spec.World, error) {
	world := spec.World{stdmodel.Path: stdmodel.Spec()}
	for _, facts := range packages {
		pkg, err := facts.Specification()
		if err != nil {
			return nil, fmt.Errorf("the specification of %s: %w", facts.Path, err)
		}
		if pkg != nil {
			world[facts.Path] = pkg
		}
	}
	return world, nil
}

// Index gathers the effect summaries of the packages.
func Index(packages []*Facts) *effects.Index {
	index := effects.NewIndex()
	for _, facts := range packages {
		if len(facts.Effects) > 0 {
			index.Add(facts.Path, facts.Effects)
		}
	}
	return index
}
