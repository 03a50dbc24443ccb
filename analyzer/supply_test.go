package analyzer

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/analysis"

	"github.com/iglooverify/iglooverify/internal/driver/check"
)

// A build is a driver that analyzes packages of one file each, from the disk, and hands their facts on.
type build struct {
	t     *testing.T
	dir   string
	fset  *token.FileSet
	types imports
	facts map[*types.Package]analysis.Fact
}

func (b *build) file(path string) string { return filepath.Join(b.dir, path+".go") }

func (b *build) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

// analyze returns the file, the line and the code of each diagnostic.
func (b *build) analyze(path, src string) (found []string) {
	b.must(os.WriteFile(b.file(path), []byte(src), 0o666))
	file, err := parser.ParseFile(b.fset, b.file(path), nil, parser.ParseComments)
	b.must(err)
	pass := &analysis.Pass{Fset: b.fset, Files: []*ast.File{file}, TypesInfo: check.NewInfo(), TypesSizes: types.SizesFor("gc", "amd64")}
	pass.Pkg, err = (&types.Config{Importer: b.types}).Check(path, b.fset, pass.Files, pass.TypesInfo)
	b.must(err)
	b.types[path] = pass.Pkg
	pass.ExportPackageFact = func(fact analysis.Fact) { b.facts[pass.Pkg] = fact }
	pass.ImportPackageFact = func(pkg *types.Package, fact analysis.Fact) bool {
		reflect.ValueOf(fact).Elem().Set(reflect.ValueOf(b.facts[pkg]).Elem())
		return true
	}
	pass.Report = func(d analysis.Diagnostic) {
		at := b.fset.Position(d.Pos)
		found = append(found, fmt.Sprintf("%s:%d %s", filepath.Base(at.Filename), at.Line, d.Category))
	}
	_, err = Analyzer.Run(pass)
	b.must(err)
	return found
}

// A driver may take a dependency's facts from its cache when the source that they describe is no longer there.
func TestSourceThatIsNoLongerThere(t *testing.T) {
	const low = "package low\n\ntype Level int\n\nfunc One() Level { return 1 }\n\nfunc Zero() Level { return 0 }\n"
	const dep = `package dep

import "low"

func One() int { return int(low.One()) }

func Zero() int { return int(low.Zero()) }

func Two() int { return 2 }
`
	const top = `package top

import "dep"

//igloo:ensures result == 1
func NeedsBoth() int { return dep.One() }

//igloo:ensures result == 1
func Wrong() int { return dep.Zero() }

//igloo:ensures result == 1
func NeedsSummary() int { n := 1; n += 0 * dep.One(); return n }

/*igloo
prove func dep.Two() (n int)
	ensures n == 2
*/
`
	const needsBoth, wrong, prove = "top.go:6 IG104", "top.go:9 IG104", "top.go:15 IG301"
	replace := func(old, new string) func(string) error {
		return func(name string) error {
			src, _ := os.ReadFile(name)
			return os.WriteFile(name, []byte(strings.Replace(string(src), old, new, 1)), 0o666)
		}
	}
	for name, test := range map[string]struct {
		path   string
		change func(name string) error
		want   []string
	}{
		"untouched":            {"dep", replace("", ""), []string{wrong}},
		"gone":                 {"dep", os.Remove, []string{needsBoth, wrong, prove}},
		"changed to fit":       {"dep", replace("low.Zero()", "low.One()"), []string{needsBoth, wrong, prove}},
		"no longer Go":         {"dep", replace("package", "}"), []string{needsBoth, wrong, prove}},
		"gone below":           {"low", os.Remove, []string{needsBoth, wrong, prove}},
		"changed to fit below": {"low", replace("return 0", "return 1"), []string{needsBoth, wrong, prove}},
	} {
		t.Run(name, func(t *testing.T) {
			b := &build{t: t, dir: t.TempDir(), fset: token.NewFileSet(), types: imports{}, facts: map[*types.Package]analysis.Fact{}}
			b.analyze("low", low)
			b.analyze("dep", dep)
			b.must(test.change(b.file(test.path)))
			if got := b.analyze("top", top); !slices.Equal(got, test.want) {
				t.Errorf("got %q, want %q", got, test.want)
			}
		})
	}
}
