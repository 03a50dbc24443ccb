package analyzer

import (
	"bytes"
	"encoding/gob"
	"testing"

	"golang.org/x/tools/go/analysis"
	driver "golang.org/x/tools/go/analysis/checker"
	"golang.org/x/tools/go/packages"
)

// The go command reads and hashes the facts of each import at every run, so their size is a cost even with a warm cache.
func TestFactsStaySmall(t *testing.T) {
	t.Parallel()
	// The first has cgo below it. The second lies outside the standard library, where manifests say more.
	loaded, err := packages.Load(&packages.Config{Mode: packages.LoadAllSyntax | packages.NeedModule}, "net/http", "golang.org/x/tools/go/ssa")
	if err != nil || packages.PrintErrors(loaded) > 0 || len(loaded) != 2 {
		t.Fatal("the packages cannot be loaded: ", err)
	}
	graph, err := driver.Analyze([]*analysis.Analyzer{Analyzer}, loaded, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, root := range graph.Roots {
		var facts transitiveFacts
		if !root.PackageFact(root.Package.Types, &facts) {
			t.Fatalf("%s has no facts: %v", root.Package, root.Err)
		}
		var encoded bytes.Buffer
		if err := gob.NewEncoder(&encoded).Encode(&facts); err != nil {
			t.Fatal(err)
		}
		manifests, types := 0, 0
		for _, pkg := range facts.Packages {
			if len(pkg.Manifest) == 0 && pkg.Path != "unsafe" {
				t.Errorf("%s has no manifest: %s", pkg.Path, pkg.Failure)
			}
			manifests, types = manifests+len(pkg.Manifest), types+len(pkg.Types)
		}
		const most = 1 << 20
		total := encoded.Len()
		t.Logf("%s: %d bytes for %d packages, with %d of manifests and %d of types", root.Package, total, len(facts.Packages), manifests, types)
		if total > most || manifests > total/8 || types > total/5 {
			t.Errorf("the facts of %s may take %d bytes, of which manifests an eighth and the types of cgo packages a fifth", root.Package, most)
		}
	}
}
