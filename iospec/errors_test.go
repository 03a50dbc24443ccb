package iospec_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/compiletest"
)

const common = `package p

import (
	_ "example.com/m/other"
	"io"
	_ "net/netip"
	"os"
	"sync"
)

/*igloo
op Send(v int)
op Recv() (v int)
ghost op Think(v int)

component Count(limit int) {
	var next int

	on Send(v) if v == next { next += 1 }
}

pred Positive(x int) = x > 0
pred Ready(t place, x int) = token(t) && x > 0
pred Done(t place) = true
type Msg = Ping(nonce int) | Junk
*/

const maximum, pi = 10, 3.14

var global int

type cell struct {
	v    int
	next *cell
}

func helper() int { return 0 }

var _, _, _ = io.EOF, os.Remove, sync.NewCond
`

const other = `package other

import _ "net/netip"

/*igloo
op Put(to netip.AddrPort, cause error)
component Store() { var stored set[int] }
type Entry struct{ key string }
*/

//igloo:trusted
func Trusted() {}
`

// expect checks that a file has the marked findings and no other.
func expect(t *testing.T, marked string) {
	t.Helper()
	source, marks := compiletest.Marks(common + "\n" + marked + "\n")
	world, findings, err := check(map[string]string{"p.go": source, "other/other.go": other})
	if err != nil {
		t.Fatalf("%s: %v", marked, err)
	}
	if problems := compiletest.Mismatches(source, marks, findings); problems != "" {
		t.Errorf("%s\n%s", marked, problems)
	}
	if world[module].Malformed != (len(findings) > 0) {
		t.Errorf("%s\nMalformed = %v", marked, world[module].Malformed)
	}
}

func expectInBlock(t *testing.T, decls ...string) {
	t.Helper()
	for _, decl := range decls {
		expect(t, "/*igloo\n"+decl+"\n*/")
	}
}

// expectOn puts each text's lines, as directives, above a function.
func expectOn(t *testing.T, function string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		var lines strings.Builder
		for line := range strings.Lines(text) {
			if !strings.HasPrefix(line, "«") {
				lines.WriteString("//igloo:")
			}
			lines.WriteString(line)
		}
		expect(t, lines.String()+"\n"+function)
	}
}

func TestNamesAndTypesInDeclarations(t *testing.T) {
	expectInBlock(t,
		"op A(to netip.AddrPort, id [4]byte, e other.Entry, p *cell, c chan int, x any, m go.cell)",
		"type Tree = Leaf | Node(left, right Tree)\ntype Forest = Trees(all seq[Forest]) | Bare",
		"type Wire = Send(v int) | Wire(w string)\npred P(t place) = Send(t, Send(1).v, ?u)",
		"func 倍(値 int) int = 値*2 + maximum",
		"func len(x int) int = igloo.len(\"a\")",
		"axiom Positive(1)\nlemma twice(x int) = x+x == 2*x\nlemma named: true",

		"op «IG006|declared twice|Send»()",
		"func «IG006|declared twice|Junk»() int",
		"op A(x int) («IG006|declared twice|x» int)",
		"type «IG006|built-in type|int» = string",
		"op A(b «IG005|use string for bytes|[]byte»)",
		"op A(«IG005|cannot be a place|t» place)",
		"op A(s «IG004|did you mean string?|string|strng»)",
		"op A(s «IG005|as in set[int]|set»)",
		"op A(s *«IG005|no Go type can hold one|Msg»)",
		"op A(s «IG005|an operation, not a type|Send»)",
		"op A(s «IG005|constraint|comparable»)",
		"op A(a «IG004|not imported|time».Time)",
		"op A(a netip.«IG004|did you mean AddrPort?|AddrPort|Addrport»)",
		"op A(a «IG004|did you mean other.Entry?|other.Entry|Entry»)",
		"type A = seq[B]\ntype B struct{ a «IG006|contains itself|A» }",
		"type List = «IG006|zero value|Cons»(rest struct{ l List }) | Nil",
		"type A = B(x int) | C(«IG005|in an earlier variant|x» string)",
		"axiom «IG006|cannot read the Go variable|global» > 0",
		"axiom «IG005|cannot call Go's helper|helper»() > 0",
		"axiom «IG005|not an integer|pi» > 0",
		"axiom «IG004|did you mean maximum?|maximum|maximun» > 0",
		"axiom «IG004|did you mean Positive?|Positive|Postive»(1)",
		"axiom «IG004|unknown name|state».next > 0",
		"pred P(p *cell) = «IG006|opaque|p.v» > 0",
		"pred P(p *cell) = «IG006|Go's memory|acc(p.v)»",
		"func f(x int) int = «IG006|old has no meaning|old(x)»",
		"func f(x int) bool = «IG005|has type int, but bool|x + 1»",
		"func f(m Msg) bool = m is «IG004|did you mean Ping?|Ping|Pong»",
		"func f(m Msg) bool = m is «IG005|use == to compare|Ping(1)»",
		"func f(m Msg) int = m.«IG004|did you mean nonce?|nonce|nonse»",
		"func f() Msg = «IG005|takes 1 field (nonce int), not 0|Ping»",
		"func f() set[int] = «IG005|not a value of type set[int]|{1: 2}»",
		"func f() dict[int]int = {1: 2, «IG005|given twice|1»: 3}",
		"func f() other.Entry = {«IG004|did you mean key?|key|kye»: \"a\"}",
		"func f() other.Entry = «IG005|has 1 field, not 2|{\"a\", 1}»",
		"func f() int = len(«IG005|is not known here|{}»)",
		"func f(s set[int]) bool = «IG005|write 1 in s|s[1]»",
		"func f(s seq[int]) seq[int] = «IG005|- is not defined|s - s»",
		"func f(s set[string]) int = «IG005|max takes|max(s)»",
		"func f(a, b place) bool = «IG005|compares integers, strings, sets or msets|a < b»",
		"func f(x int) bool = x == «IG005|not a value of type int|nil»",
		"func f(x int) string = string(«IG005|has type int|x»)",
		"func f(x int) any = «IG005|has type int|x + 1»",
		"func f(e error) int = e.(«IG005|can never hold|int»)",
		"axiom 0 < «IG001|shift count|1 << 99999999999»",
		"axiom 0 < «IG001|past the limit|(1 << 4000) * (1 << 4000)»",
	)
}

func TestComponents(t *testing.T) {
	for _, members := range []string{
		"on Send(_) if id > 0\non other.Store()\nauto on Think(v) { x = v }",
		"var y, z = x + 1, {id}\non Send(v) if y in z",

		"on «IG004|did you mean Send?|Send|Snd»(v) if v > 0 { x = v }",
		"on «IG004|did you mean other.Put?|other.Put|Put»(a, b)",
		"on «IG005|a pred, not an operation|Positive»(v)",
		"on «IG005|takes 1 input (v int), not 0|Recv»()",
		"on «IG005|takes 0 outputs, not 1|Recv»(v) { x = v }",
		"on Recv() (v) if Positive(«IG006|a guard cannot read|v»)",
		"auto on «IG006|only a clause of a ghost op|Send»(v)",
		"on Send(«IG006|hides the component's|id»)",
		"var «IG006|declared twice|id» int",
		"var y int = «IG004|unknown name|later»\nvar later int",
		"var y, z int = «IG005|1 value for 2 variables|1»",
		"on Send(v) { «IG005|cannot assign|id» = 1; «IG005|cannot assign|v» = 1 }",
		"on Send(v) { «IG005|2 values for 1 target|x = 1, 2» }",
		"on Send(v) { s += «IG005|but set[int] is needed|v» }",
		"on Send(v) { delete(«IG005|with -=|s», v) }",
		"on Send(v) { for k in s { «IG006|entries of a dict|x» += k } }",
		"on Send(v) { for k in s { «IG006|entries of a dict|d[k+1]» = 0 } }",
		"on Send(v) { for k in s { «IG006|inside another|for j in s { d[j] = 0 }» } }",
		"on Send(v) { for «IG006|name of the clause|v» in s { d[v] = 0 } }",
		"on Send(v) { for k in «IG005|for runs over a set|x» { d[k] = 0 } }",
		"on Send(v) if forall t place :: «IG006|plain value|token(t)»",
	} {
		expectInBlock(t, "component C(id int) {\nvar x int\nvar s set[int]\nvar d dict[int]int\n"+members+"\n}")
	}
}

func TestPredicates(t *testing.T) {
	for _, body := range []string{
		"Send(t, 1, ?u) && Done(u) && true && (n > 0 ==> true)",
		"Recv(t, ?x, ?u) && (Positive(x) ? P(u, x) : Send(u, x, ?w) && P(x > n ? u : w, n))",
		"split(t, ?a, ?b) && P(a, 1) && P(b, 2)",
		"Send(t, n, t) && P(t, n)",
		"Send(t, 1, ?u) && Q(u)\npred Q(t place) = P(t, 0)",
		"Step(t, ?u) && P(u, n)\npred Step(t, u place) = Send(t, 1, u)",

		"Recv(t, «IG006|fresh ?name|n», ?u)",
		"Recv(t, ?x, ?u) && Recv(u, «IG006|fresh ?name|x», ?w)",
		"Send(t, 1, ?u) && «IG006|cannot assume|n > 0»",
		"Recv(t, ?x, ?u) && (x > 0 ==> «IG006|cannot assume|false»)",
		"Recv(t, ?x, ?u) && (x > 0 ? Send(u, 1, ?w) : «IG006|cannot assume|x == 0»)",
		"Recv(t, ?x, ?u) && forall y int :: «IG006|cannot assume|y != x»",
		"Recv(t, ?x, ?u) && «IG006|cannot assume|Positive(x)»",
		"Recv(t, ?x, ?u) && «IG006|cannot assume|Ready(u, x)»",
		"Q(t) && «IG006|cannot assume|n > 0»\npred Q(t place) = Send(t, 1, ?u)",
		"!«IG006|under !|token(t)»",
		"«IG006|are alternatives|token(t)» || n > 0",
		"exists u place :: «IG006|under exists|token(u)»",
		"«IG006|left of ==>|token(?u)» ==> token(u)",
		"«IG006|in a condition|Ready(t, n)» ? true : true",
		"«IG006|inside an expression|token(t)» == true",
		"Positive(«IG006|cannot bind|?x»)",
		"token(t) && n == «IG006|whole argument|?x»",
		"(n > 0 ==> Send(t, 1, ?u)) && Send(«IG004|unknown name|u», 1, ?w)",
		"«IG005|takes 3 arguments (from place, v int, to place), not 2|Send»(t, ?u) && P(u, n)",
		"«IG004|did you mean Send?|Send|Sned»(t, 1, ?u) && P(u, n)",
		"«IG005|not an assertion|Count»(1)",
		"Send(t, 1, ?u) && «IG006|must pass through a permission|P(t, n+1)»",
		"Send(t, 1, ?u) && (n > 0 ==> «IG006|must pass through|Q(t)»)\npred Q(t place) = «IG006|must pass through|P(t, 0)»",
		"(n > 0 ==> Send(t, 1, ?t)) && «IG006|must pass through|P(t, n)»",
	} {
		expectInBlock(t, "pred P(t place, n int) = "+body)
	}
	expectInBlock(t,
		"pred «IG006|must pass through|Even»(n int) = n == 0 || Even(n-2)",
		"pred «IG006|must pass through|P»(n int) = f(n)\nfunc f(n int) bool = P(n)",
	)
}

func TestContracts(t *testing.T) {
	expectOn(t, "func f(n int, p *cell, b []byte, m map[int]bool, x float64) (count int, err error) { return }",
		"ensures token(u) && count == old(p.next.v) && result1 == io.EOF\nrequires token(?t) && Send(t, n, ?u)",
		"requires Recv(?t, ?v, ?u) && v > 0\nensures Recv(t, v, u)",
		"entry\nrequires token(?t) && Recv(t, ?v, ?u) && n > 0 && (v > 0 ==> Send(u, v, ?w)) && Send(u, ?v, ?w) && v > 0",
		"implements Count(n) as a\nwithin shared other.Store() as s\nensures a.next in s.stored",
		"requires state.next > 0 && n in state.stored",
		"performs other.Put({}, io.EOF)",

		"implements «IG005|takes 1 argument (limit int), not 0|Count»()",
		"implements «IG004|did you mean Count?|Count|Cuont»(1)\nensures state.next > 0",
		"implements «IG005|an operation, not a component|Send»(1)",
		"implements Count(«IG006|no value before the call|count»)",
		"within Count(1)\n«IG006|two states are called state|//igloo:within other.Store()»\nensures state.stored == {}",
		"within Count(1) as «IG006|hides it|n»",
		"within Count(1) as c\nensures «IG004|is called c here|state».next > 0",
		"within Count(1)\nensures state.«IG004|did you mean next?|next|nxt» > 0",
		"within Count(1)\nensures state.«IG004|a parameter of Count|limit» > 0",
		"within Count(1)\nensures «IG004|did you mean state.next?|state.next|next» > 0",
		"within Count(1)\nensures «IG004|did you mean state?|state|stat».next > 0",
		"entry\nrequires «IG004|implements no component|state».next > 0",
		"requires «IG006|no value before the call|count» > 0",
		"ensures old(«IG006|no value before the call|count») > 0",
		"ensures «IG005|has 2 results|result» > 0",
		"modifies p, p.next.v\nmodifies *p.next",
		"modifies nothing",
		"modifies «IG005|refers to no memory|n»",
		"modifies «IG005|is none|p.next == nil»",
		"modifies p\nmodifies «IG006|cannot stand with other places|nothing»",
		"modifies «IG006|no value before the call|count»",
		"ensures p.«IG004|did you mean next?|next|nxt» == nil",
		"ensures «IG005|Go method|err.Error»() == \"\"",
		"ensures «IG005|compares integers|x < x»",
		"ensures \"a\" == «IG005|string(...) reads its bytes|b»",
		"requires acc(«IG005|takes a location|n»)",
		"requires Recv(?t, «IG006|fresh ?name|n», ?u)",
		"requires Send(?t, ?v, ?u)\nensures Recv(t, «IG006|fresh ?name|v», u)",
		"performs Send(«IG006|read before the call|count»)",
		"performs Send(«IG006|values of the program|state.next»)",
		"performs «IG005|takes 1 input|Recv»()",
		"performs «IG006|is a ghost op|Think»(n)",
		"performs Send(n)\n«IG006|one operation|//igloo:performs Send(n)»",
		"performs Send(n)\n«IG006|steps whichever|//igloo:within Count(1)»",
		"implements Count(1)\n«IG006|nothing would be proved|//igloo:trusted»",
		"entry\nrequires Recv(?t, ?v, ?u)\nrequires «IG006|depends on the input v|v > 0»",
		"implements Count(1)\nrequires Recv(?t, ?v, ?u) && (v > 0 ==> «IG006|depends on the input v|false»)",
		"entry\nrequires Recv(?t, ?v, ?u) && «IG006|depends on the input v|Ready(u, v)»",
		"entry\nrequires Recv(?t, ?v, ?u) && (v > 0 ? Send(u, 1, ?w) : «IG006|depends on the input v|Positive(n)»)",
		"entry\nrequires Recv(?t, ?v, ?u) && (v > 0 ==> «IG006|depends on the input v|acc(p.v)»)",
		"entry\nrequires Recv(?t, ?v, ?u) && Send(u, ?y, ?w) && «IG006|depends on the input v|y == v»",
	)
}

func TestExterns(t *testing.T) {
	expectInBlock(t,
		"extern func os.WriteFile(name string, data []uint8, perm fs.FileMode) error\n\tensures result == nil\n\tnopanic",
		"extern func os.Chmod(string, os.FileMode) error performs Send(1)",
		"extern func (w io.Writer) Write(b []byte) (n int, err error)\n\tperforms Send(len(b)) if err == nil else maybe",
		"extern func (f *os.File) Sync() (err error)\n\trequires f != nil",
		"extern func io.MultiWriter(ws ...io.Writer) io.Writer\n\trequires len(ws) > 0",
		"extern func sync.OnceValue[T any](f func() T) func() T\n\tnopanic",

		"extern func os.«IG004|did you mean Remove?|Remove|Remvoe»(name string) error\n\tnopanic",
		"extern func os.«IG004|is a variable|Args»()\n\tnopanic",
		"extern func «IG004|not imported|net».Dial(a, b string) error\n\tnopanic",
		"extern func (f *os.File) «IG004|did you mean Sync?|Sync|Synk»() error\n\tnopanic",
		"extern func os.«IG005|Remove(name string) error|Remove»(name int) error\n\tnopanic",
		"extern func os.«IG005|signature differs|Remove»(name string)\n\tnopanic",
		"extern func io.«IG005|signature differs|MultiWriter»(ws []io.Writer) io.Writer\n\tnopanic",
		"extern func (f «IG005|declared with the receiver|*os.File|os.File») Sync() error\n\tnopanic",
		"extern func (w «IG005|declared with the receiver|io.Writer|io.ReadWriter») Write([]byte) (int, error)\n\tnopanic",
		"extern func os.«IG006|says nothing|Remove»(name string) error",
		"extern func os.Getpid() int\n\tnopanic\nextern func os.«IG006|has a contract already|Getpid»() int\n\tnopanic",
		"extern func other.«IG006|has a contract already|Trusted»()\n\tnopanic",
		"extern func os.Getpid() int\n\tensures «IG004|no state here|state».next > 0",
	)
}

func TestStatements(t *testing.T) {
	for _, body := range []string{
		"//igloo:invariant token(?u) && i <= n\n//igloo:invariant Done(u)\nfor i := 0; i < n; i++ {\n//igloo:assert token(u) && t != u\n}",
		"switch v := any(n).(type) {\ncase string:\nw := v\n_ = w\n//igloo:assert len(v) == len(w)\n}",
		"const k = 2\nfunc(m int) {\n//igloo:ghost Think(m*k + old(n) + count)\n}(1)",
		"//igloo:carries v :: v > n\n_ = make(chan int)",

		"//igloo:assert «IG004|unknown name|late» > 0\nlate := 1\n_ = late",
		"{\ninner := 1\n_ = inner\n}\n//igloo:assert «IG004|unknown name|inner» > 0",
		"best := 1\n_ = best\n//igloo:assert «IG004|did you mean best?|best|bset» > 0",
		"best := 1\n_ = best\n//igloo:assert «IG006|no value at its entry|old(best)» > 0",
		"//igloo:invariant «IG004|unknown name|inner» > 0\nfor range n {\ninner := 1\n_ = inner\n}",
		"//igloo:invariant token(?here)\nfor range n {\n}\n//igloo:assert token(«IG004|unknown name|here»)",
		"//igloo:assert token(?here)\n//igloo:assert token(«IG004|unknown name|here»)",
		"//igloo:assert «IG004|only the ensures|result» > 0",
		"//igloo:ghost «IG006|not a ghost op|Send»(1)",
		"//igloo:ghost Think(«IG006|whole argument|?v»)",
		"«IG003|above one channel|//igloo:carries v :: true»\n_ = make([]int, 1)",
	} {
		expect(t, "//igloo:requires token(?t)\nfunc f(n int) (count int) {\n"+body+"\nreturn\n}")
	}
}

func TestStateInAHelper(t *testing.T) {
	const twin = "/*igloo\ncomponent Twin() { var next string }\n*/\n\n"
	expect(t, twin+"func f() {\n//igloo:assert «IG004|Count or Twin; add //igloo:within|state.next» > 0\n}")
	expect(t, twin+"func f() {\n//igloo:assert state.next == \"\"\n}\n\n//igloo:implements Twin()\nfunc g() {}")
	expect(t, "func f() {\n//igloo:assert state.«IG004|did you mean next?|next|nxet» > 0\n}")
}

func TestLocks(t *testing.T) {
	const fields = "\nmu sync.Mutex\nn int\n//igloo:carries v :: v.v > n\nc chan *cell\n}"
	expect(t, "type s struct {\n//igloo:within Count(n)\n//igloo:protects n, Send, other.Put\n//igloo:invariant n == state.next"+fields)
	expect(t, "type s struct {\n//igloo:protects «IG004|did you mean Send?|Send|Sent»\n//igloo:invariant «IG005|but bool|n»"+fields)
	expect(t, "type s struct {\n«IG003|above one sync.Mutex|//igloo:invariant n > 0»\nn int\n}")
}

func TestOneFaultGivesOneFinding(t *testing.T) {
	expect(t, `/*igloo
op Lost(v«IG001|the type of v|)»
type Shape = Round(r «IG004|unknown type|radius») | Flat
component C() {
	var x int «IG001|end of the line|oops»
	on Lost(v) if v > x && Round(1).r > 0
}
pred P(t place) = Lost(t, 1, ?u) && P(u)
*/

//igloo:implements C()
//igloo:requires token(?t) && P(t) && P(?s) && state.x > 0
func f() {}

«IG002|looks like a directive|//igloo:|// igloo:»requires token(?t)
//igloo:ensures token(t)
func g() {
	//igloo:assert token(t)
}

func h() {
	//igloo:«IG002|unknown directive|invariant|invarient» token(?t)
	for {
		//igloo:assert token(t)
	}
}

//igloo:requires «IG004|unknown name|elsewhere» > 0
func i() {}`)
}

func TestExpansionLimits(t *testing.T) {
	var types strings.Builder
	for i := range 60 {
		fmt.Fprintf(&types, "type T%d struct{ a, b T%d }\n", i+1, i)
	}
	for _, decls := range []string{
		types.String() + "type T0 = int",
		"func f(s string) string = s" + strings.Repeat("[1:]", 60),
		"component C() {\nvar s struct{ a, b, c int }\non Send(v) { s.a" + strings.Repeat(", s.a", 60) + " = 1" + strings.Repeat(", 1", 60) + " }\n}",
		"component C() {\nvar d dict[int]int\non Send(v) { for k in d { " + strings.Repeat("delete(d, k); ", 60) + "} }\n}",
	} {
		_, findings, err := check(map[string]string{"p.go": "package p\n\n/*igloo\nop Send(v int)\n" + decls + "\n*/\n"})
		if len(findings) != 1 || !strings.Contains(findings[0].Message, "past the limit") {
			t.Errorf("%.60s: %v\n%s", decls, err, describe(findings))
		}
	}
}
