package calls_test

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

func TestAContractComesBeforeTheBody(t *testing.T) {
	casetest.Expect(t, `
func inlined() int { return 1 }

//igloo:ensures result > 0
func contracted() int { return 1 }

//igloo:implements Only(1)
func Run() {
	send(inlined())
	send(min(contracted(), 1))
	send(contracted()) // want IG101
}`)
}

func TestTheCallerMeetsThePrecondition(t *testing.T) {
	casetest.Expect(t, `
//igloo:requires n > 0
func positive(n int) {}

//igloo:entry
func Run(n int) {
	positive(max(n, 1))
	positive(n) // want IG103
}`)
}

func TestADynamicCallSplitsByItsTargets(t *testing.T) {
	casetest.Expect(t, `
type one struct{}
type two struct{}

func (one) N() int { return 1 }
func (two) N() int { return 2 }

//igloo:entry
func Run(first bool) {
	var v interface{ N() int } = two{}
	if first {
		v = one{}
	}
	n := v.N()
	_ = n
	//igloo:assert first && n == 1 || !first && n == 2
	//igloo:assert n == 1 // want IG107
}`)
}

func TestAModelComesBeforeTheSummary(t *testing.T) {
	casetest.Expect(t, `
import "slices"

//igloo:implements Only(1)
func Run() {
	send(slices.Index([]int{5, 6}, 6))
	send(slices.Index([]int{5, 6}, 5)) // want IG101
}`)
}
