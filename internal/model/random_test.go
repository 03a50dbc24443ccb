package model_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/casetest"
	"github.com/iglooverify/iglooverify/internal/finding"
	"github.com/iglooverify/iglooverify/internal/model"
)

var systems = flag.Int("systems", 150, "how many random systems to prove and to explore")

// grammar gives the forms of each <kind>. The first three of each need no other, so that a draw can end.
var grammar = map[string][]string{
	"int": {"x", "y", "1", "0", "n", "<int> + 1", "<int> - <int>", "d[<int>]", "bag[<int>]", "len(<seq>)", "len(<set>)", "q[<int>]",
		"deep[<int>][<int>]", "boxes[<int>].n", "(<bool> ? <int> : <int>)", "min(<int>, <int>)"},
	"set": {"s", "rows[x]", "boxes[y].s", "rows[<int>]", "(<set> + {<int>})", "(<set> - {<int>})", "(<set> + <set>)", "{k in <set> :: k > <int>}"},
	"seq": {"q", "queues[x]", "queues[y]", "(<seq> + {<int>})", "(<seq> + <seq>)", "<seq>[1:]"},
	"bool": {"x in s", "x == y", "n >= 0", "<int> in <set>", "<int> in <seq>", "<int> in d", "<int> in rows", "<int> in bag", "<int> in deep[<int>]",
		"<int> <= <int>", "<int> == <int>", "<set> == <set>", "<set> == {}", "<seq> == <seq>", "d == deep[<int>]", "!(<bool>)", "!(<bool>)",
		"(<bool> && <bool>)", "(<bool> || <bool>)", "(<bool> ==> <bool>)", "(forall k int :: k in <set> ==> k <= <int> && <bool>)",
		"(exists k int :: k in <set> && k != <int>)"},
	"update": {"n = x", "s += {x}", "bag += {y}", "n = <int>", "s = <set>", "q = <seq>", "d[<int>] = <int>", "bag -= {<int>}", "rows[<int>] = <set>",
		"queues[<int>] = <seq>", "deep[<int>][<int>] = <int>", "deep[<int>] = d", "boxes[<int>] = {<int>, <set>}", "if <bool> { <update> } else { <update> }"},
}

var kind = regexp.MustCompile(`<\w+>`)

func draw(r *rand.Rand, text string, depth int) string {
	return kind.ReplaceAllStringFunc(text, func(name string) string {
		forms := grammar[strings.Trim(name, "<>")]
		if depth == 0 {
			forms = forms[:3]
		}
		return draw(r, forms[r.IntN(len(forms))], max(0, depth-1))
	})
}

const randomSystem = `
	var n, steps int
	var s set[int] = {1}
	var bag mset[int] = {0, 2, 2}
	var q seq[int] = {2, 0}
	var d dict[int]int = {0: 1, 1: 2}
	var rows dict[int]set[int] = {1: {0, 2}}
	var queues dict[int]seq[int] = {0: {1}}
	var deep dict[int]dict[int]int = {1: {1: 2}}
	var boxes dict[int]Box = {2: {1, {0}}}
	event A(x, y int) if steps < 3 && x in {0, 1} && y in {1, 2} { <update>; <update>; <update>; steps += 1 }
	event B(x, y int) if steps < 3 && x in {0, 1} && y in {1, 2} && <bool> { <update>; <update>; steps += 1 }
	CLAIM P: forall x, y int :: x in {0, 1} && y in {0, 2} ==> <bool> || <bool>
`

// TestProofsAgreeWithExplorations sets the two against each other, since they share no evaluator.
func TestProofsAgreeWithExplorations(t *testing.T) {
	proved, broken := 0, 0
	for seed := range *systems {
		body := draw(rand.New(rand.NewPCG(uint64(seed), 0)), randomSystem, 2)
		block := fmt.Sprintf("type Box struct { n int; s set[int] }\nsystem Proof() {%s}\nsystem Search() {%s\texplore()\n}",
			strings.Replace(body, "CLAIM", "property", 1), strings.Replace(body, "CLAIM", "explored property", 1))
		run := check(t, block, model.Options{Budget: 20_000})
		has := func(code finding.Code) bool {
			return slices.ContainsFunc(run.Findings(), func(f finding.Finding) bool { return f.Code == code })
		}
		if len(run.Models()) != 2 || has(finding.Internal) || has(finding.Unexplored) {
			t.Fatalf("seed %d:\n%s\n%s", seed, block, casetest.Text(run))
		}
		switch isProved := run.Models()[0].Status == finding.Proved; {
		case isProved && has(finding.Broken):
			t.Errorf("seed %d: a run breaks what is proved:\n%s\n%s", seed, block, casetest.Text(run))
		case isProved:
			proved++
		case has(finding.Broken):
			broken++
		}
	}
	if t.Logf("of %d systems, %d are proved and %d are broken", *systems, proved, broken); 5*min(proved, broken) < *systems {
		t.Error("too few are of one kind to show anything")
	}
}
