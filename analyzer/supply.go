package analyzer

import (
	"bytes"
	"go/token"
	"go/types"
	"os"
	"sync"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/gcexportdata"

	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/gocode/link"
)

// supplyOf returns what a pass can give of the packages below its own. It has the whole types only of direct imports.
// Those of the others come from their source, which is on the disk, and so need not travel in the facts.
func supplyOf(pass *analysis.Pass, unit check.Unit, deps []*check.Facts) link.Supply {
	exports := sync.OnceValue(func() map[string]func() []byte {
		byPath := map[string]func() []byte{}
		for _, dep := range deps {
			byPath[dep.Path] = func() []byte { return dep.Types }
		}
		for _, imported := range importsOf(pass, unit.Files) {
			byPath[imported.Path()] = sync.OnceValue(func() []byte { return export(unit.Fset, imported) })
		}
		return byPath
	})
	return link.Supply{
		ReadFile: func(_, name string) ([]byte, error) { return os.ReadFile(name) },
		Export: func(path string) []byte {
			if get := exports()[path]; get != nil {
				return get()
			}
			return nil
		},
	}
}

// typesWithoutSource returns the export data of a package whose source will be gone, as that of one with cgo is.
func typesWithoutSource(unit check.Unit, facts *check.Facts) []byte {
	if manifest := link.Decode(facts.Manifest); manifest == nil || len(manifest.Files) > 0 {
		return nil
	}
	return export(unit.Fset, unit.Pkg)
}

func export(fset *token.FileSet, pkg *types.Package) []byte {
	var data bytes.Buffer
	if gcexportdata.Write(&data, fset, pkg) != nil {
		return nil
	}
	return data.Bytes()
}
