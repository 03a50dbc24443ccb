package effects

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/ssa/ssautil"
)

type importer map[string]*types.Package

func (m importer) Import(path string) (*types.Package, error) { return m[path], nil }

// A checked is one file of package lib, with an index of it and std.
type checked struct {
	fset  *token.FileSet
	file  *ast.File
	pkg   *types.Package
	info  *types.Info
	index *Index
}

func check(t *testing.T, src string) *checked {
	t.Helper()
	lib := standardLibrary(t)
	c := &checked{fset: token.NewFileSet(), index: NewIndex(), info: &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Implicits: map[ast.Node]types.Object{}, Instances: map[*ast.Ident]types.Instance{}, Scopes: map[ast.Node]*types.Scope{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, FileVersions: map[*ast.File]string{},
	}}
	imports := importer{}
	for path, p := range lib.packages {
		imports[path] = p.Types
		c.index.Add(path, lib.encoded[path])
	}
	var err error
	c.file, err = parser.ParseFile(c.fset, "lib.go", src, parser.ParseComments)
	if err != nil {
		t.Fatal(err)
	}
	c.pkg, err = (&types.Config{Importer: imports}).Check("lib", c.fset, []*ast.File{c.file}, c.info)
	if err != nil {
		t.Fatal(err)
	}
	c.index.Add("lib", c.summarize(c.info).Encode())
	return c
}

func (c *checked) summarize(info *types.Info) *Package {
	return Summarize(c.fset, []*ast.File{c.file}, c.pkg, info, types.SizesFor("gc", "amd64"), false, c.index)
}

func readLibrary(t *testing.T) string {
	src, err := os.ReadFile("testdata/library.go.txt")
	if err != nil {
		t.Fatal(err)
	}
	return string(src)
}

func TestLibrary(t *testing.T) {
	src := readLibrary(t)
	checkWants(t, src, check(t, src), false)
}

// The coarser ways to summarise may find more than the precise one, but never less.
func TestCoarseSummariesLoseNothing(t *testing.T) {
	src := readLibrary(t)
	c := check(t, src)
	a := newAnalysis(c.fset, c.pkg, false, c.index)
	a.initialPrecision = coarse
	c.index.Add("lib", a.run([]*ast.File{c.file}, c.info).Encode())
	checkWants(t, src, c, true)
}

func checkWants(t *testing.T, src string, c *checked, onlyEffects bool) {
	for line := range strings.Lines(src) {
		code, words, ok := strings.Cut(line, "// want ")
		if !ok {
			continue
		}
		name := code[len("func "):strings.IndexAny(code, "([")]
		s := c.index.Lookup(ID("lib." + name))
		text := s.String()
		// A bare "io" would also be found in the names of functions.
		if slices.Contains(strings.Fields(words), "io") && !c.index.MayDoIO(s.ID) {
			t.Errorf("%s does no I/O", name)
		}
		if slices.Contains(strings.Fields(words), "!io") && c.index.MayDoIO(s.ID) && !onlyEffects {
			t.Errorf("%s does I/O: %s", name, chainToIO(c.index, s.ID))
		}
		for word := range strings.FieldsSeq(words) {
			callee, isEdge := strings.CutPrefix(strings.TrimPrefix(word, "!"), "edge=")
			switch {
			case word == "io" || word == "!io":
			case onlyEffects && !isEdge && !slices.Contains([]string{"0:written", "1:written", "kept", "globals", "panics"}, word):
			case onlyEffects && word[0] == '!':
			case !isEdge:
				expect(t, name, text, word)
			case (c.chainTo(s.ID, ID(callee)) == nil) != (word[0] == '!'):
				t.Errorf("%s: want %s, got the calls %v", name, word, s.Calls)
			}
		}
	}
}

func (c *checked) chainTo(from, to ID) []Call {
	return c.index.Search(from, func(_ *Summary, call Call, _ bool) Step {
		if call.Callee == to {
			return Found
		}
		return Descend
	})
}

func TestEveryFunctionOfSSAHasASummary(t *testing.T) {
	c := check(t, readLibrary(t)+"\nfunc init() { Call(func() {}) }\nfunc init() {}\nfunc _() {}\n")
	program := ssa.NewProgram(c.fset, ssa.InstantiateGenerics)
	for _, imported := range c.pkg.Imports() {
		program.CreatePackage(imported, nil, nil, true)
	}
	program.CreatePackage(c.pkg, []*ast.File{c.file}, c.info, false).Build()
	named := map[ID]bool{}
	for fn := range ssautil.AllFunctions(program) {
		id := IDOf(fn)
		if (id == "") != IsWrapper(fn) {
			t.Errorf("%s (%s) is named %q", fn, fn.Synthetic, id)
		}
		if id.Package() == "lib" {
			named[id] = true
			if s := c.index.Lookup(id); s == nil || len(s.Params) != len(paramTypes(fn.Signature))+len(fn.FreeVars) {
				t.Errorf("%s has the summary %v", id, s)
			}
		}
	}
	for _, id := range []ID{"lib.init", "lib.init$1", "lib.init#1$1", "lib.init#2", "lib.Range$1", "(lib.boxed[D]).Do"} {
		if !named[id] {
			t.Errorf("no function is named %s", id)
		}
	}
	if c.chainTo("lib.init", "lib.init#1$1") == nil || c.chainTo("lib.init", "os.init") != nil {
		t.Error("the initializer must call the package's own init functions, and no others")
	}
}

func TestVariables(t *testing.T) {
	c := check(t, readLibrary(t))
	for name, words := range map[string]string{"now": "makes=time.Now !?", "hook": "makes=?", "leaked": "makes=?", "logger": "stream !?"} {
		expect(t, name, c.index.Lookup(VarID(c.pkg.Scope().Lookup(name).(*types.Var))).String(), words)
	}
}

func TestEachCallHasItsSpanInAnnotatedPackages(t *testing.T) {
	const src = "package lib\nimport \"os\"\nfunc F() {\n//igloo:ignore io why\nos.Remove(\"a\")\ndefer os.Remove(\"b\")\n}\n"
	var texts []string
	for _, call := range check(t, src).index.Lookup("lib.F").Calls {
		texts = append(texts, src[call.Span.Offset:call.Span.End])
	}
	if want := []string{`os.Remove("a")`, `os.Remove("b")`}; !slices.Equal(texts, want) {
		t.Errorf("got %q, want %q", texts, want)
	}
}

func TestFailureAssumesTheWorst(t *testing.T) {
	c := check(t, "package lib\nfunc F(p *func()) int { return 1 }\n")
	c.index.Add("lib", c.summarize(&types.Info{}).Encode()) // go/ssa panics without the types
	expect(t, "F", c.index.Lookup("lib.F").String(), "0:written,kept reaches=func makes=? io")
}

func TestMissingDependencyIsIO(t *testing.T) {
	c := check(t, "package lib\nimport \"strings\"\nfunc F() { strings.ToUpper(\"\") }\n")
	c.index = NewIndex()
	c.index.Add("lib", c.summarize(c.info).Encode())
	if !c.index.MayDoIO("lib.F") {
		t.Error("a call of a function without a summary must count as I/O")
	}
}

func TestManyTypesAndCallbacksStaySound(t *testing.T) {
	var src, makes, calls, methods strings.Builder
	for i := range 3 * maxCodes {
		fmt.Fprintf(&src, "type t%d struct{ next I }\nfunc (t t%[1]d) Do() { op%[1]d() }\nfunc op%[1]d() {}\n", i)
		fmt.Fprintf(&makes, "t%d{}, ", i)
		fmt.Fprintf(&methods, "M%d(); ", i)
		fmt.Fprintf(&calls, "w.M%d(); ", i)
	}
	c := check(t, fmt.Sprintf(`package lib
		import "os"
		type I interface{ Do() }
		type Wide interface{ %s }
		func Make() []I { return []I{%s} }
		func Use() { Make()[0].Do() }
		func Entangled(w Wide, i *I) { %s; *i = t7{}; os.Remove("") }
		%s`, &methods, &makes, &calls, &src))
	if !c.index.MayDoIO("lib.Use") || c.chainTo("lib.Use", "lib.op70") == nil {
		t.Error("a method of a type that Makes had no room for went unnoticed")
	}
	expect(t, "Entangled", c.index.Lookup("lib.Entangled").String(), "0:written,kept 1:written,kept io !calls=")
	if c.chainTo("lib.Entangled", "lib.op7") == nil || c.chainTo("lib.Entangled", "os.Remove") == nil {
		t.Error("a saturated function lost an edge")
	}
}
