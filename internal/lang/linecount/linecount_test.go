package linecount_test

import (
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// Each line starts with the letter of what it counts as, or with a space.
const marked = `o package p

o import "os"

  /*igloo
  // A comment is nothing.
m op Send(v int)
m type Pair struct{ a, b int }

m component Evens() {
  	// Nor is this one, though it calls twice(1).
m 	var note = "// twice(2)"

m 	on Send(v) if even(v) // a comment
m }
m func even(v int) bool =
m 	rest(v) == 0
m func rest(v int) int = v % 2

a func twice(v int) int = 2 * v
a pred small(v int) = v < 9
a lemma doubled(v int) = even(twice(v))
a axiom twice(0) == 0
a extern func os.Getpid() (pid int)
a 	ensures pid > 0
  */

o const limit = len("//igloo:entry")

a //igloo:performs Send(v)
t func send(v int) {
t 	println(encode(v), checked())
t }

t func encode(v int) string { return string(rune(v)) }

a //igloo:ensures result == 1
c func checked() int { return 1 }

  // Run is proved.
  //
a //igloo:implements Evens()
c func Run() {
  	/* a comment
  	of two lines */

a 	//igloo:invariant true
c 	for range os.Getpid() {
c 		send(double(
c 			func() int { return limit }()))
c 	}
c }

c func double[T ~int](v T) T { return 2 * v }

o func main() {
o 	Run()
o }
`

func TestCount(t *testing.T) {
	var src strings.Builder
	counts := map[byte]int{}
	for line := range strings.Lines(marked) {
		counts[line[0]]++
		src.WriteString(line[min(2, len(line)-1):])
	}
	want := finding.Lines{Code: counts['c'], Annotation: counts['a'], Model: counts['m'], Trusted: counts['t'], Other: counts['o']}
	for name, text := range map[string]string{
		"plain": src.String(), "as Windows saves it": "\ufeff" + strings.ReplaceAll(src.String(), "\n", "\r\n"),
	} {
		run := casetest.MustRun(t, casetest.Files{"p.go": text})
		if got := run.Packages[0].Report.Lines; got != want || len(run.Findings()) > 0 {
			t.Errorf("%s: %+v, want %+v\n%s", name, got, want, casetest.Text(run))
		}
	}
}
