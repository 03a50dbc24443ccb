package fit

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gen"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
)

// A sample is one output, with what a guard could compare it to.
type sample struct {
	a, b, v int
	text    string // v as a literal
	seen    bool   // v has been received
}

// A claim is a guard, with its meaning. It may be off where Go's arithmetic wraps.
type claim struct {
	text  string
	holds func(sample) bool
}

// A guard that is fitted to fewer samples than this is often true by chance, and is the last resort.
const minSamples = 8

func samples(runs []env.Run) ([]site, map[site][]sample) {
	var sites []site
	all := map[site][]sample{}
	for _, run := range runs {
		var received []int
		for _, e := range run.Events {
			if operation(e.Op).ReadyMade() || len(e.Args) == 0 {
				continue
			}
			x := sample{a: run.A, b: run.B, text: literal(e)}
			x.v, _ = e.Args[len(e.Args)-1].(int)
			if e.Op == "Recv" {
				received = append(received, x.v)
			}
			if s := siteOf(e); !isInput(e) {
				if all[s] == nil {
					sites = append(sites, s)
				}
				x.seen = slices.Contains(received, x.v)
				all[s] = append(all[s], x)
			}
		}
	}
	return sites, all
}

// among claims that v is one of the first few values that the samples show.
func among(xs []sample, limit int) claim {
	var values []string
	for _, x := range xs {
		if len(values) < limit && !slices.Contains(values, x.text) {
			values = append(values, x.text)
		}
	}
	return claim{"v == " + strings.Join(values, " || v == "), func(x sample) bool { return slices.Contains(values, x.text) }}
}

// candidates returns claims about a site, the strongest first.
func candidates(s site, xs []sample, rng *rand.Rand) []claim {
	list := []claim{among(xs, 1), among(xs, 2), among(xs, 3)}
	if s.op == "Write" {
		return list
	}
	pivot := xs[rng.IntN(len(xs))]
	list = append(list,
		claim{"v == a", func(x sample) bool { return x.v == x.a }},
		claim{"v == b", func(x sample) bool { return x.v == x.b }},
		claim{"v in seen", func(x sample) bool { return x.seen }},
		claim{"v in seen || v == " + pivot.text, func(x sample) bool { return x.seen || x.v == pivot.v }},
		claim{fmt.Sprintf("v == a + %d", pivot.v-pivot.a), func(x sample) bool { return x.v == x.a+pivot.v-pivot.a }},
	)
	pinned := func(x sample) bool { return x.a == pivot.a && x.b == pivot.b }
	if alike := slices.DeleteFunc(slices.Clone(xs), func(x sample) bool { return !pinned(x) }); len(alike) >= minSamples/2 {
		one := among(alike, 1)
		list = append(list, claim{fmt.Sprintf("a == %d && b == %d ==> %s", pivot.a, pivot.b, one.text),
			func(x sample) bool { return !pinned(x) || one.holds(x) }})
	}
	return append(list,
		claim{"v >= " + xs[0].text, func(x sample) bool { return x.v >= xs[0].v }},
		claim{"v >= 0", func(x sample) bool { return x.v >= 0 }},
		claim{"v <= 9", func(x sample) bool { return x.v <= 9 }},
		claim{"v >= a", func(x sample) bool { return x.v >= x.a }},
	)
}

// claims returns the lines of a component with guards for up to three sites, which all the runs keep.
// If nearly is set, it has instead the one guard that fails the least often, or there are no lines.
func claims(runs []env.Run, nearly bool, rng *rand.Rand) []string {
	sites, all := samples(runs)
	rng.Shuffle(len(sites), func(i, j int) { sites[i], sites[j] = sites[j], sites[i] })
	slices.SortStableFunc(sites, func(s, t site) int { return min(len(all[t]), minSamples) - min(len(all[s]), minSamples) })
	guards := map[string][]string{}
	room, leastShare := 1+rng.IntN(3), 0.5
	for _, s := range sites {
		xs := all[s]
		if len(xs) < minSamples && len(guards) > 0 || room == 0 || s.k == gen.LastSite {
			continue
		}
		for _, c := range candidates(s, xs, rng) {
			guard := "(" + strings.Replace(s.cond(), "&&", "==>", 1) + c.text + ")"
			share := float64(len(slices.DeleteFunc(slices.Clone(xs), c.holds))) / float64(len(xs))
			if nearly && share > 0 && share < leastShare {
				guards, leastShare = map[string][]string{s.op: {guard}}, share
			}
			if share == 0 {
				if !nearly {
					guards[s.op] = append(guards[s.op], guard)
					room--
				}
				break
			}
		}
	}

	var lines []string
	for _, op := range []string{"Note", "Mark", "Send", "Write"} {
		if guards[op] != nil {
			lines = append(lines, head(op)+" if "+strings.Join(guards[op], " &&\n\t\t"))
		}
	}
	if strings.Contains(strings.Join(lines, ""), "seen") {
		lines = append([]string{"var seen set[int]", head("Recv") + " { seen += {v} }"}, lines...)
	}
	return lines
}
