package analyzer

import (
	"bytes"
	"cmp"
	"compress/flate"
	"encoding/gob"
	"fmt"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/analysis"

	"github.com/iglooverify/iglooverify/internal/driver/check"
)

// transitiveFacts holds the facts of a package and of all packages below it, because drivers hand on only the
// package facts of direct imports.
type transitiveFacts struct {
	Packages []packedFacts
}

func (*transitiveFacts) AFact() {}

func (c *transitiveFacts) String() string {
	return fmt.Sprintf("igloo facts of %d packages", len(c.Packages))
}

// packedFacts are one package's facts, compressed. Even a run that analyzes nothing has the go command hash the facts
// of every package, each with those of all below it.
type packedFacts struct {
	Path     string
	Unusable bool // they are missing, or say why they could not be made
	Data     []byte
}

func pack(facts *check.Facts) packedFacts {
	var data bytes.Buffer
	compressor, _ := flate.NewWriter(&data, flate.DefaultCompression) // the level is valid
	_ = gob.NewEncoder(compressor).Encode(facts)                      // plain data, written to memory
	_ = compressor.Close()
	return packedFacts{facts.Path, facts.Missing || facts.Failure != "", data.Bytes()}
}

// unpack takes damaged facts for missing ones.
func unpack(packed []packedFacts) []*check.Facts {
	all := make([]*check.Facts, len(packed))
	for i, p := range packed {
		if gob.NewDecoder(flate.NewReader(bytes.NewReader(p.Data))).Decode(&all[i]) != nil {
			all[i] = &check.Facts{Path: p.Path, Missing: true}
		}
	}
	return all
}

// importFacts returns the facts of all packages below the unit, by path.
func importFacts(pass *analysis.Pass, unit check.Unit) []packedFacts {
	byPath := map[string]packedFacts{}
	for _, imported := range importsOf(pass, unit.Files) {
		var fact transitiveFacts
		if imported != types.Unsafe && imported.Path() != "C" && !pass.ImportPackageFact(imported, &fact) {
			// Nothing is known of it, not even whether it is annotated, so no proof above it may pass.
			fact.Packages = []packedFacts{pack(&check.Facts{Path: imported.Path(), Missing: true})}
		}
		for _, facts := range fact.Packages {
			if _, known := byPath[facts.Path]; !known || facts.Unusable {
				byPath[facts.Path] = facts
			}
		}
	}
	return slices.SortedFunc(maps.Values(byPath), func(a, b packedFacts) int { return cmp.Compare(a.Path, b.Path) })
}

// exportFacts hands on a package's facts, with those of all below it.
func exportFacts(pass *analysis.Pass, below []packedFacts, own *check.Facts) {
	pass.ExportPackageFact(&transitiveFacts{Packages: append(slices.Clip(below), pack(own))})
}
