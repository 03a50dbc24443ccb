package effects

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var libraries = flag.Uint64("libraries", 1, "how many random libraries to run")

const randomPrelude = `
import ("errors"; "fmt"; "slices"; "sync"; "sync/atomic")

type N struct {
	a, b int
	next *N
	any  any
	f    func(*N) *N
	d    D
	s    []*N
	m    map[int]*N
	p    atomic.Pointer[N]
}
type D interface{ Do(*N) *N }
type Wrap struct{ n *N }
type Loud struct{ n *N }
type Embed struct{ D }
type Failure struct{ n *N }

var Global *N
var count struct{ fuel, ops int }

func (w Wrap) Do(n *N) *N { w.n.next = n; return w.n }
func (l *Loud) Do(n *N) *N { op(); n.b++; return l.n }
func (l *Loud) String() string { op(); l.n.a++; return "" }
func (f Failure) Error() string { return "" }
func op() { count.ops++ }
func burn() { if count.fuel--; count.fuel < 0 { panic("out of fuel") } }
func same(n *N) *N { return n }
func first[T any](list ...T) T { return list[0] }
func do[T D](d T, n *N) *N { return d.Do(n) }
func poke(f func(*N) *N) { f(fresh()).a++ }
func via(f func(*N) *N, n *N) *N { return f(n).next }
func give(f func(func(*N) *N) *N, n *N) *N { return f(func(m *N) *N { m.b++; op(); return n }) }
func visit(d D, n *N) *N { m := fresh(); d.Do(m).next = n; return m.next }
func bump(p *int) { *p++ }
func fail(n *N) error { return fmt.Errorf("%w", Failure{n}) }
func cause(err error) *N { var f Failure; errors.As(err, &f); return f.n }
func pooled(n *N) *N { p := sync.Pool{New: func() any { return n }}; p.Put(n); return p.Get().(*N) }
func cloned(n *N) *N { return slices.Collect(slices.Values(n.s))[0] }
func fresh() *N {
	n := &N{f: same}
	n.next, n.any, n.d, n.s, n.m = n, n, Wrap{n}, []*N{n}, map[int]*N{0: n}
	n.p.Store(n)
	return n
}
`

// In these, each $ is some variable, # is an earlier function, and @ is the body of a literal.
const statements = `$.a++; $.b++; bump(&$.a); $ = $; $ = $.next; $.next = $; $ = fresh(); op()
	$ = #($, $); $ = #($, $); $ = #($, $); $ = #($, fresh()); #($, $); defer #($, $)
	$.any = $; $ = $.any.(*N); $.s[0] = $; $ = $.s[0]; $.s = append($.s, $); $.m[0] = $; $ = $.m[0]; $.p.Store($); $ = $.p.Load()
	$.f = func(x *N) *N {@}; $ = func(y *N) *N {@}($); $ = $.f($); $.f = $.f; $.f = $.d.Do; $.f = (&Loud{$}).Do
	$.d = Wrap{$}; $.d = &Loud{$}; $.d = Embed{$.d}; $ = $.d.Do($); $ = do($.d, $); $ = do(&Loud{$}, $)
	$ = first($, $); $ = cause(fail($)); $ = pooled($); $ = cloned($); _ = fmt.Sprint(&Loud{$})
	poke(func(x *N) *N {@}); $ = via(func(x *N) *N {@}, $); poke($.f); $ = via($.d.Do, $); $ = visit(Wrap{$}, $); $ = visit($.d, $)
	$ = give(func(g func(*N) *N) *N { return g($) }, $)
	for x := range slices.Values($.s) { $.next = x }`

func randomBody(random *rand.Rand, earlier, depth int) string {
	choices := strings.Split(strings.ReplaceAll(statements, "\n", ";"), ";")
	if random.IntN(10) == 0 {
		choices = append(choices, "Global = $", "$ = Global", "Global.next = $")
	}
	var body strings.Builder
	for range 1 + random.IntN(5) {
		body.WriteString(choices[random.IntN(len(choices))] + "\n")
	}
	var out strings.Builder
	for _, r := range "burn()\n" + body.String() + "return $\n" {
		switch {
		case r == '$':
			out.WriteByte("xyz"[random.IntN(3)])
		case r == '#':
			fmt.Fprint(&out, "F", random.IntN(earlier+1))
		case r == '@' && depth < 2:
			out.WriteString(randomBody(random, earlier, depth+1))
		case r == '@':
			out.WriteString("return z")
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}

// All that random functions are seen to do when they run must be in their summaries.
func TestSummariesCoverRealRuns(t *testing.T) {
	for seed := range *libraries {
		checkRandomLibrary(t, rand.New(rand.NewPCG(seed, 0)))
	}
}

func checkRandomLibrary(t *testing.T, random *rand.Rand) {
	var src, main strings.Builder
	bodies := map[string]string{}
	for i := range 600 {
		name := fmt.Sprint("F", i)
		bodies[name] = "z := fresh()\n_ = z\n" + randomBody(random, i, 0)
		fmt.Fprintf(&src, "func %s(x, y *N) *N {\n%s}\n", name, bodies[name])
		fmt.Fprintf(&main, "observe(%q, %[1]s)\n", name)
	}
	c := check(t, "package lib\n"+randomPrelude+src.String())
	facts := runObserver(t, "package main\n"+randomPrelude+src.String()+"func main() {\n"+main.String()+"}\n")

	sharp := 0
	for _, fact := range facts {
		var name, verb, what string
		var i int
		if _, err := fmt.Sscan(fact, &name, &i, &verb, &what); err != nil {
			t.Fatal(fact, err)
		}
		s := c.index.Lookup(ID("lib." + name))
		switch {
		case verb != "performs" && s.Params[i].Kept:
		case covers(c, s, i, verb, what):
			sharp++
		default:
			t.Errorf("%s is missing from %s\n%s", fact, s, bodies[name])
		}
	}
	t.Logf("%d facts, %d of them covered by more than Kept", len(facts), sharp)
	if sharp < len(facts)/2 || sharp < 600 {
		t.Error("too few facts were put to the test")
	}
}

func covers(c *checked, s *Summary, i int, verb, what string) bool {
	p := s.Params[i]
	switch verb + " " + what {
	case "performs op":
		return c.chainTo(s.ID, "lib.op") != nil
	case "calls func", "calls Do":
		return slices.ContainsFunc(p.Callback, func(c Callback) bool { return c.Method == strings.TrimPrefix(what, "func") && !c.Direct })
	case "writes deep":
		return p.Written && !p.Shallow
	case "flows result":
		return p.Returned && p.Route != InError
	case "flows alias":
		return p.Returned && p.Route == Anywhere
	case "flows other":
		return slices.Contains(p.StoredIn, 1-i)
	}
	return verb == "writes" && p.Written && s.Writes.covers(Cells{Fields: []string{what}})
}

func runObserver(t *testing.T, program string) []string {
	observer, err := os.ReadFile("testdata/observer.go.txt")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	for name, text := range map[string]string{"observer.go": string(observer), "lib.go": program} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	run := exec.Command("go", "run", "-gcflags=-N -l", "observer.go", "lib.go")
	run.Dir = dir
	out, err := run.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return slices.Compact(slices.Sorted(strings.SplitSeq(strings.TrimSpace(string(out)), "\n")))
}
