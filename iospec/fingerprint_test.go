package iospec_test

import (
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/iospec"
)

const fingerprinted = `package p

const limit = 9

/*igloo
op Send(m Msg)
op Recv() (v int) where v >= 0
op Unused()
type Msg = Junk | Ping(nonce int)
func size(m Msg) int = m.nonce + base()
func base() int
pred Small(x int) = x < limit
pred Later(t place) = Recv(t, ?x, ?u) && Later(u)
axiom base() > 0
lemma base() >= 0

component Child() { on Recv() (w) }

component C(id int) {
	var n int = 1
	on Recv() (v) { if v > 0 { n += v } }
	on Send(m) if Small(size(m))
	on Send(m) if m is Junk { n = 0 }
	on Child()
}
*/

//igloo:implements C(first)
//igloo:requires Later(?t) && first > 0
//igloo:ensures state.n > 0
func Run(first, second int) {}
`

func TestFingerprint(t *testing.T) {
	of := func(source string) string {
		for _, contract := range mustCheck(t, source)[module].Contracts {
			return iospec.Fingerprint(mustCheck(t, source), contract)
		}
		return ""
	}
	// Baselines hold fingerprints, so a change of this one needs a new version of their format.
	const want = "ed7b614b5c9dda89111bc3d0b6a81c66"
	if got := of(fingerprinted); got != want {
		t.Fatalf("got %s, want %s", got, want)
	}
	for _, test := range []struct {
		from, to string
		changes  bool
	}{
		{"\n", "\r\n", false},
		{"/*igloo\n", "// A remark.\n\n/*igloo\n// Another.\n\n", false},
		{"x < limit", "(x <\n\t\t9)", false},
		{"first", "renamed", false},
		{"Run", "Serve", false},
		{"op Unused()", "op Unused(v int)", false},
		{"lemma base() >= 0", "", false},
		{"\ton Send(m) if m is Junk { n = 0 }\n\ton Child()", "\ton Child()\n\ton Send(m) if m is Junk { n = 0 }", false},

		{"limit = 9", "limit = 10", true},
		{"where v >= 0", "where v > 0", true},
		{"op Recv", "ghost op Recv", true},
		{"| Ping(nonce int)", "| Ping(nonce int) | Pong", true},
		{"+ base()", "- base()", true},
		{"&& Later(u)", "", true},
		{"axiom base() > 0", "axiom base() > 1", true},
		{"lemma", "axiom", true},
		{"{ on Recv() (w) }", "{}", true},
		{"int = 1", "int = 2", true},
		{"{ n += v }", "{} else { n += v }", true},
		{"if Small(size(m))\n\ton Send(m) if m is Junk { n = 0 }", "if m is Junk { n = 0 }\n\ton Send(m) if Small(size(m))", true},
		{"C(first)", "C(second)", true},
		{"implements", "within", true},
		{"first > 0", "first > 1", true},
		{"//igloo:ensures state.n > 0\n", "", true},
		{"func Run", "//igloo:nopanic\nfunc Run", true},
		{"func Run", "//igloo:modifies nothing\nfunc Run", true},
	} {
		if !strings.Contains(fingerprinted, test.from) {
			t.Fatalf("the source has no %q", test.from)
		}
		if changed := of(strings.ReplaceAll(fingerprinted, test.from, test.to)) != want; changed != test.changes {
			t.Errorf("%q to %q: changed = %v", test.from, test.to, changed)
		}
	}
}
