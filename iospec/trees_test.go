package iospec_test

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/annotations"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/testing/compiletest"
	"github.com/iglooverify/iglooverify/iospec"
)

var opNames = map[spec.Op]string{
	spec.Zero: "Zero", spec.State: "State", spec.Old: "Old", spec.GoParam: "Param", spec.GoResult: "Result", spec.GoLocal: "Local",
	spec.GoGlobal: "Global", spec.GoField: "GoField", spec.GoDeref: "Deref", spec.GoIndex: "GoIndex", spec.GoSlice: "GoSlice",
	spec.GoLen: "GoLen", spec.GoCap: "GoCap", spec.GoHasKey: "HasKey", spec.GoSeq: "GoSeq", spec.GoKeys: "GoKeys", spec.GoBox: "Box",
	spec.Not: "Not", spec.And: "And", spec.Implies: "Implies", spec.Forall: "Forall", spec.Eq: "Eq", spec.Less: "Less", spec.LessEq: "LessEq",
	spec.Add: "Add", spec.Quo: "Quo", spec.BitAnd: "BitAnd", spec.BitNot: "BitNot", spec.Literal: "Literal", spec.In: "In", spec.Len: "Len",
	spec.Slice: "Slice", spec.Make: "Make", spec.Is: "Is", spec.Field: "Field", spec.Token: "Token", spec.Permission: "Permission",
	spec.Instance: "Instance", spec.Acc: "Acc", spec.Binder: "?", spec.Call: "Call",
}

// tree writes an expression in prefix form, with a star after each spatial node.
func tree(x *spec.Expr) string {
	text := opNames[x.Op]
	switch x.Op {
	case spec.GoParam, spec.GoResult, spec.GoField, spec.Make, spec.Is:
		text += fmt.Sprint(x.Index)
	case spec.State:
		text += fmt.Sprint(":", x.Name, ":", x.Decl.Short(), x.Index)
	case spec.Zero, spec.GoSeq, spec.Literal:
		text += ":" + x.Type.String()
	case spec.GoGlobal, spec.Permission, spec.Instance:
		text += ":" + x.Decl.Short()
	case spec.GoBox, spec.GoLocal, spec.Field:
		text += ":" + x.Name
	default:
		text += x.Name
	}
	if x.Spatial && x.Op != spec.Binder {
		text += "*"
	}
	var args []string
	for _, arg := range x.Args {
		args = append(args, tree(arg))
	}
	if len(args) > 0 {
		text += "(" + strings.Join(args, " ") + ")"
	}
	return text
}

const treeSource = `package p

import (
	"io"
	"syscall"
)

/*igloo
op Send(v int)
component C() { var a, b int }
pred Positive(x int) = x > 0
pred Held(t place) = token(t)
type Msg = Junk | Ping(nonce int)
func last() option[int]
*/

type kind uint8

const ack kind = 4

type inner struct{ skip, deep int }

type outer struct {
	first bool
	*inner
	sum [4]byte
}

var _, _ = io.EOF, syscall.EINVAL

//igloo:within C() as c
//igloo:ensures %s
func (o *outer) f(k kind, b []byte, m map[string]int, v any, x float64) (err error) { return }
`

func TestTrees(t *testing.T) {
	for text, want := range map[string]string{
		"k > ack":                            "Less(4 Param1)",
		"int(k) != -7/2":                     "Not(Eq(Param1 -3))",
		"-1<<63 / -1 >= k / 0":               "LessEq(Quo(Param1 0) 9223372036854775808)",
		"k &^ k == 'a'":                      "Eq(BitAnd(Param1 BitNot(Param1)) 97)",
		"o.deep == old(c.b)":                 "Eq(GoField1(Deref(GoField1(Deref(Param0)))) Old(State:c:C1))",
		"nil == b":                           "Eq(Zero:[]uint8 Param2)",
		"result == io.EOF":                   "Eq(Result0 Global:EOF)",
		"syscall.Errno(2) == err":            "Eq(Box:syscall.Errno(2) Result0)",
		"v == k && v == err":                 "And(Eq(Param4 Box:example.com/m.kind(Param1)) Eq(Param4 Box:error(Result0)))",
		"x == x":                             "Eq(Param5 Param5)",
		`string(b[1:]) == "a"`:               "Eq(GoSeq:string(GoSlice(Param2 1 GoLen(Param2))) a)",
		`len(string(o.sum[:2])) == cap(b)`:   "Eq(Len(Slice(GoSeq:string(GoField2(Deref(Param0))) 0 2)) GoCap(Param2))",
		"{1} + seq(b) == {}":                 "Eq(Add(Literal:seq[int](1) GoSeq:seq[int](Param2)) Zero:seq[int])",
		`"a" in m ==> m["a"] in b`:           "Implies(HasKey(a Param3) In(GoIndex(Param3 a) GoSeq:seq[int](Param2)))",
		"k in {1, ack}":                      "In(Param1 Literal:set[int](1 4))",
		"None != last() && last() is Some":   "And(Not(Eq(Zero:option[int] Call)) Is1(Call))",
		"Ping(1).nonce == 1 && Junk is Junk": "And(Eq(Field:nonce(Make1(1)) 1) Is0(Make0))",
		"{b: 1}.(struct{a, b int}).a == 0":   "Eq(Field:a(Literal:struct{a int; b int}(Zero:int 1)) 0)",
		"forall k int :: Positive(k)":        "Forall(Instance:Positive(k))",
		"Held(?k) && Send(k, 1, ?u) && true": "And*(And*(Instance:Held*(?k) Permission:Send*(k 1 ?u)) true)",
		"o.first ==> acc(b[0])":              "Implies*(GoField0(Deref(Param0)) Acc*(GoIndex(Param2 0)))",
	} {
		contract := mustCheck(t, fmt.Sprintf(treeSource, text))[module].Contracts["(*example.com/m.outer).f"]
		if got := tree(contract.Ensures[0]); got != want || contract.Ensures[0].Text != text {
			t.Errorf("%s\n got %s\nwant %s", contract.Ensures[0].Text, got, want)
		}
	}
}

const wholeSource = `package p

import "sync"

/*igloo
op Send(v int)
ghost op Think()
component C(id int) {
	var x, y int = id, 2
	auto on Think()
	on C(peer)
}
func even(n int) bool = n <= 0 || odd(n-1)
func odd(n int) bool = n > 0 && even(n-1)
func user() bool = even(2)
lemma both(n int) = even(n) || odd(n)
axiom user()
extern func (m *sync.Mutex) TryLock() bool
	ensures result
*/

type source[T any] interface {
	//igloo:within shared C(1)
	next() T
}

type guarded struct {
	//igloo:protects n, Send
	mu sync.Mutex
	n  int
}

//igloo:performs Send(v) if ok else maybe
func send[N ~int | ~int8](v N) (ok bool) { return }

//igloo:implements C(id)
//igloo:nopanic
//igloo:ignore overflow it is small
func run(id int) {
	//igloo:ghost Think()
	//igloo:invariant id >= 0
	//igloo:invariant true
	for id := range 3 {
		//igloo:ignore io a log
		send(id)
	}
	//igloo:assert id == old(id)
}
`

func TestPackage(t *testing.T) {
	source := wholeSource
	var encoded bytes.Buffer
	var pkg *spec.Package
	if err := gob.NewEncoder(&encoded).Encode(mustCheck(t, source)[module]); err != nil {
		t.Fatal(err)
	}
	if err := gob.NewDecoder(&encoded).Decode(&pkg); err != nil {
		t.Fatal(err)
	}
	c, run, send := pkg.Components[module+".C"], pkg.Contracts[module+".run"], pkg.Contracts[module+".send"]
	method, extern := pkg.Contracts["("+module+".source[T any]).next"], pkg.Externs["(*sync.Mutex).TryLock"]
	loop, assert := pkg.Sites[1], pkg.Sites[2]
	for fact, holds := range map[string]bool{
		"initial values":  tree(c.Init[0]) == "id" && tree(c.Init[1]) == "2",
		"clauses":         c.Clauses[0].Auto && !c.Clauses[0].Starts && c.Clauses[1].Starts && c.Clauses[1].Op == c.Name,
		"recursion":       pkg.Funcs[module+".even"].Recursive && pkg.Funcs[module+".odd"].Recursive && !pkg.Funcs[module+".user"].Recursive,
		"claims":          pkg.Claims[0].Name == "both" && !pkg.Claims[0].Axiom && pkg.Claims[0].Body.Op == spec.Forall && pkg.Claims[1].Axiom,
		"entry":           run.Entry && run.NoPanic && !run.Trusted && run.Roles[0].Starts && run.Roles[0].Alias == "state",
		"performs":        send.Trusted && send.Performs.Maybe && tree(send.Performs.If) == "Result0" && tree(send.Performs.Outputs[0]) == "Param0",
		"method":          method.Roles[0].Shared && !method.Roles[0].Starts && !method.Entry,
		"extern":          extern.Trusted && extern.Func == "(*sync.Mutex).TryLock",
		"ghost":           pkg.Sites[0].Kind == spec.GhostSite && pkg.Sites[0].Op == module+".Think" && pkg.Sites[0].Func == module+".run",
		"loop":            loop.Kind == spec.InvariantSite && len(loop.Exprs) == 2 && loop.Loop.Offset == strings.Index(source, "for id"),
		"loop variable":   loop.Exprs[0].Args[1].Index == strings.Index(source, "id := range"),
		"parameter":       tree(assert.Exprs[0]) == "Eq(Local:id Old(Param0))" && assert.Exprs[0].Args[0].Index == strings.Index(source, "id int) {\n\t//igloo:ghost"),
		"ignore function": pkg.Ignores[0].Overflow && pkg.Ignores[0].Reason == "it is small" && pkg.Ignores[0].Covers.Contains(assert.Span),
		"ignore line":     source[pkg.Ignores[1].Covers.Offset:pkg.Ignores[1].Covers.End] == "send(id)" && pkg.Ignores[1].Func == module+".run",
		"lock":            slices.Equal(pkg.Locks[0].Fields, []string{"n"}) && pkg.Locks[0].Ops[0] == module+".Send" && pkg.Locks[0].Field == "mu",
	} {
		if !holds {
			t.Errorf("wrong: %s", fact)
		}
	}
}

func TestNothingAnnotated(t *testing.T) {
	if world := mustCheck(t, "package p\n\n// igloo is only mentioned.\nfunc f() {}\n"); len(world) > 0 {
		t.Errorf("got %v", world)
	}
}

func TestQualifiers(t *testing.T) {
	const lib = "package lib\n\n/*igloo\nop Put(v int)\n*/\n\nconst K = 1\n"
	builtin := &spec.Package{Path: "igloo", Ops: map[spec.Name]*spec.Operation{
		"igloo.Put": {Name: "igloo.Put", Outputs: []spec.Var{{Name: "v", Type: &spec.Type{Kind: spec.Int}}}},
	}}
	for _, test := range []struct{ imported, written, want string }{
		{`_`, "lib.Put", module + "/v2.Put"},
		{`renamed`, "renamed.Put", module + "/v2.Put"},
		{`.`, "Put", module + "/v2.Put"},
		{`_`, "igloo.Put", "igloo.Put"},
		{`igloo`, "igloo.Put", module + "/v2.Put"},
	} {
		use := map[string]string{"_": "1", ".": "K"}[test.imported]
		if use == "" {
			use = test.imported + ".K"
		}
		program, err := compiletest.Compile(map[string]string{"v2/lib.go": lib, "p.go": fmt.Sprintf(
			"package p\n\nimport %s %q\n\nvar _ = %s\n\n//igloo:performs %s(lib)\nfunc f(lib int) {}\n", test.imported, module+"/v2", use, test.written)})
		if err != nil {
			t.Fatal(err)
		}
		world := spec.World{"igloo": builtin}
		for i, pkg := range program.Packages {
			parsed, _ := annotations.Parse(program.Fset, pkg.Files, nil)
			checked, findings := iospec.Check(program.Fset, pkg.Types, pkg.Info, parsed, world)
			if len(findings) > 0 || len(world) != i+1 {
				t.Fatalf("%+v: %d packages\n%s", test, len(world), describe(findings))
			}
			world[checked.Path] = checked
		}
		if got := world[module].Contracts[module+".f"].Performs.Op; string(got) != test.want {
			t.Errorf("%+v: got %s", test, got)
		}
	}
}
