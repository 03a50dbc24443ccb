package iospec_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/annotations"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/testing/compiletest"
	"github.com/iglooverify/iglooverify/iospec"
)

const module = compiletest.Module

// check runs both stages on each package of a module.
func check(sources map[string]string) (spec.World, []finding.Finding, error) {
	program, err := compiletest.Compile(sources)
	if err != nil {
		return nil, nil, err
	}
	world := spec.World{}
	var findings []finding.Finding
	for _, pkg := range program.Packages {
		parsed, syntaxErrors := annotations.Parse(program.Fset, pkg.Files, program.Read)
		checked, typeErrors := iospec.Check(program.Fset, pkg.Types, pkg.Info, parsed, world)
		findings = append(append(findings, syntaxErrors...), typeErrors...)
		if checked != nil {
			world[checked.Path] = checked
		}
	}
	return world, finding.Sort(findings), nil
}

func mustCheck(t testing.TB, source string) spec.World {
	t.Helper()
	world, findings, err := check(map[string]string{"p.go": source})
	if err != nil || len(findings) > 0 {
		t.Fatalf("%v\n%s\n%s", err, describe(findings), source)
	}
	return world
}

func describe(findings []finding.Finding) string {
	var text strings.Builder
	for _, f := range findings {
		fmt.Fprintf(&text, "%s: %s: %s\n", f.Span, f.Code, f.Message)
	}
	return text.String()
}
