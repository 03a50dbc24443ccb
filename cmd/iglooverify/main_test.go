package main

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// TestMain puts a copy of the test binary in PATH, as iglooverify.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"iglooverify": main})
}

func tool(t *testing.T) string {
	path, err := exec.LookPath("iglooverify")
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// need skips the test for want of a program, except in CI.
func need(t *testing.T, program string) {
	if _, err := exec.LookPath(program); err != nil && casetest.InCI() {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
}

// goEnv returns the settings that let the go command use its caches from another home.
func goEnv(t *testing.T) []string {
	env := []string{"GOTOOLCHAIN=local", "GOFLAGS=-buildvcs=false", "GOPROXY=off"}
	if !casetest.InCI() {
		env = append(env, "GOGC=400") // spares hundreds of short runs of the tool and of go their collections
	}
	names := []string{"GOCACHE", "GOMODCACHE"}
	values, err := exec.Command("go", append([]string{"env"}, names...)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	for i, value := range strings.Split(strings.TrimSpace(string(values)), "\n") {
		env = append(env, names[i]+"="+value)
	}
	return env
}

// TestScripts runs testdata/script. Each script starts in a module with the files of testdata/module.
func TestScripts(t *testing.T) {
	t.Parallel()
	vars := append(goEnv(t), "TOOL="+tool(t), "ROOT="+casetest.Root(), "IGLOOVERIFY_CACHE="+t.TempDir())
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, append(vars[:len(vars):len(vars)], "HOME="+t.TempDir())...)
			return os.CopyFS(env.WorkDir, os.DirFS("testdata/module"))
		},
		Condition: func(condition string) (bool, error) {
			program, ok := strings.CutPrefix(condition, "have:")
			_, err := exec.LookPath(program)
			if !ok || err != nil && casetest.InCI() {
				return false, fmt.Errorf("cannot meet the condition %s", condition)
			}
			return err == nil, nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status, "replace": replace, "damage": damage, "profile": profile},
	})
}

// status N command... runs a command that must exit with N.
func status(ts *testscript.TestScript, _ bool, args []string) {
	err, got := ts.Exec(args[1], args[2:]...), 0
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("the exit status is %d, want %s", got, args[0])
	}
	if strings.Contains(ts.ReadFile("stderr"), "goroutine ") {
		ts.Fatalf("a stack trace")
	}
}

// replace file old new changes every old in a file, which must have one. Both may use Go's escapes.
func replace(ts *testscript.TestScript, _ bool, args []string) {
	unescape := func(text string) string {
		text, err := strconv.Unquote(`"` + strings.ReplaceAll(text, `"`, `\"`) + `"`)
		ts.Check(err)
		return text
	}
	text, old := ts.ReadFile(args[0]), unescape(args[1])
	if !strings.Contains(text, old) {
		ts.Fatalf("%s has no %q", args[0], old)
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(text, old, unescape(args[2]))), 0o666))
}

// damage flip|truncate pattern changes the middle of each matching file, or cuts the file there.
func damage(ts *testscript.TestScript, _ bool, args []string) {
	names, _ := filepath.Glob(ts.MkAbs(args[1]))
	if len(names) == 0 {
		ts.Fatalf("nothing matches %s", args[1])
	}
	for _, name := range names {
		data := []byte(ts.ReadFile(name))
		if args[0] == "truncate" {
			data = data[:len(data)/2]
		} else {
			data[len(data)/2] ^= 1
		}
		ts.Check(os.WriteFile(name, data, 0o666))
	}
}

// profile file kind requires a complete profile, which is compressed and names its kinds of sample.
func profile(ts *testscript.TestScript, _ bool, args []string) {
	reader, err := gzip.NewReader(strings.NewReader(ts.ReadFile(args[0])))
	ts.Check(err)
	data, err := io.ReadAll(reader)
	ts.Check(err)
	if !strings.Contains(string(data), args[1]) {
		ts.Fatalf("%s has no samples of the kind %s", args[0], args[1])
	}
}
