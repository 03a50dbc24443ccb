package randprog

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/gen"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner"
)

// TestEveryReadyMadeOperationIsListed fails when the checker gains an operation that the random programs do not have.
func TestEveryReadyMadeOperationIsListed(t *testing.T) {
	source, err := os.ReadFile(filepath.Join(casetest.Root(), "internal", "library", "stdmodel", "ops", "ops.go"))
	if err != nil {
		t.Fatal(err)
	}
	declared := regexp.MustCompile(`(?m)^op (\w+)\(([^)]*)\)(?: \(([^)]*)\))?`).FindAllStringSubmatch(string(source), -1)
	if len(declared) == 0 {
		t.Fatal("ops.go declares no operation")
	}
	count := func(params string) int { return len(strings.Fields(params)) / 2 }
	for _, d := range declared {
		op, ok := gosrc.OperationNamed("igloo." + d[1])
		if !ok || len(op.Outputs) != count(d[2]) || len(op.Inputs) != count(d[3]) {
			t.Errorf("gosrc.Operations has %+v for %s; it also needs a stand-in in runner/spy and a rule in handles.txt", op, d[0])
		}
	}
}

// TestOracle runs small programs whose rightness is plain, and asks how each broke its specification.
func TestOracle(t *testing.T) {
	const (
		entry    = "//igloo:implements Spec(a, b, src)\nfunc Run(a, b int, src, dst net.Conn) {\n"
		handler  = "//igloo:implements Spec(r.ProtoMajor, r.ProtoMinor, w)\nfunc Run(w http.ResponseWriter, r *http.Request) {\n"
		read     = "on igloo.StreamRead(h, size) (data, ok)"
		write    = "on igloo.StreamWrite(h, data) (n, ok)"
		notFound = "on igloo.ResponseStatus(h, code) if code != 200"
		withMain = entry + "}\n//package:main\nfunc main() { Run(1, 2, nil, nil); os.Remove(\"f\") }"
	)
	tests := []struct{ name, clauses, code, want string }{
		{"a read", read + " if h == first", entry + "src.Read(make([]byte, 2)) }", ""},
		{"another handle", read + " if h == first", entry + "dst.Read(make([]byte, 2)) }", "performs igloo.StreamRead("},
		{"an adapter", read, entry + "io.TeeReader(src, dst).Read(make([]byte, 2)) }", "performs igloo.StreamWrite("},
		{"ReadFull is one step", "on igloo.StreamReadFull(h, size) (data, ok)", entry + "io.ReadFull(src, make([]byte, 9)) }", ""},
		{"bytes vary", read + "; on Send(v) if v != 81", entry + "p := []byte{0}; src.Read(p); send(int(p[0])) }", "performs Send(81)"},
		{"writes are short", write + "; on Send(v) if v != 1", entry + "n, _ := src.Write([]byte(\"ab\")); send(n) }", "performs Send(1)"},
		{"plain I/O", read, entry + "os.Chdir(\"d\") }", "performs os.Chdir"},
		{"printing and closing", read, entry + "fmt.Fprint(os.Stdout, 1); log.Print(1); src.Close() }", ""},
		{"the default logger", read, entry + "log.SetOutput(src); log.Print(1) }", `"1\n"`},
		{"the implicit 200", notFound, handler + "w.WriteHeader(102) }", ", 200)"},
		{"a final status", notFound, handler + "w.WriteHeader(404) }", ""},
		{"no clause for the status", write, handler + "}", ""},
		{"an operation in main", "on igloo.FileRemove(name) (ok)", withMain, "outside every entry"},
		{"plain I/O in main", read, withMain, ""},
	}
	var jobs []runner.Job
	for _, test := range tests {
		jobs = append(jobs, runner.Job{Code: test.code})
	}
	runs, err := runner.Run(jobs)
	if err != nil {
		t.Fatal(err)
	}
	for i, test := range tests {
		p := gosrc.Program{Code: test.code, Spec: "component Spec(a int, b int, first any) { " + test.clauses + " }\n"}
		got, err := breach(p, runs[i])
		if err != nil || len(runs[i]) == 0 || (got == "") != (test.want == "") || !strings.Contains(got, test.want) {
			t.Errorf("%s: %d runs give the breach %q and the error %v; want %q", test.name, len(runs[i]), got, err, test.want)
		}
	}
}

// TestCommandAgrees compares the checker in this process with the command, which loads real modules.
func TestCommandAgrees(t *testing.T) {
	if !casetest.InCI() {
		t.Skip("it builds the command; set IGLOOVERIFY_CI=1")
	}
	binary := filepath.Join(t.TempDir(), "iglooverify.exe")
	if out, err := exec.Command("go", "build", "-o", binary, filepath.Join(casetest.Root(), "cmd", "iglooverify")).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	t.Setenv("IGLOOVERIFY_CACHE", t.TempDir())
	command, err := Command(binary, 5*time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	cases, err := Campaign{Count: 40, Options: gen.Options{Family: gen.Boundary}}.Prepare()
	if err != nil {
		t.Fatal(err)
	}
	kinds := map[bool]int{}
	for _, c := range cases {
		got, want := command(c.Files()), InProcess(0)(c.Files())
		if got.Failure != "" || got.Accepted() != want.Accepted() {
			t.Errorf("the command says %q, and not %q, of\n%s", got.Kind(), want.Kind(), c.Source())
		}
		kinds[got.Accepted()]++
	}
	if len(kinds) < 2 {
		t.Errorf("all the verdicts are alike: %v", kinds)
	}
}
