package main

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// A project is a copy of testdata/module, in which real programs are run.
type project struct {
	t   *testing.T
	dir string
	env []string
}

func newProject(t *testing.T) *project {
	p := &project{t: t, dir: filepath.Join(t.TempDir(), "a project")}
	// In a git hook, git's own variables would lead the tests' git to the wrong repository.
	p.env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "GIT") })
	p.env = slices.Concat(p.env, goEnv(t), []string{"IGLOOVERIFY_CACHE=" + t.TempDir()})
	if err := os.CopyFS(p.dir, os.DirFS("testdata/module")); err != nil {
		t.Fatal(err)
	}
	return p
}

func read(t *testing.T, name ...string) string {
	data, err := os.ReadFile(filepath.Join(name...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func (p *project) write(name, text string) {
	name = filepath.Join(p.dir, name)
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		p.t.Fatal(err)
	}
	if err := os.WriteFile(name, []byte(text), 0o777); err != nil {
		p.t.Fatal(err)
	}
}

func (p *project) replace(name, old, new string) {
	p.write(name, strings.ReplaceAll(read(p.t, p.dir, name), old, new))
}

func (p *project) command(args ...string) *exec.Cmd {
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir, cmd.Env = p.dir, p.env
	return cmd
}

func (p *project) run(status int, args ...string) string {
	p.t.Helper()
	cmd := p.command(args...)
	output, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != status {
		p.t.Fatalf("%v: %v, want exit status %d\n%s", args, err, status, output)
	}
	return string(output)
}

// addFaults adds testdata/drivers.txtar, and returns the findings that it marks.
func (p *project) addFaults() (want []string) {
	cgo := strings.TrimSpace(p.run(0, "go", "env", "CGO_ENABLED")) == "1"
	for _, file := range txtar.Parse([]byte(read(p.t, "testdata/drivers.txtar"))).Files {
		if strings.Contains(string(file.Data), `import "C"`) && !cgo && !casetest.InCI() {
			continue
		}
		p.write(file.Name, string(file.Data))
		for i, line := range strings.Split(string(file.Data), "\n") {
			_, codes, _ := strings.Cut(line, "// want ")
			for code := range strings.FieldsSeq(codes) {
				want = append(want, fmt.Sprintf("%s:%d %s", file.Name, i+1, code))
			}
		}
	}
	slices.Sort(want)
	return want
}

var findingLine = regexp.MustCompile(`(?m)^(\S+\.go):(\d+):(\d+): (IG\d+): (.*?)(?: \(iglooverify\))?$`)

// findings returns the first line of each finding in a driver's output, and its file, line and code.
func findings(output string) (lines, places []string) {
	for _, match := range findingLine.FindAllStringSubmatch(output, -1) {
		file := filepath.ToSlash(filepath.Clean(match[1]))
		if line := fmt.Sprint(file, match[2:]); !slices.Contains(lines, line) {
			lines, places = append(lines, line), append(places, fmt.Sprintf("%s:%s %s", file, match[2], match[4]))
		}
	}
	slices.Sort(lines)
	slices.Sort(places)
	return lines, places
}

func TestDriversAgree(t *testing.T) {
	t.Parallel()
	alone := newProject(t)
	wantPlaces := alone.addFaults()
	output := alone.run(2, tool(t), "./...")
	want, places := findings(output)
	if !slices.Equal(places, wantPlaces) {
		t.Fatalf("the findings are\n%q, want\n%q\n%s", places, wantPlaces, output)
	}
	for name, driver := range map[string]func(*project) (check func(status int) string){
		"vet": vetDriver, "golangci-lint": golangciDriver, "pre-commit": preCommitDriver,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := newProject(t)
			check := driver(p)
			check(0)

			p.replace("wire/wire.go", "v > 0", "v > 1")
			if _, places := findings(check(1)); !slices.Equal(places, []string{"node/node.go:8 IG101"}) {
				t.Errorf("after a change to the specification below node, the findings are %q", places)
			}
			p.replace("wire/wire.go", "v > 1", "v > 0")

			p.addFaults()
			for _, cache := range []string{"cold", "warm"} {
				output := check(1)
				if got, _ := findings(output); !slices.Equal(got, want) {
					t.Errorf("with a %s cache, the findings are\n%s\nwant\n%s", cache, output, strings.Join(want, "\n"))
				}
			}
		})
	}
}

func vetDriver(p *project) func(int) string {
	return func(status int) string { return p.run(status, "go", "vet", "-vettool="+tool(p.t), "./...") }
}

func golangciDriver(p *project) func(int) string {
	binary := os.Getenv("IGLOOVERIFY_GOLANGCI")
	if binary == "" && !casetest.InCI() {
		p.t.Skip("set IGLOOVERIFY_GOLANGCI to the output of golangci/build.sh")
	} else if binary == "" {
		binary = filepath.Join(p.t.TempDir(), "custom-gcl")
		if output, err := exec.Command(filepath.Join(casetest.Root(), "golangci", "build.sh"), binary).CombinedOutput(); err != nil {
			p.t.Fatalf("%v\n%s", err, output)
		}
	}
	p.write(".golangci.yml", read(p.t, casetest.Root(), "golangci", ".golangci.yml"))
	p.env = append(p.env, "GOLANGCI_LINT_CACHE="+p.t.TempDir())
	return func(status int) string {
		return p.run(status, binary, "run", "--allow-parallel-runners", "--enable-only=iglooverify", "./...")
	}
}

func preCommitDriver(p *project) func(int) string {
	if !casetest.InCI() {
		p.t.Skip("pre-commit builds the whole tool again, so this runs only with IGLOOVERIFY_CI=1")
	}
	need(p.t, "git")
	need(p.t, "pre-commit")
	p.env = append(p.env, "PRE_COMMIT_HOME="+p.t.TempDir(), "GIT_CONFIG_GLOBAL="+os.DevNull,
		"GIT_AUTHOR_NAME=test", "GIT_AUTHOR_EMAIL=test@example.com", "GIT_COMMITTER_NAME=test", "GIT_COMMITTER_EMAIL=test@example.com")

	// The hook's repository is a commit of this work tree, so that the test sees changes not yet committed.
	hooks := &project{t: p.t, dir: p.t.TempDir(), env: p.env}
	err := fs.WalkDir(os.DirFS(casetest.Root()), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (entry.Name() == ".git" || entry.Name() == "testdata") {
			return fs.SkipDir
		}
		if err == nil && entry.Type().IsRegular() && name != ".git" {
			hooks.write(name, read(p.t, casetest.Root(), name))
		}
		return err
	})
	if err != nil {
		p.t.Fatal(err)
	}
	hooks.run(0, "git", "init", "-q")
	hooks.run(0, "git", "add", ".")
	hooks.run(0, "git", "commit", "-qm", "hooks")
	revision := strings.TrimSpace(hooks.run(0, "git", "rev-parse", "HEAD"))

	p.write(".pre-commit-config.yaml", fmt.Sprintf("repos:\n- repo: file://%s\n  rev: %q\n  hooks:\n  - id: iglooverify\n", hooks.dir, revision))
	p.run(0, "git", "init", "-q")
	p.run(0, "pre-commit", "install")
	return func(status int) string {
		p.run(0, "git", "add", ".")
		return p.run(status, "git", "commit", "-m", "a change")
	}
}
