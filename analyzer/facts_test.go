package analyzer

import (
	"bytes"
	"encoding/gob"
	"testing"

	"golang.org/x/tools/go/analysis"
	driver "golang.org/x/tools/go/analysis/checker"
	"golang.org/x/tools/go/packages"

	"github.com/iglooverify/iglooverify/internal/driver/check"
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
		summaries, manifests, types := 0, 0, 0
		for _, pkg := range unpack(facts.Packages) {
			if len(pkg.Manifest) == 0 && pkg.Path != "unsafe" {
				t.Errorf("%s has no manifest: %s", pkg.Path, pkg.Failure)
			}
			summaries, manifests, types = summaries+len(pkg.Effects), manifests+len(pkg.Manifest), types+len(pkg.Types)
		}
		t.Logf("%s: %d bytes, which unpack to %d of summaries, %d of manifests and %d of types", root.Package, encoded.Len(), summaries, manifests, types)
		const most = 500_000
		if encoded.Len() > most || manifests > summaries/5 || types > summaries/4 {
			t.Errorf("the facts of %s may take %d bytes, with manifests a fifth of the summaries and cgo's types a quarter", root.Package, most)
		}
	}
}

func TestDamagedFactsAreMissing(t *testing.T) {
	whole := pack(&check.Facts{Path: "dep", Effects: []byte("summaries")})
	cut := packedFacts{Path: whole.Path, Data: whole.Data[:len(whole.Data)/2]}
	facts := unpack([]packedFacts{whole, cut})
	if facts[0].Missing || string(facts[0].Effects) != "summaries" || !facts[1].Missing || facts[1].Path != "dep" {
		t.Errorf("whole facts unpack to %+v, and half of them to %+v", facts[0], facts[1])
	}
}
