package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
	"github.com/iglooverify/iglooverify/internal/testing/fault"
)

// hooks imports only the functions of package fault.
type hooks struct{ t *testing.T }

func (h hooks) Import(path string) (*types.Package, error) {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, filepath.Join(casetest.Root(), "internal", "testing", "fault", "fault.go"), nil, 0)
	if err != nil {
		h.t.Fatal(err)
	}
	pkg, _ := (&types.Config{IgnoreFuncBodies: true, Error: func(error) {}}).Check(path, fset, []*ast.File{file}, nil)
	return pkg, nil
}

func typeCheck(t *testing.T, fset *token.FileSet, src string) (*types.Package, *types.Info, *ast.File) {
	t.Helper()
	file, err := parser.ParseFile(fset, "p.go", src, 0)
	if err != nil {
		t.Fatalf("%v in\n%s", err, src)
	}
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Selections: map[*ast.SelectorExpr]*types.Selection{}}
	pkg, err := (&types.Config{Importer: hooks{t}}).Check("p", fset, []*ast.File{file}, info)
	if err != nil {
		t.Fatalf("%v in\n%s", err, src)
	}
	return pkg, info, file
}

func TestFaultsCompile(t *testing.T) {
	const src = `package p

func f(head, edge []string, i int) []string {
	const first = 1 - 1
	if i > first {
		head[i] = "x"
	}
	return edge
}
`
	in := &instrumenter{fset: token.NewFileSet(), random: rand.New(rand.NewPCG(1, 0))}
	pkg, info, file := typeCheck(t, in.fset, src)
	typeCheck(t, in.fset, in.file(pkg, info, file, src))
	var got []string
	for _, s := range in.sites {
		got = append(got, strings.Replace(s.String(), "-1", "1", 1))
	}
	want := []string{
		"p.go:5:5: negate i > first", "p.go:5:5: add 1 to i", "p.go:5:9: add 1 to first",
		"p.go:6:3: skip the statement", "p.go:6:8: add 1 to i", "p.go:8:9: use head for edge",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got the sites %q, want %q", got, want)
	}
}

func TestOnlyAnAcceptedWrongProgramFails(t *testing.T) {
	for _, unsound := range []bool{false, true} {
		// A checker in which the fault at site 0 refuses everything, and that at site 1 may accept everything.
		check := func(tr trial) (result, error) {
			fault.Begin(tr.Site, tr.Sites, tr.MaxVisits)
			r := result{Accepted: !fault.At(0) && tr.Files == nil}
			r.Accepted = fault.Pick(1, r.Accepted, r.Accepted || unsound)
			if !r.Accepted {
				r.Output = "refused"
			}
			r.Reached, r.Visits = fault.End()
			return r, nil
		}
		var out strings.Builder
		e := &experiment{out: &out, check: check, sites: make([]site, 3), random: rand.New(rand.NewPCG(1, 0))}
		right := &program{name: "case"}
		err := e.run([]*program{right, {name: "twin", files: casetest.Files{}, right: right}})
		if (err != nil) != unsound || strings.Contains(out.String(), "accepts twin") != unsound || e.checked != 2 || e.biting != 1+e.accepted {
			t.Errorf("unsound=%v: got %v after\n%s", unsound, err, &out)
		}
	}
}
