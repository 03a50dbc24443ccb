// Survey makes every function of some packages an entry, through an overlay, and counts what the checker cannot decide.
//
//	go run ./tools/survey ./iglooverify net/http database/sql go/parser
//
// It fails if the checker crashes, or if more than 1% of the functions are unsupported or undecided.
package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

func main() {
	if len(os.Args) < 3 {
		fmt.Fprintln(os.Stderr, "usage: survey BINARY PACKAGE...")
		os.Exit(2)
	}
	if err := survey(os.Args[1], os.Args[2:]); err != nil {
		fmt.Fprintln(os.Stderr, "survey:", err)
		os.Exit(1)
	}
}

func survey(binary string, packages []string) error {
	dir, err := os.MkdirTemp("", "survey")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	overlay, entries, err := writeOverlay(dir, packages)
	if err != nil {
		return err
	}
	check := exec.Command(binary, slices.Concat([]string{"-format=json", "-overlay=" + overlay}, packages)...)
	check.Stderr = os.Stderr
	out, err := check.Output()
	if exit := new(exec.ExitError); err != nil && !(errors.As(err, &exit) && exit.ExitCode() == 1) {
		return fmt.Errorf("running %s: %w", binary, err)
	}
	var report struct {
		Findings []struct{ Code, Message, Function string }
	}
	if err := json.Unmarshal(out, &report); err != nil {
		return fmt.Errorf("reading the findings: %w", err)
	}
	counts, open := map[string]int{}, map[string]bool{}
	for _, f := range report.Findings {
		counts[f.Code]++
		if strings.HasPrefix(f.Code, "IG3") {
			open[f.Function] = true
			fmt.Printf("%s: %s: %s\n", f.Function, f.Code, f.Message)
		}
	}
	for _, code := range slices.Sorted(maps.Keys(counts)) {
		fmt.Printf("%s: %d findings\n", code, counts[code])
	}
	fmt.Printf("%d of %d functions are unsupported or undecided\n", len(open), entries)
	if counts["IG304"] > 0 || 100*len(open) > entries {
		return errors.New("that is more than 1%, or the checker crashed")
	}
	return nil
}

// writeOverlay returns the overlay's file, and how many functions it makes entries.
func writeOverlay(dir string, packages []string) (string, int, error) {
	list := exec.Command("go", append([]string{"list", "-f", `{{range .GoFiles}}{{$.Dir}}/{{.}}{{"\n"}}{{end}}`}, packages...)...)
	list.Stderr = os.Stderr
	names, err := list.Output()
	if err != nil {
		return "", 0, err
	}
	replace, entries := map[string]string{}, 0
	for name := range strings.Lines(string(names)) {
		name = strings.TrimSpace(name)
		if name == "" {
			continue
		}
		annotated, count, err := withEntries(name)
		if err != nil {
			return "", 0, err
		}
		entries, replace[name] = entries+count, filepath.Join(dir, fmt.Sprint(len(replace), ".go"))
		if err := os.WriteFile(replace[name], annotated, 0o600); err != nil {
			return "", 0, err
		}
	}
	data, err := json.Marshal(map[string]any{"Replace": replace})
	if err != nil {
		return "", 0, err
	}
	overlay := filepath.Join(dir, "overlay.json")
	return overlay, entries, os.WriteFile(overlay, data, 0o600)
}

func withEntries(name string) ([]byte, int, error) {
	src, err := os.ReadFile(name)
	if err != nil {
		return nil, 0, err
	}
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, name, src, parser.SkipObjectResolution)
	if err != nil {
		return nil, 0, err
	}
	var out bytes.Buffer
	copied, count := 0, 0
	for _, decl := range file.Decls {
		// Nothing can call init or _, so neither takes a contract.
		if fn, ok := decl.(*ast.FuncDecl); ok && fn.Body != nil && fn.Name.Name != "_" && (fn.Name.Name != "init" || fn.Recv != nil) {
			start := fset.Position(fn.Pos()).Offset
			out.Write(src[copied:start])
			out.WriteString("//igloo:entry\n")
			copied, count = start, count+1
		}
	}
	out.Write(src[copied:])
	return out.Bytes(), count, nil
}
