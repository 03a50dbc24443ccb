package standalone

import (
	"cmp"
	"go/types"

	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/gocode/link"
)

// supply returns what a proof of the package may ask of those below it. Their types must have been imported.
func (n *node) supply() link.Supply {
	return link.Supply{
		ReadFile: func(path, name string) ([]byte, error) { return cmp.Or(n.find(path), n).readFile(name) },
		Export:   func(path string) []byte { return n.find(path).entry.Export },
		Shared: func(path string) *types.Package {
			if dep := n.find(path); dep != nil {
				return dep.types
			}
			return nil
		},
	}
}

// find returns a package below n, or nil.
func (n *node) find(path string) *node {
	n.indexBelow.Do(func() {
		n.byPath = map[string]*node{}
		for _, dep := range n.below() {
			n.byPath[dep.Path] = dep
		}
	})
	return n.byPath[path]
}

// outsideOf returns the part of a package's manifest that proofs use without reading its source.
func outsideOf(facts *check.Facts) *link.Outside {
	if manifest := link.Decode(facts.Manifest); manifest != nil {
		return &manifest.Outside
	}
	return nil
}
