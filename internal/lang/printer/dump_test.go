package printer_test

import (
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/annotations"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/testing/compiletest"
	"github.com/iglooverify/iglooverify/iospec"
)

const everything = `package p

import "sync"

/*igloo
type Msg = Ping | Data(n int)
op Put(v int) (ok bool) where ok || v > 0
ghost op Tick()
func twice(n int) int = 2 * n
pred Once(t place) = Put(t, 1, ?_, ?u)
lemma even(n int) = twice(n) % 2 == 0

component Tally() {
	var seen dict[int]int

	on Put(v) (ok) if v > 0 { if ok { seen[v] += 1 } else { delete(seen, v) } }
	auto on Tick()
}

system Top() {
	var n int
	event Step(k int) if k > 0 { n += k }
	property Natural: n >= 0
}

system Bottom() {
	part tally = Tally()
	refines Top() as top {
		relation top.n >= 0
		on tally.Put(v) (ok) = ok ? Step(v) : skip
	}
	explore()
}
*/

type box struct {
	//igloo:within Tally() as tally
	//igloo:protects counts, Put
	//igloo:invariant !(0 in counts)
	mu     sync.Mutex
	counts map[int]int
}

//igloo:performs Put(v) (ok) if err == nil else maybe
func put(v int) (ok bool, err error) { return }

//igloo:requires token(?t) && Once(t) && acc(b.counts)
//igloo:ensures len(b.counts) >= old(len(b.counts))
func run(b *box) {
	//igloo:carries v :: v != 0
	queue := make(chan int)
	//igloo:invariant i >= 0
	for i := range 3 {
		//igloo:ghost Tick()
		//igloo:assert i < 3
		//igloo:ignore io only a trace
		println(queue, i)
	}
}
`

func TestDump(t *testing.T) {
	program, err := compiletest.Compile(map[string]string{"p.go": everything})
	if err != nil {
		t.Fatal(err)
	}
	pkg := program.Packages[0]
	parsed, syntaxErrors := annotations.Parse(program.Fset, pkg.Files, program.Read)
	checked, typeErrors := iospec.Check(program.Fset, pkg.Types, pkg.Info, parsed, nil)
	if checked.Malformed {
		t.Fatal(syntaxErrors, typeErrors)
	}
	var got strings.Builder
	printer.Dump(&got, spec.World{checked.Path: checked}, checked)
	const want = `type Msg = Ping() | Data(n int)
op Put(v int) (ok bool) where ok || 0 < v  // p.go:7
ghost op Tick() ()  // p.go:8
func twice(n int) int = 2 * n  // p.go:9
pred Once(t place) = Put(t, 1, ?_, ?u)  // p.go:10
lemma even: (forall n int :: twice(n) % 2 == 0)  // p.go:11
component Tally()  // p.go:13
	var seen dict[int]int = {}
	on Put(v) (ok) if 0 < v
		if ok
			seen = put(seen, v, seen[v] + 1)
		else
			seen = without(seen, v)
	auto on Tick() ()
trusted function m.put  // p.go:45
	performs Put(v) (ok) if err == nil else maybe
function m.run  // p.go:49
	requires token(?t) && Once(t) && acc(b.counts)
	ensures old(len(b.counts)) <= len(b.counts)
in m.run  // p.go:52
	invariant 0 <= i
in m.run  // p.go:54
	ghost Tick()
in m.run  // p.go:55
	assert i < 3
in m.run  // p.go:56
	ignore io only a trace
lock m.box.mu  // p.go:37
	within Tally() as tally
	protects the field counts
	protects the operation Put
	invariant !(0 in counts)
channel of int  // p.go:51
	carries v :: !(v == 0)
system Bottom()  // p.go:26
	part tally = Tally()
	refines Top() as top
		relation 0 <= top.n
		on tally.Put(v, ok) = (ok ? Step(v) : skip)
	explore()
system Top()  // p.go:20
	var n int = 0
	event Step(k int) if 0 < k
		n = n + k
	property Natural: 0 <= n
`
	if got.String() != want {
		t.Errorf("got\n%s\nwant\n%s", &got, want)
	}
}
