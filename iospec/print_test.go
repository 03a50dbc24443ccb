package iospec_test

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/iospec"
)

func TestPrint(t *testing.T) {
	world := mustCheck(t, `package p

/*igloo
op Send(m int)
op Recv() (m int)
ghost op Setup()

component Node(id int) {
	var ibuf set[int]
	var obuf set[int] = {id}

	auto on Setup() { obuf += {0} }
	on Send(m) if m in obuf { obuf -= {m} }
	on Recv() (_)
	on Send(t) if t < 0
	on Node(peer)
}
*/
`)
	const want = `// NodeSpec is the component Node at the place t. In place of implements, write:
//
//	//igloo:entry
//	//igloo:requires token(?t) && NodeSpec(t, id, {}, {id})
//
// A pred cannot start a component, so the clauses for Node are left out.
// A pred has no auto, so the code must take Setup with a ghost directive.
pred NodeSpec(t place, id int, ibuf set[int], obuf set[int]) =
	(Setup(t, ?u) && NodeSpec(u, id, ibuf, obuf + {0})) &&
	(forall m int ::
		m in obuf ? (Send(t, m, ?u) && NodeSpec(u, id, ibuf, obuf - {m})) :
		m < 0 ? (Send(t, m, ?u) && NodeSpec(u, id, ibuf, obuf)) :
		true) &&
	(Recv(t, ?m, ?u) && NodeSpec(u, id, ibuf, obuf))
`
	if got := iospec.Print(world, module); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if got := iospec.Print(world, "other"); got != "" {
		t.Errorf("a package with no specification prints as %q", got)
	}
}

const surroundings = `package p

import (
	_ "example.com/m/other"
	_ "net/netip"
	"syscall"
)

var _ syscall.Errno

type Msg struct{}

/*igloo
op A(v int) (w int)
op B(to netip.AddrPort, m go.Msg, e error)
type Msg = Junk | Ping(nonce int)
type Pair struct{ a, b int }
func without(x int) int
pred Small(x int) = x < 9
`

// pasteBack prints a component, and checks that the pred and its requires line are well formed in the same package.
func pasteBack(t *testing.T, component string) (printed string, ok bool) {
	t.Helper()
	source := surroundings + component + "\n*/\n"
	world, findings, err := check(map[string]string{"p.go": source, "other/other.go": other})
	if err != nil || len(findings) > 0 {
		return describe(findings), false
	}
	printed = iospec.Print(world, module)
	source += "\n/*igloo\n" + printed + "*/\n"
	if line := regexp.MustCompile(`//igloo:requires token\(\?\w+\) && CSpec\(\w+, id\b.*`).FindString(printed); line != "" && strings.Contains(component, "C(id int)") {
		source += "\n//igloo:entry\n" + line + "\nfunc run(id int) {}\n"
	}
	_, findings, err = check(map[string]string{"p.go": source, "other/other.go": other})
	for _, f := range findings {
		// Values put in place of variables may be constants that could not have been written.
		if !strings.Contains(f.Message, "limit") && !strings.Contains(f.Message, "given twice") {
			t.Errorf("%s\nprints as\n%s%s", component, printed, describe(findings))
			break
		}
	}
	if err != nil {
		t.Errorf("%s\nprints as\n%s%v", component, printed, err)
	}
	return printed, true
}

// nextStates gives, for a component's members, the state that its pred has after A.
var nextStates = map[string]string{
	"var x, y int; on A(v) (w) { x = v; y = x + w; x *= y }":                           "v * (v + w), v + w",
	"var x, y int; on A(v) (w) { x, y = y, x; x++ }":                                   "y + 1, x",
	"var x, y int; on A(v) (w) { if v > 0 { x = 1 } else if w > 0 { x = 2 } }":         "0 < v ? 1 : 0 < w ? 2 : x, y",
	"var x int; on A(v) (w) { x = -(-x) - (v - w) &^ 1 }":                              "-(-x) - (v - w) & ^1",
	"var d dict[int]int; on A(v) (w) { d[v] += 1; delete(d, w) }":                      "igloo.without(put(d, v, d[v] + 1), w)",
	"var d dict[int]int; on A(v) (w) { d[v], d[w] = d[w], d[v] }":                      "put(put(d, v, d[w]), w, d[v])",
	"var d dict[int]Pair; on A(v) (w) { d[v].b = w }":                                  "put(d, v, {d[v].a, w})",
	"var p Pair; on A(v) (w) { p.a = v; p.b = p.a }":                                   "{{v, p.b}.(struct{a int; b int}).a, {v, p.b}.(struct{a int; b int}).a}",
	"var q seq[int]; on A(v) (w) { q[v] = w }":                                         "0 <= v && v < len(q) ? q[0:v] + {w} + q[v + 1:len(q)] : q",
	"var s set[int]; var n int; on A(v) (w) { s = {}; n = len(s) }":                    "{}, len({}.(set[int]))",
	"var s set[int]; var n int; on A(v) (w) { n = v; s = {v in s :: v < n} }":          "{v2 in s :: v2 < v}, v",
	"var o option[seq[int]]; var b bool; on A(v) (w) { o = Some({v}); b = o is Some }": "Some({v}), Some({v}).(option[seq[int]]) is Some",
	"var m Msg; on A(v) (w) { m = Small(v) ? Ping(v) : Junk }":                         "Small(v) ? Ping(v) : Junk",
	`var s string; on A(v) (w) { s += "*" + "/" + "*\x2f\n" }`:                         `s + ("*" + "/" + "*\x2f\n")`,
	"var t, u int; on A(v) (w) { t = u }":                                              "u, u",

	"var d, e dict[int]int; on A(v) (w) { for k in d { d[k] = e[k]; e[k] = d[k] } }": "putall(d, k in keys(d) :: e[k]), putall(e, k in keys(d) :: d[k])",
	"var d dict[int]int; on A(v) (w) { for k in {v} { if k > 0 { d[k] = 1 } else { d[k] = 2 } } }": "putall(putall(d, " +
		"k in {k in {v}.(set[int]) :: 0 < k} :: 1), k in {k in {v}.(set[int]) :: !(0 < k)} :: 2)",
	"var d dict[int]int; var s set[int]; on A(v) (w) { for k in s { delete(d, k) } }":             "putall({}.(dict[int]int), k in keys(d) - s :: d[k]), s",
	"var d dict[int]dict[int]int; var s set[int]; on A(v) (w) { for k in s { d[v][k] = w } }":     "put(d, v, putall(d[v], k in s :: w)), s",
	"var d dict[int]dict[int]int; var s set[int]; on A(v) (w) { for k in s { d[k][v] = w } }":     "putall(d, k in s :: put(d[k], v, w)), s",
	"var d dict[int]dict[int]int; var s set[int]; on A(v) (w) { for k in s { delete(d[k], v) } }": "putall(d, k in s :: igloo.without(d[k], v)), s",
}

func TestUpdatesAreSpeltOut(t *testing.T) {
	for members, want := range nextStates {
		printed, _ := pasteBack(t, "component C(id int) { "+members+" }")
		if !strings.HasSuffix(printed, ", id, "+want+"))\n") {
			t.Errorf("%s\nwant the next state %s in\n%s", members, want, printed)
		}
	}
}

// awkward are components whose names and types a careless printer would get wrong.
var awkward = []string{
	"component C(id int) { var last netip.AddrPort; on B(to, m, e) if to != {} && e != nil && e != syscall.Errno(2) { last = to } }",
	"component C(id int) { var e other.Entry; on other.Put(_, _) if forall k string :: exists t int :: e.key + k == \"\" ==> t > 0 }",
	"component C(_, _ int) { on A(Junk) (other) if Junk > 0; on A(v) (w) if Junk is Junk; on other.Put(a, b) }\nfunc CSpec() int",
	"component C(id int) { var d dict[set[int]]mset[string] = {{1}: {\"a\"}}; on A(v) (w) if d[{v}][\"a\"] > min(id, v) ? true : {v} in d }",
	"component C(id int) {}",
}

func TestPrintedPredsAreWellFormed(t *testing.T) {
	for _, component := range awkward {
		if findings, ok := pasteBack(t, component); !ok {
			t.Errorf("%s\n%s", component, findings)
		}
	}
}

func TestPrintRefusesAHugePred(t *testing.T) {
	printed, _ := pasteBack(t, "component C(id int) { var x int; on A(v) (w) { "+strings.Repeat("x = x + x; ", 80)+"} }")
	if !strings.HasPrefix(printed, "// C is not printed") {
		t.Errorf("got %.200s", printed)
	}
}

func fuzzSeeds() []string {
	seeds := slices.Clone(awkward)
	for _, members := range slices.Sorted(maps.Keys(nextStates)) {
		seeds = append(seeds, "component C(id int) { "+members+" }")
	}
	return append(seeds,
		"pred P(t place) = forall v int :: A(t, v, ?w, ?u) && (w > 0 ? P(u) : split(u, ?a, ?b) && join(a, b, ?c))",
		"type T = Leaf | Node(l, r T, p *[2]go.Msg)\nfunc f(t T) int = t is Leaf ? 1 << 3 : max({f(t.l)})\nlemma l(t T) = f(t) > 0",
		"extern func syscall.Write(fd int, p []byte) (n int, err error)\nrequires acc(p[0])\nperforms A(len(string(p[1:]))) (old(n)) if err == nil",
		"*/\n\n//igloo:within other.Store() as s\n//igloo:requires token(?t)\nfunc f(p *[2]int, m map[int]Msg) {\n"+
			"//igloo:invariant i in m && p[i] in s.stored\nfor i := range 2 {\n//igloo:ghost A(old(*p)[i])\n_ = i\n}\n}\n\n/*igloo",
	)
}

// FuzzCheck takes declarations. Checking them never panics, and what is accepted prints as a well-formed pred.
func FuzzCheck(f *testing.F) {
	for _, seed := range fuzzSeeds() {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, decls string) { pasteBack(t, decls) })
}
