package summaries_test

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// lib is not executed, since it has a module of its own and calls itself without a bound.
const lib = `
-- lib/go.mod --
-- lib/lib.go --
package lib

import "os"

type Pair struct{ A, B int }

var kept *int

func SetA(p *Pair, n int) { if n > 0 { SetA(p, n-1) }; p.A = n }
func Keep(p *int, n int)  { if n > 0 { Keep(p, n-1) }; kept = p }
func Poke(n int)          { if n > 0 { Poke(n - 1) }; *kept = n }
func Call(f func(), n int) { if n > 0 { Call(f, n-1) } else { f() } }
func Remove(n int)        { if n > 0 { Remove(n - 1) } else { os.Remove("file") } }
`

func TestJustWhatMayBeWrittenIsForgotten(t *testing.T) {
	casetest.Expect(t, `
import "example.com/m/lib"

//igloo:implements Only(0)
func Run(n int) {
	var given, other lib.Pair
	lib.SetA(&given, n)
	send(given.B)
	send(other.A)
	send(given.A) // want IG101
}`+lib)
}

func TestWhatIsKeptMayChangeLater(t *testing.T) {
	casetest.Expect(t, `
import "example.com/m/lib"

//igloo:implements Only(0)
func Run(n int) {
	cell := new(int)
	lib.Keep(cell, n)
	*cell = 0
	lib.Poke(n)
	send(*cell) // want IG101
}`+lib)
}

func TestCallbacksAreAppliedInTurn(t *testing.T) {
	casetest.Expect(t, `
import "example.com/m/lib"

//igloo:implements Only(0)
func Writes(n int) {
	written, read := 0, 0
	lib.Call(func() { written = read + 1 }, n)
	send(read)
	send(written) // want IG101
}

//igloo:implements Only(0)
func Operates(n int) {
	lib.Call(func() { send(0) }, n) // want IG110
}`+lib)
}

func TestIOIsAFinding(t *testing.T) {
	casetest.Expect(t, `
import "example.com/m/lib"

//igloo:implements Only(0)
func Run(n int, unknown func()) {
	lib.Remove(n) // want IG109
}

//igloo:implements Only(0)
func InDoubt(unknown func()) {
	unknown() // want IG109
}`+lib)
}
