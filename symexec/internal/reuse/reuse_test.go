package reuse_test

import (
	"encoding/json"
	"flag"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

var service = casetest.Files{
	"util/util.go": `package util

var limit = 7

func Seven() int { return limit }

func Same(v int) int { return v }

func Spare() int { return 0 }
`,
	"run.go": `package p

import (
	"io"
	"os"

	"example.com/m/util"
)

//igloo:implements Only(7)
func Limit() { send(util.Seven()) }

//igloo:implements Echo()
func Relay() { send(util.Same(recv())) }

//igloo:implements Count()
func Alone(c io.Closer) {
	//igloo:ignore io a mark
	os.Remove("mark")
	c.Close()
	for i := 0; i < 1000; i++ {
		send(i)
	}
}
`,
}

func check(t *testing.T, files casetest.Files, store *cache.Cache) (reports []finding.Report, again []string) {
	t.Helper()
	run, err := casetest.Run(casetest.WithWire(files), casetest.Options{Solver: prover.Builtin(), Cache: store})
	if err != nil {
		t.Fatal(err)
	}
	for _, pkg := range run.Packages {
		report := pkg.Report
		report.Proofs = slices.Clone(report.Proofs)
		for i, proof := range report.Proofs {
			if !proof.Cached && !pkg.Cached {
				again = append(again, strings.TrimPrefix(proof.Func, casetest.Module+"."))
			}
			report.Proofs[i].Cached = false
		}
		reports = append(reports, report)
	}
	return reports, again
}

// checkBothWays returns the roots that were proved again, and requires what a run with no cache gives.
func checkBothWays(t *testing.T, files casetest.Files, store *cache.Cache) (again []string) {
	t.Helper()
	got, again := check(t, files, store)
	want, _ := check(t, files, nil)
	if got, want := describe(got), describe(want); got != want {
		t.Fatalf("with the cache:\n%s\nand without:\n%s", got, want)
	}
	return again
}

// describe spells reports out. It makes no difference between nil and empty, which the cache does not keep.
func describe(reports []finding.Report) string {
	text, _ := json.Marshal(reports)
	return strings.ReplaceAll(string(text), "[]", "null")
}

func TestAnEditProvesAgainOnlyWhatDependsOnIt(t *testing.T) {
	for _, edit := range []struct{ name, file, old, new, again string }{
		{"lines move", "run.go", "import (", "// Moved.\n\nimport (", ""},
		{"lines move in a body", "run.go", "\tc.Close()", "\n\t// Why.\n\tc.Close( )", ""},
		{"lines move below", "util/util.go", "var limit", "\n\nvar limit", ""},
		{"a function that nothing calls", "util/util.go", "return 0", "return 1", ""},
		{"a helper", "util/util.go", "return v }", "return v + 0 }", "Relay"},
		{"a helper becomes wrong", "util/util.go", "return v }", "return v + 1 }", "Relay"},
		{"a variable is assigned", "util/util.go", "return 0", "limit++; return 0", "Limit"},
		{"an entry", "run.go", "i < 1000", "i < 999", "Alone"},
		{"a contract", "run.go", "Only(7)", "Only(8)", "Limit"},
		{"an ignore goes", "run.go", "//igloo:ignore io a mark", "", "Limit Relay Alone"},
		{"a declaration", "util/util.go", "limit = 7", "limit = 8", "Limit Relay Alone"},
	} {
		t.Run(edit.name, func(t *testing.T) {
			t.Parallel()
			store, files := cache.Open(t.TempDir()), maps.Clone(service)
			if _, again := check(t, files, store); len(again) != 3 {
				t.Fatalf("the first run proves %v", again)
			}
			files[edit.file] = strings.Replace(files[edit.file], edit.old, edit.new, 1)
			if again := strings.Join(checkBothWays(t, files, store), " "); again != edit.again || maps.Equal(files, service) {
				t.Errorf("proved again: %q, want %q", again, edit.again)
			}
		})
	}
}

var groups = flag.String("groups", "program", "a pattern for the groups of cases whose twins serve as edits")

// The twins of the cases are edits that matter. They come in a random order, between moves of all lines.
func TestRandomEditsServeNoStaleProof(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(casetest.Root(), "testdata", "cases", *groups, "*.txtar"))
	if len(paths) == 0 {
		t.Fatal("no cases")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			c, err := casetest.ReadCase(path)
			if err != nil {
				t.Fatal(err)
			}
			store, random := cache.Open(t.TempDir()), rand.New(rand.NewPCG(1, uint64(len(c.Twins))))
			check(t, c.Files, store)
			edits := random.Perm(len(c.Twins))
			if !casetest.InCI() { // each edit costs two refusals
				edits = edits[:min(len(edits), 1)]
			}
			for _, i := range edits {
				if random.IntN(2) == 0 {
					checkBothWays(t, moved(c.Files, random), store)
				}
				checkBothWays(t, moved(c.With(c.Twins[i]), random), store)
			}
		})
	}
}

func moved(files casetest.Files, random *rand.Rand) casetest.Files {
	files = maps.Clone(files)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if strings.HasSuffix(name, ".go") && random.IntN(3) == 0 {
			files[name] = strings.Repeat("\n", 1+random.IntN(3)) + files[name]
		}
	}
	return files
}
