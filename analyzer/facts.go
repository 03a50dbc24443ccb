package analyzer

import (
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
	Packages []*check.Facts
}

func (*transitiveFacts) AFact() {}

func (c *transitiveFacts) String() string {
	return fmt.Sprintf("igloo facts of %d packages", len(c.Packages))
}

// importFacts returns the facts of all packages below the unit, by path.
func importFacts(pass *analysis.Pass, unit check.Unit) []*check.Facts {
	byPath := map[string]*check.Facts{}
	for _, imported := range importsOf(pass, unit.Files) {
		var fact transitiveFacts
		if imported != types.Unsafe && imported.Path() != "C" && !pass.ImportPackageFact(imported, &fact) {
			// Nothing is known of it, not even whether it is annotated, so no proof above it may pass.
			fact.Packages = []*check.Facts{{Path: imported.Path(), Missing: true}}
		}
		for _, facts := range fact.Packages {
			if old := byPath[facts.Path]; old == nil || facts.Missing || facts.Failure != "" {
				byPath[facts.Path] = facts
			}
		}
	}
	deps := make([]*check.Facts, 0, len(byPath))
	for _, path := range slices.Sorted(maps.Keys(byPath)) {
		deps = append(deps, byPath[path])
	}
	return deps
}
