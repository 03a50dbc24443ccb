package splice_test

import (
	"go/ast"
	"go/printer"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/ssa/ssautil"

	"github.com/iglooverify/iglooverify/annotations"
	"github.com/iglooverify/iglooverify/internal/gocode/splice"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/testing/compiletest"
	"github.com/iglooverify/iglooverify/iospec"
)

const prelude = `package p

func step(int)              {}
func more() bool            { return false }
func each(func(int) bool) {}
`

type built struct {
	sites []*spec.Site
	calls map[int][]*ssa.Call // by site
	text  string
}

func text(files []*ast.File) string {
	var out strings.Builder
	for _, file := range files {
		for _, decl := range file.Decls[3:] {
			printer.Fprint(&out, token.NewFileSet(), decl)
		}
	}
	return strings.Join(strings.Fields(out.String()), " ")
}

// build splices a program and builds its SSA with the sanity checker on. It also checks that the inputs are unchanged.
func build(t *testing.T, source string) built {
	t.Helper()
	program, err := compiletest.Compile(map[string]string{"p.go": prelude + source})
	if err != nil {
		t.Fatal(err)
	}
	pkg := program.Packages[0]
	parsed, findings := annotations.Parse(program.Fset, pkg.Files, program.Read)
	checked, more := iospec.Check(program.Fset, pkg.Types, pkg.Info, parsed, nil)
	if len(findings)+len(more) > 0 {
		t.Fatal(findings, more)
	}
	before, uses, typed, order := text(pkg.Files), maps.Clone(pkg.Info.Uses), len(pkg.Info.Types), slices.Clone(pkg.Info.InitOrder)
	files, info, marker := splice.Markers(program.Fset, pkg.Files, pkg.Info, checked.Sites)
	if text(pkg.Files) != before || !maps.Equal(uses, pkg.Info.Uses) || len(pkg.Info.Types) != typed || !slices.Equal(order, pkg.Info.InitOrder) {
		t.Error("Markers changed its arguments")
	}

	prog := ssa.NewProgram(program.Fset, ssa.NaiveForm|ssa.InstantiateGenerics|ssa.SanityCheckFunctions)
	prog.CreatePackage(marker.Pkg(), nil, nil, true)
	prog.CreatePackage(pkg.Types, files, info, true).Build()
	result := built{sites: checked.Sites, calls: map[int][]*ssa.Call{}, text: text(files)}
	for fn := range ssautil.AllFunctions(prog) {
		for _, block := range fn.Blocks {
			for _, instr := range block.Instrs {
				if call, ok := instr.(*ssa.Call); ok && call.Call.StaticCallee() != nil && call.Call.StaticCallee().Object() == types.Object(marker) {
					index := int(call.Call.Args[0].(*ssa.Const).Int64())
					result.calls[index] = append(result.calls[index], call)
				}
			}
		}
	}
	for i, site := range checked.Sites {
		if len(result.calls[i]) == 0 {
			t.Errorf("the directive at %s has no call in SSA", site.Span)
		}
	}
	return result
}

// expand writes @ for an assert and # for an invariant.
var expand = strings.NewReplacer("@", "\n//igloo:assert true\n", "#", "\n//igloo:invariant true\n").Replace

func TestPlaces(t *testing.T) {
	for body, want := range map[string]string{
		"@":                                   "M(0)",
		"@ step(1) @@ step(2) @":              "M(0) step(1) M(1) M(2) step(2) M(3)",
		"if more() { @ } else { @ }":          "if more() { M(0) } else { M(1) }",
		"switch { case more(): @ default: @}": "switch { case more(): M(0) default: M(1) }",
		"switch { case more(): step(1) @ fallthrough; default: }":      "switch { case more(): step(1) M(0) fallthrough default: }",
		"switch { case more(): step(1) @ default: step(2) @ }":         "switch { case more(): step(1) M(0) default: step(2) M(1) }",
		"switch x := any(1).(type) { case int: _ = x @ case bool: @ }": "switch x := any(1).(type) { case int: _ = x M(0) case bool: M(1) }",
		"var c chan int; select { case v := <-c: _ = v @ default: @ }": "var c chan int select { case v := <-c: _ = v M(0) default: M(1) }",
		"# for {}": "for M(0) { }",
		"## for i := 0; i < 3 || more(); i++ { @ }":                      "for i := 0; M(0) && (i < 3 || more()); i++ { M(1) }",
		"#@# for more() {}":                                              "M(1) for M(0) && more() { }",
		"# for range 3 {}":                                               "for range 3 { M(0) }",
		"# for range each { @ step(1) }":                                 "for range each { M(0) M(1) step(1) }",
		"# for range 3 { # for range 2 { @ } }":                          "for range 3 { M(0) for range 2 { M(1) M(2) } }",
		"L: # for { continue L }":                                        "L: for M(0) { continue L }",
		"@ L: @ step(1); goto L":                                         "M(0) L: M(1) step(1) goto L",
		"goto L; L: @":                                                   "goto L L: M(0)",
		"A: @ B: @ for { if more() { break B }; goto A }":                "A: M(0) B: M(1) B: for { if more() { break B } goto A }",
		"L: @ for range each { for range each { continue L }; break L }": "L: M(0) L: for range each { for range each { continue L } break L }",
		"defer func() { @ }()":                                           "defer func() { M(0) }()",
		"_ = struct{ f func() }{f: func() { @ }}.f":                      "_ = struct{ f func() }{f: func() { M(0) }}.f",
	} {
		got := build(t, "func f() { "+expand(body)+" }").text
		got = strings.ReplaceAll(strings.TrimSuffix(strings.TrimPrefix(got, "func f() { "), " }"), "Marker", "M")
		if got != want {
			t.Errorf("%s\n got %s\nwant %s", body, got, want)
		}
	}
}

func TestOtherDeclarations(t *testing.T) {
	result := build(t, expand(`
var hook, other = func() { @ }, 1

func generic[T any](v T) { # for range each { _ = v @ } }

func use() { generic(1) }
`))
	if got := result.calls[0][0].Parent().Parent().Name(); got != "init" {
		t.Errorf("the marker of the initializer is in %s", got)
	}
	if len(result.calls[1]) != 2 {
		t.Errorf("the invariant has %d calls, want one in the function and one in its instance", len(result.calls[1]))
	}
}

// reaches reports whether control can get from one block to another, in one step or more.
func reaches(from, to *ssa.BasicBlock, seen map[*ssa.BasicBlock]bool) bool {
	return slices.ContainsFunc(from.Succs, func(next *ssa.BasicBlock) bool {
		fresh := !seen[next]
		seen[next] = true
		return next == to || fresh && reaches(next, to, seen)
	})
}

func TestOnlyGotoRunsWhatFollowsALabelAgain(t *testing.T) {
	for jump, again := range map[string]bool{"goto": true, "continue": false, "break": false} {
		block := build(t, expand("func f() { L: @ for more() { "+jump+" L } }")).calls[0][0].Block()
		if got := reaches(block, block, map[*ssa.BasicBlock]bool{}); got != again {
			t.Errorf("%s L: the marker runs again: %v", jump, got)
		}
	}
}

func TestCaptures(t *testing.T) {
	result := build(t, `
func f(a, b, unread int, v any) {
	func(own int) {
		//igloo:assert a > own && old(unread) > 0
	}(1)
	//igloo:invariant a > i
	for i := range each {
		_ = i
	}
	func() {
	L:
		//igloo:invariant b > 0
		for {
			break L
		}
	}()
	switch v := v.(type) {
	case int:
		a := v
		for range each {
			func() {
				//igloo:assert a == v
			}()
		}
		_ = a
	}
}`)
	for i, want := range []string{"a", "a", "b", "a v"} {
		var captured []string
		for _, variable := range result.calls[i][0].Parent().FreeVars {
			result.sites[i].Exprs[0].Walk(func(x *spec.Expr) {
				if x.Op == spec.GoLocal && x.Index == result.calls[i][0].Parent().Prog.Fset.Position(variable.Pos()).Offset {
					captured = append(captured, variable.Name())
				}
			})
			if variable.Name() == "unread" {
				t.Error("a parameter that is read only in old is captured")
			}
		}
		if got := strings.Join(captured, " "); got != want {
			t.Errorf("site %d captures %q, want %q", i, got, want)
		}
	}
}
