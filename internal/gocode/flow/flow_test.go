package flow

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/ssa/ssautil"
)

const prelude = `package p
type pair struct{ a, b int }
func call(...int) int { return 0 }
func two(int, int) {}
func test() bool { return false }
`

// build returns the function with the given body, in the form that the executor gets.
func build(t *testing.T, body string) *ssa.Function {
	t.Helper()
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "p.go", prelude+"func f(n int) {\n"+body+"\n}", 0)
	if err != nil {
		t.Fatal(err)
	}
	pkg, _, err := ssautil.BuildPackage(&types.Config{}, fset, types.NewPackage("p", "p"), []*ast.File{file}, ssa.NaiveForm)
	if err != nil {
		t.Fatal(err)
	}
	return pkg.Func("f")
}

// nesting writes each loop as a pair of brackets.
func nesting(nodes []Node) string {
	var text strings.Builder
	for _, node := range nodes {
		if node.Loop != nil {
			text.WriteString("[" + nesting(node.Loop.Body) + "]")
		}
	}
	return text.String()
}

func TestLoopsNestAsInTheSource(t *testing.T) {
	for body, want := range map[string]string{
		"if test() { call() }":                                     "",
		"for test() { break }":                                     "",
		"for {}":                                                   "[]",
		"for range n { call() }; for test() {}":                    "[][]",
		"for test() { for test() {}; for test() {} }":              "[[][]]",
		"again: if test() { goto again }":                          "[]",
		"if test() { goto b }; a: call(); b: if test() { goto a }": "[]",
	} {
		if got := nesting(Analyze(build(t, body)).Body); got != want {
			t.Errorf("%s: the loops are %q, want %q", body, got, want)
		}
	}
}

// tangle returns a body whose statements jump to each other at random.
func tangle(random *rand.Rand) string {
	var body strings.Builder
	size := 2 + random.IntN(7)
	for i, target := range random.Perm(size) {
		fmt.Fprintf(&body, "l%d: if test() { goto l%d }\n", i, target)
		if random.IntN(3) == 0 {
			fmt.Fprintf(&body, "if test() { goto l%d }\n", random.IntN(size))
		}
	}
	return body.String()
}

func flatten(nodes []Node) (blocks []*ssa.BasicBlock) {
	for _, node := range nodes {
		if node.Loop == nil {
			blocks = append(blocks, node.Block)
		} else {
			blocks = append(append(blocks, node.Loop.Head), flatten(node.Loop.Body)...)
		}
	}
	return blocks
}

// A state that took any other edge backwards would never be executed.
func TestOnlyEdgesToALoopsHeadGoBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		body := tangle(random)
		fn := build(t, body)
		f := Analyze(fn)
		order := flatten(f.Body)
		if len(order) != len(fn.Blocks) {
			t.Fatalf("%d of %d blocks are ordered in\n%s", len(order), len(fn.Blocks), body)
		}
		for i, from := range order {
			for _, to := range from.Succs {
				if loop := f.LoopOf(to); slices.Index(order, to) <= i && (loop == nil || loop.Head != to || !f.Inside(from, loop)) {
					t.Fatalf("the edge from %v to %v goes back in\n%s", from, to, body)
				}
			}
		}
	}
}

func local(t *testing.T, fn *ssa.Function, name string) ssa.Value {
	t.Helper()
	for _, block := range fn.Blocks {
		for _, instr := range block.Instrs {
			if alloc, ok := instr.(*ssa.Alloc); ok && alloc.Comment == name {
				return alloc
			}
		}
	}
	t.Fatalf("no variable %s", name)
	return nil
}

func TestAVariableIsPlainUnlessItsAddressIsUsed(t *testing.T) {
	for body, want := range map[string]bool{
		"x := 1; x++":                        true,
		"var x pair; x.a = x.b":              true,
		"x := 1; p := &x; *p = 2":            false,
		"var x pair; p := &x.a; *p = 2":      false,
		"x := 1; func() { x++ }()":           false,
		"var x [2]int; call(x[:]...)":        false,
		"x := 1; var v any = &x; _ = v":      false,
		"var x pair; y := x; p := &y; _ = p": true,
	} {
		fn := build(t, body)
		if got := Analyze(fn).Variables[local(t, fn, "x")]; got != want {
			t.Errorf("%s: x is plain: %v, want %v", body, got, want)
		}
	}
}

func TestALoopAssignsWhatItsInnerLoopsDo(t *testing.T) {
	fn := build(t, `
		var read, outer int
		var inner pair
		for test() {
			outer = read
			for test() { inner.a = outer }
		}`)
	loopIn := func(nodes []Node) *Loop {
		return nodes[slices.IndexFunc(nodes, func(node Node) bool { return node.Loop != nil })].Loop
	}
	first := loopIn(Analyze(fn).Body)
	second := loopIn(first.Body)
	for name, want := range map[string][2]bool{"read": {false, false}, "outer": {true, false}, "inner": {true, true}} {
		variable := local(t, fn, name)
		if got := [2]bool{slices.Contains(first.Assigned, variable), slices.Contains(second.Assigned, variable)}; got != want {
			t.Errorf("the two loops assign %s: %v, want %v", name, got, want)
		}
	}
}

func TestAReadBesideACallIsUnordered(t *testing.T) {
	for body, want := range map[string]bool{
		"two(x, call())":                  true,
		"n = x*2 + call()":                true,
		"n = []int{x, call()}[0]":         true,
		"n = len(map[int]int{x: call()})": true,
		"n = pair{x, call()}.a":           true,
		"two(call(), x)":                  false,
		"n = x; two(n, call())":           false,
		"two(call(x), call())":            false,
		"if x > 0 && test() { n++ }":      false,
	} {
		fn := build(t, "x := n; _ = func() { x++ }\n"+body)
		f, x, got := Analyze(fn), local(t, fn, "x"), false
		for read := range f.Last {
			load, ok := read.(*ssa.UnOp)
			got = got || ok && load.X == x
		}
		if got != want {
			t.Errorf("%s: x may be read after the call: %v, want %v", body, got, want)
		}
	}
}
