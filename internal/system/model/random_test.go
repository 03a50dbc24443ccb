package model_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/model"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

var systems = flag.Int("systems", 150, "how many random systems to prove and to explore")

// grammar gives the forms of each <kind>. The first three of each need no other, so that a draw can end.
var grammar = map[string][]string{
	"int": {"x", "y", "1", "0", "n", "<int> + 1", "<int> - <int>", "d[<int>]", "bag[<int>]", "len(<seq>)", "len(<set>)", "q[<int>]",
		"deep[<int>][<int>]", "boxes[<int>].n", "(<bool> ? <int> : <int>)", "min(<int>, <int>)", "sum(k in <set> :: k - <int>)", "sum(k in d :: d[k])", "len(bag & {0, 2})"},
	"set": {"s", "rows[x]", "boxes[y].s", "rows[<int>]", "(<set> + {<int>})", "(<set> - {<int>})", "(<set> + <set>)", "{k in <set> :: k > <int>}",
		"(<set> & <set>)", "{k + <int> for k in <set>}", "{j for k in rows if k != <int> for j in rows[k]}"},
	"seq": {"q", "queues[x]", "queues[y]", "(<seq> + {<int>})", "(<seq> + <seq>)", "<seq>[1:]"},
	"bool": {"x in s", "x == y", "n >= 0", "<int> in <set>", "<int> in <seq>", "<int> in d", "<int> in rows", "<int> in bag", "<int> in deep[<int>]",
		"<int> <= <int>", "<int> == <int>", "<set> == <set>", "<set> == {}", "<seq> == <seq>", "d == deep[<int>]", "!(<bool>)", "!(<bool>)",
		"(<bool> && <bool>)", "(<bool> || <bool>)", "(<bool> ==> <bool>)", "(forall k int :: k in <set> ==> k <= <int> && <bool>)",
		"(exists k int :: k in <set> && k != <int>)", "<set> <= <set>", "<set> > <set>", "bag <= {0, 2}", "(<bool> <==> <bool>)", "majority(<set>, <set>)"},
	"where": {"x != y", "x < 2", "y > 0", "x + y < 4", "x == y", "x > 0", "(<where> || <where>)", "(<where> && <where>)", "(<where> ==> <where>)"},
	"some":  {"{0}", "{1}", "{1, 2}", "{0, 1}", "{0, 1, 2}", "{k in <set> :: 0 <= k && k <= 2}"},
	"update": {"n = x", "s += {x}", "bag += {y}", "n = <int>", "s = <set>", "q = <seq>", "d[<int>] = <int>", "bag -= {<int>}", "rows[<int>] = <set>",
		"queues[<int>] = <seq>", "deep[<int>][<int>] = <int>", "deep[<int>] = d", "boxes[<int>] = {<int>, <set>}", "if <bool> { <update> } else { <update> }",
		"for j in <set> { s += {j + <int>} }", "for j in <set> { if j > <int> { rows[x] -= <set> } }", "if true { was := <int>; s = <set>; n = <int>; d[was] = n }"},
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

const randomState = `
	var n, steps int
	var s set[int] = {1}
	var bag mset[int] = {0, 2, 2}
	var q seq[int] = {2, 0}
	var d dict[int]int = {0: 1, 1: 2}
	var rows dict[int]set[int] = {1: {0, 2}}
	var queues dict[int]seq[int] = {0: {1}}
	var deep dict[int]dict[int]int = {1: {1: 2}}
	var boxes dict[int]Box = {2: {1, {0}}}
`

const randomSystem = randomState + `	event A(x, y int) if steps < 3 && x in {0, 1} && y in {1, 2} { <update>; <update>; <update>; steps += 1 }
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
	t.Logf("of %d systems, %d are proved and %d are broken", *systems, proved, broken)
	if 5*min(proved, broken) < *systems {
		t.Error("too few are of one kind to show anything")
	}
}

// randomComposition has the where twice. Proof and Search leave it to the tool. Plain has an operation with no where,
// and spells out as a property that each input FITS, so that it shares nothing with the probes.
const randomComposition = `
type Box struct { n int; s set[int] }
op Get() (x, y int) where WHERE
op Any() (x, y int)
component Picky() { on Get() (x, y) }
component Easy() { on Any() (x, y) }
system Proof() {STATE
	part p = Picky()
	on p.Get() (x, y) if steps < 3 && OFFER { UPDATES; steps += 1 }
}
system Search() {STATE
	part p = Picky()
	on p.Get() (x, y) if steps < 3 && OFFER { UPDATES; steps += 1 }
	explore()
}
system Plain() {STATE
	history var fitted = true
	part p = Easy()
	on p.Any() (x, y) if steps < 3 && OFFER && y in {0, 1, 2} { fitted = fitted && (FITS); if WHERE { UPDATES; steps += 1 } }
	explored property Fits: fitted
	explore()
}`

// TestProofsAgreeWithExplorationsOnWheres has environments that give y always, never, or only for some x.
func TestProofsAgreeWithExplorationsOnWheres(t *testing.T) {
	proved, broken := 0, 0
	for seed := range *systems {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		where := draw(r, "y in {0, 1, 2} && (x == 1 && y == 1 || <where> && <where>)", 1)
		someFits := "(exists z int :: " + readsY.ReplaceAllString(where, "z") + ")"
		offer, fits := readsY.ReplaceAllString(draw(r, "x in {0, 1, 2} && x in <some> && (<bool> || <bool>)", 2), "x"), someFits
		switch ys := readsY.ReplaceAllString(draw(r, "<some>", 2), "x"); seed % 3 {
		case 0:
			offer, fits = offer+" && y in "+ys, where
		case 1:
			offer, fits = offer+" && (x > 0 ==> y in "+ys+")", "x > 0 ? "+where+" : "+someFits
		}
		block := strings.NewReplacer("STATE", randomState, "WHERE", where, "OFFER", offer, "FITS", fits,
			"UPDATES", draw(r, "<update>; <update>", 2)).Replace(randomComposition)
		run := check(t, block, model.Options{Budget: 20_000})
		isProved, isShown, isBroken := true, false, false
		for _, f := range run.Findings() {
			switch system := spec.Name(f.Func).Short(); {
			case f.Code == finding.Interface:
				isProved, isShown = isProved && system != "Proof", isShown || len(f.Run) > 0
			case f.Code == finding.Broken:
				isBroken = true
			case f.Code != finding.DeadEvent:
				t.Fatalf("seed %d:\n%s\n%s", seed, block, casetest.Text(run))
			}
		}
		switch {
		case isShown != isBroken || isProved && isBroken:
			t.Errorf("seed %d: proved is %t, shown by a run is %t, and broken is %t:\n%s\n%s", seed, isProved, isShown, isBroken, block, casetest.Text(run))
		case isProved:
			proved++
		case isBroken:
			broken++
		}
	}
	t.Logf("of %d wheres, %d are proved and %d are broken", *systems, proved, broken)
	if 5*min(proved, broken) < *systems {
		t.Error("too few are of one kind to show anything")
	}
}

var readsY = regexp.MustCompile(`\by\b`)
