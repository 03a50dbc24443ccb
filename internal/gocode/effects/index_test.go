package effects

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
)

func graph(edges map[ID][]Call) *Index {
	p := &Package{}
	for id, calls := range edges {
		p.Summaries = append(p.Summaries, &Summary{ID: id, Calls: calls})
	}
	x := NewIndex()
	x.Add("p", p.Encode())
	return x
}

func TestSearchFindsAShortestChain(t *testing.T) {
	x := graph(map[ID][]Call{
		"p.a":    {{Callee: "p.long"}, {Callee: "p.d", Quiet: true}, {Callee: "p.c"}, {Callee: "p.missing"}},
		"p.long": {{Callee: "p.a"}, {Callee: "p.c"}},
		"p.c":    {{Callee: "p.d"}},
		"p.d":    {{IO: "io"}},
	})
	find := func(skip ID) (names []ID) {
		for _, call := range x.Search("p.a", func(_ *Summary, call Call, quiet bool) Step {
			switch {
			case call.IO != "" && !quiet:
				return Found
			case call.Callee == skip:
				return Skip
			}
			return Descend
		}) {
			names = append(names, call.Callee)
		}
		return names
	}
	if got, want := find("none"), []ID{"p.c", "p.d", ""}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q: a quiet way to a function must not hide another", got, want)
	}
	if got := find("p.c"); got != nil {
		t.Errorf("got %q through a skipped function", got)
	}
}

func TestPackageOfID(t *testing.T) {
	for id, want := range map[ID]string{
		"os.Open": "os", "(*net/http.Client).Do$1": "net/http", "gopkg.in/yaml.v3.Marshal": "gopkg.in/yaml.v3",
		"(*a.b/c.Map[K, V]).Get": "a.b/c", "a.b/c.init#1$2": "a.b/c", "(error).Error": "", "": "",
	} {
		if got := id.Package(); got != want {
			t.Errorf("%q is in %q, not %q", id, want, got)
		}
	}
}

func TestDamagedBlobsNeverCrash(t *testing.T) {
	whole := standardLibrary(t).encoded["bufio"]
	for length := 0; length < len(whole); length += 7 {
		x := NewIndex()
		x.Add("bufio", whole[:length])
		if !x.MayDoIO("bufio.NewReader") {
			t.Fatalf("a blob cut at %d bytes is trusted", length)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		damaged := slices.Clone(whole)
		damaged[random.IntN(len(damaged))] = byte(random.Uint32())
		x := NewIndex()
		x.Add("bufio", damaged)
		if s := x.Lookup("(*bufio.Reader).Read"); s != nil {
			for _, p := range s.Params {
				if slices.ContainsFunc(p.StoredIn, func(i int) bool { return i >= len(s.Params) }) {
					t.Fatal("a parameter's index is out of range")
				}
			}
		}
	}
}

func TestConcurrentReadersShareSummaries(t *testing.T) {
	x := NewIndex()
	x.Add("io", standardLibrary(t).encoded["io"])
	found := make([]*Summary, 8)
	var readers sync.WaitGroup
	for i := range found {
		readers.Go(func() { found[i] = x.Lookup("io.Copy") })
	}
	readers.Wait()
	if found[0] == nil || len(slices.Compact(found)) != 1 || !x.Std("io.Copy") {
		t.Errorf("got %v", found)
	}
}

func TestSetsAgreeWithMaps(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	const size = 200
	draw := func() (s set, members [size]bool) {
		for range random.IntN(6) {
			n := random.IntN(size/20) * 20
			s, members[n] = s.or(only(n)), true
		}
		return s, members
	}
	for range 5000 {
		a, inA := draw()
		b, inB := draw()
		either, common, rest := a.or(b), a.and(b), a.without(b)
		for n := range size {
			if a.has(n) != inA[n] || either.has(n) != (inA[n] || inB[n]) || common.has(n) != (inA[n] && inB[n]) || rest.has(n) != (inA[n] && !inB[n]) {
				t.Fatalf("%v and %v disagree with their members at %d", a, b, n)
			}
		}
		if left := slices.Collect(rest.all()); rest.empty() != (left == nil) || b.covers(a) != rest.empty() {
			t.Fatalf("%v without %v leaves %v", a, b, left)
		}
	}
}
