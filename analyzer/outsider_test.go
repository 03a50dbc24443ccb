package analyzer_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// TestOtherModule builds and runs testdata/outsider as a module of its own, to which our internal packages are closed.
func TestOtherModule(t *testing.T) {
	t.Parallel()
	const module = "github.com/iglooverify/iglooverify"
	root, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	read := func(name string) string {
		data, err := os.ReadFile(filepath.Join(root, name))
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	dir := t.TempDir()
	for name, text := range map[string]string{
		// With our own requirements and sums, the go command needs no network.
		"go.mod": strings.Replace(read("go.mod"), module, "example.com/outsider", 1) +
			"\nrequire " + module + " v0.0.0\n\nreplace " + module + " => " + strconv.Quote(root) + "\n",
		"go.sum":  read("go.sum"),
		"main.go": read("analyzer/testdata/outsider/main.go"),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	cmd := exec.Command("go", "run", ".")
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOPROXY=off", "GOWORK=off", "GOFLAGS=-buildvcs=false")
	got, err := cmd.CombinedOutput()
	const want = `p.Run proved: true
p.Run proved: false
p.go:17:3 IG101
p.Run proved: false
p.go:18:3 IG109
with no annotation: 0 findings
iglooverify 0 <nil>
iglooverify 1000 <nil>
`
	if err != nil || string(got) != want {
		t.Errorf("%v: it printed\n%s\nwant\n%s", err, got, want)
	}
}
