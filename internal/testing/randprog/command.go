package randprog

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
)

// Command returns a checker that runs an iglooverify binary, such as an earlier release, on each program in a temporary folder.
func Command(binary string, timeout time.Duration) (Checker, error) {
	binary, err := exec.LookPath(binary)
	if err == nil {
		binary, err = filepath.Abs(binary)
	}
	if err != nil {
		return nil, err
	}
	return func(files map[string]string) Verdict {
		ctx, cancel := context.WithTimeout(context.Background(), timeout)
		defer cancel()
		v, err := runCommand(ctx, binary, files)
		if err != nil {
			return Verdict{Failure: err.Error()}
		}
		return v
	}, nil
}

func runCommand(ctx context.Context, binary string, files map[string]string) (Verdict, error) {
	dir, err := os.MkdirTemp("", "randprog")
	if err != nil {
		return Verdict{}, err
	}
	defer os.RemoveAll(dir)
	if err := writeFile(dir, "go.mod", "module "+gosrc.Module+"\n\ngo 1.26\n"); err != nil {
		return Verdict{}, err
	}
	for name, text := range files {
		if err := writeFile(dir, name, text); err != nil {
			return Verdict{}, err
		}
	}

	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, binary, "-format=json", "./...")
	cmd.Dir, cmd.Stderr = dir, &stderr
	cmd.Env = append(os.Environ(), "GOFLAGS=", "GOWORK=off", "GOPROXY=off")
	out, runErr := cmd.Output()
	var report struct {
		Exit     int
		Errors   []struct{ Message string }
		Findings []struct {
			Code          finding.Code
			File, Message string
			Line, Column  int
		}
		Inventory []struct{ Kind string }
	}
	if json.Unmarshal(out, &report) != nil {
		return Verdict{}, fmt.Errorf("%s printed no report (%v): %.1000s", binary, runErr, &stderr)
	}
	if len(report.Errors) > 0 || report.Exit != 0 && len(report.Findings) == 0 {
		return Verdict{}, fmt.Errorf("%s exits with %d: %v", binary, report.Exit, report.Errors)
	}
	var findings []finding.Finding
	for _, f := range report.Findings {
		findings = append(findings, finding.Finding{Code: f.Code, Message: f.Message, Span: source.Span{File: f.File, Line: f.Line, Column: f.Column}})
	}
	proofs := 0
	for _, item := range report.Inventory {
		if item.Kind == "proved" {
			proofs++
		}
	}
	return verdictOf(findings, proofs), nil
}

func writeFile(dir, name, text string) error {
	name = filepath.Join(dir, filepath.FromSlash(name))
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	return os.WriteFile(name, []byte(text), 0o666)
}
