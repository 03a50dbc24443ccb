// Package runner compiles many random programs into one binary, runs each on many inputs, and returns
// the traces.
package runner

import (
	"bytes"
	"context"
	"embed"
	"encoding/gob"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
)

// A build is a module with this package's path, so that the copies of env and spy import each other as they do here.
const module = "github.com/iglooverify/iglooverify/internal/testing/randprog/runner"

//go:embed env/*.go spy/*.go
var worldFiles embed.FS

//go:embed wire.go.txt
var wire string

// A Job is the Go declarations of one program, and the seed of its inputs.
type Job struct {
	Code   string
	Seed   uint64
	Script *env.Script // or nil
}

// Run returns the runs of each job. A program that kills the process, as a fatal error does, has none.
func Run(jobs []Job) ([][]env.Run, error) {
	dir, err := os.MkdirTemp("", "randprog")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	if err := writeModule(dir, jobs); err != nil {
		return nil, err
	}
	// The optimiser is off because it has been seen to miscompile such programs.
	binary := filepath.Join(dir, "batch.exe")
	build := exec.Command("go", "build", "-trimpath", "-buildvcs=false", "-gcflags=-N -l -dwarf=false", "-ldflags=-s -w", "-o", binary)
	build.Dir = dir
	build.Env = append(os.Environ(), "GOFLAGS=", "GOWORK=off", "CGO_ENABLED=0", "GOGC=400")
	if out, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("compiling random programs: %v\n%s", err, out)
	}

	var runs [][]env.Run
	var cause bytes.Buffer
	for deaths := 0; len(runs) < len(jobs); deaths++ {
		if deaths > 10 {
			return nil, fmt.Errorf("%d random programs killed their process; the last was\n%s\n%.1000s", deaths, jobs[len(runs)-1].Code, &cause)
		}
		cause.Reset()
		more, err := execute(binary, len(runs), &cause)
		if err != nil {
			return nil, err
		}
		runs = append(runs, more...)
		if len(runs) < len(jobs) {
			runs = append(runs, nil)
		}
	}
	return runs, nil
}

// execute returns the runs of the programs from first on, up to one that kills the process.
func execute(binary string, first int, stderr io.Writer) ([][]env.Run, error) {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, binary, fmt.Sprint(first))
	cmd.Stderr = stderr
	out, err := cmd.Output()
	if err != nil && cmd.ProcessState == nil {
		return nil, err
	}
	var all [][]env.Run
	for decoder := gob.NewDecoder(bytes.NewReader(out)); ; {
		var runs []env.Run
		if decoder.Decode(&runs) != nil {
			return all, nil
		}
		all = append(all, runs)
	}
}

func writeModule(dir string, jobs []Job) error {
	var code, table strings.Builder
	for i, job := range jobs {
		unit, err := instrument(job.Code, fmt.Sprint("_", i))
		if err != nil {
			return fmt.Errorf("%v in\n%s", err, job.Code)
		}
		code.WriteString(unit.code + "\n")
		fmt.Fprintf(&table, "{Entry: %s, Main: %s, Makers: []any{%s}, Seed: %d, Hints: %#v, Script: %#v},\n",
			unit.entry, unit.main, strings.Join(unit.makers, ", "), job.Seed, unit.hints, job.Script)
	}
	text := fmt.Sprintf("%s\nvar programs = []env.Program{\n%s}\nfunc main() { env.Main(programs) }\n", &code, &table)
	imports := gosrc.Imports(text, map[string]string{"env": module + "/env", "spy": module + "/spy"})

	if err := os.CopyFS(dir, fs.FS(worldFiles)); err != nil {
		return err
	}
	files := map[string]string{"go.mod": "module " + module + "\n\ngo 1.26\n", "wire.go": wire, "main.go": "package main\n" + imports + text}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			return err
		}
	}
	return nil
}
