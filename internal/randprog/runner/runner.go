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

	"github.com/iglooverify/iglooverify/internal/randprog/gosrc"
	"github.com/iglooverify/iglooverify/internal/randprog/runner/env"
)

//go:embed env/*.go
var envFiles embed.FS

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
		if runs = append(runs, more...); len(runs) < len(jobs) {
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
		suffix := fmt.Sprint("_", i)
		text, hints, err := instrument(job.Code, suffix)
		if err != nil {
			return fmt.Errorf("%v in\n%s", err, job.Code)
		}
		code.WriteString(text + "\n")
		fmt.Fprintf(&table, "{Entry: Run%s, Seed: %d, Hints: %#v, Script: %#v},\n", suffix, job.Seed, hints, job.Script)
	}
	main := fmt.Sprintf("package main\nimport \"batch/env\"\n%s%s\nvar programs = []env.Program{\n%s}\nfunc main() { env.Main(programs) }\n",
		gosrc.Imports(code.String()), &code, &table)

	if err := os.CopyFS(dir, fs.FS(envFiles)); err != nil {
		return err
	}
	for name, text := range map[string]string{"go.mod": "module batch\n\ngo 1.26\n", "wire.go": wire, "main.go": main} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			return err
		}
	}
	return nil
}
