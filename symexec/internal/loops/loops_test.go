package loops_test

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

func TestConstantLoopsAreUnrolled(t *testing.T) {
	casetest.Expect(t, `
//igloo:implements Only(120)
func Run() {
	product := 1
	for i := 1; i <= 5; i++ {
		product *= i
	}
	send(product)
	send(product + 1) // want IG101
}`)
}

func TestACutForgetsJustWhatTheLoopChanges(t *testing.T) {
	casetest.Expect(t, `
type pair struct{ changed, kept int }

//igloo:implements Only(0)
func Variable() {
	changed, kept := 0, 0
	for recv() > 0 {
		changed = recv()
	}
	send(kept)
	send(changed) // want IG101
}

//igloo:implements Only(0)
func Field(p *pair) {
	*p = pair{}
	for recv() > 0 {
		p.changed = recv()
	}
	send(p.kept)
	send(p.changed) // want IG101
}

//igloo:implements Count()
func State() {
	for recv() > 0 {
		send(0) // want IG101
	}
}`)
}

// The first execution sees only the write to a, and only the second the one that depends on it.
func TestThePlanGrowsUntilItCoversEveryWrite(t *testing.T) {
	casetest.Expect(t, `
//igloo:implements Only(0)
func Run() {
	a, b := new(int), new(int)
	for recv() > 0 {
		if *a != 0 {
			*b = 1
		}
		*a = 1
	}
	send(*b) // want IG101
}`)
}

func TestAnInvariantIsRequiredAndKept(t *testing.T) {
	casetest.Expect(t, `
//igloo:implements Only(0)
func Holds() {
	n := 7
	//igloo:invariant n%7 == 0 && 0 <= n && n < 700
	for recv() > 0 {
		n = (n + 14) % 700
	}
	//igloo:assert n != 50
}

//igloo:implements Only(0)
func NotAtEntry(n int) {
	//igloo:invariant n > 0 // want IG105
	for recv() > 0 {
		n = 1
	}
}

//igloo:implements Only(0)
func NotKept() {
	n := 1
	//igloo:invariant n > 0 // want IG106
	for recv() > 0 {
		n = recv()
	}
	_ = n
}`)
}
