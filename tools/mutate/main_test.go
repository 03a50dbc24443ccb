package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

const program = `package p

const limit = 9

//igloo:implements Echo()
func Run() {
	v, ok := tryRecv()
	if !ok {
		return
	}
	pass(v)
}

func pass(v int) {
	if v < limit {
		send(v + 0)
	}
}

func unchecked() int { return 1 }
`

const explained = `# A comment.
does less: it may leave a value out.
	Run: !ok => (!ok) || true
	Run: delete pass(v)
	pass: v < limit => (v < limit) && false
	pass: delete send(v + 0)

left open: the limit is no part of Echo.
	pass: v < limit => (v < limit) || true
	pass: v < limit => (v <= limit)
	pass: v < limit => v < (limit + 1)
`

func mutateProgram(t *testing.T, src, survivors string) (string, error) {
	dir := t.TempDir()
	os.Mkdir(filepath.Join(dir, "testdata"), 0o700)
	for name, text := range map[string]string{"run.go": src, "wire.go": casetest.Wire(), reasonsFile: survivors} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var out strings.Builder
	err := mutate(&out, dir)
	return strings.TrimPrefix(out.String(), dir), err
}

func TestCounts(t *testing.T) {
	const want = `: 3 of 10 mutants refused, 0 of them as undecided or not modelled; 0 more do not compile
  of those refused, 3 give one finding, 3 show a real run, and 0 more a conditional one
  condition: 1 of 5 refused
  constant: 1 of 2 refused
  deletion: 1 of 3 refused
  4 proved: does less
  3 proved: left open
`
	if got, err := mutateProgram(t, program, explained); got != want || err != nil {
		t.Errorf("%s%v\nwant%s", got, err, want)
	}
}

func TestFailures(t *testing.T) {
	for _, c := range []struct{ src, survivors, want string }{
		{program, strings.Replace(explained, "\tRun: delete pass(v)\n", "", 1), "run.go:11: proved, and no reason is given:\tRun: delete pass(v)"},
		{program, explained + "\tRun: delete return\n", "no such mutant is proved:\tRun: delete return"},
		{program, "\tRun: delete pass(v)\n", "survivors.txt:1: a mutant stands once, below its reason"},
		{strings.Replace(program, "v + 0", "v + 1", 1), explained, "it must be proved as it is\nrun.go:16:3: IG101"},
		{strings.Replace(program, "v + 0", "w", 1), explained, "undefined: w"},
	} {
		if _, err := mutateProgram(t, c.src, c.survivors); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v\nwant %q", err, c.want)
		}
	}
}

// TestEverySurvivorStillExists keeps the examples' lists from going stale between the long runs of the command.
func TestEverySurvivorStillExists(t *testing.T) {
	dirs, _ := filepath.Glob(filepath.Join(casetest.Root(), "examples", "*"))
	for _, dir := range dirs {
		files, err := casetest.ReadDir(dir)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil { // the command mutates only the examples of this module
			continue
		}
		listed, err := readReasons(filepath.Join(dir, reasonsFile))
		if err != nil || len(listed) == 0 {
			t.Fatalf("%s lists no survivors: %v", dir, err)
		}
		mutants, err := mutantsOf(files, func(place) bool { return true })
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range mutants {
			delete(listed, m.name())
		}
		for name := range listed {
			t.Errorf("the code has no mutant %q any more: run the command at the top of %s", name, filepath.Join(dir, reasonsFile))
		}
	}
}
