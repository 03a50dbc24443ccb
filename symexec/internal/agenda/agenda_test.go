package agenda_test

import (
	"slices"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

func TestAConversionCallsForAnotherRound(t *testing.T) {
	casetest.Expect(t, `
type Sized interface {
	//igloo:ensures result >= 0
	Size() int
}

type right struct{}
type wrong struct{}
type unconverted struct{}

func (right) Size() int       { return 0 }
func (wrong) Size() int       { return -1 } // want IG104
func (unconverted) Size() int { return -1 }

var All = []Sized{right{}, wrong{}}`)
}

func TestADirectiveThatNoRootReachesIsChecked(t *testing.T) {
	casetest.Expect(t, `
func reached(n int) {
	//igloo:assert n > 0
}

func Alone(n int) {
	//igloo:assert n > 0 // want IG107
}

//igloo:entry
func Run() { reached(1) }`)
}

// The larger root is started first, so the order of the results is not that of the work.
func TestEachRootHasItsOwnVerdictInOrder(t *testing.T) {
	run := casetest.Expect(t, `
//igloo:implements Only(0)
func Small() { send(1) } // want IG101

//igloo:implements Only(0)
func Large(n int) {
	for range n {
		if recv() > 0 {
			send(0)
		}
	}
}`)
	var got []string
	for _, proof := range run.Packages[0].Report.Proofs {
		got = append(got, proof.Func[len(casetest.Module):]+map[bool]string{true: " proved"}[proof.Proved])
	}
	if want := []string{".Small", ".Large proved"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNothingIsProvedUnderAFalseDeclaration(t *testing.T) {
	run := casetest.Expect(t, `
/*igloo
lemma Wrong: forall n int :: n > 0 // want IG203
*/

//igloo:implements Only(0)
func Run() { send(0) }`)
	if proofs := run.Packages[0].Report.Proofs; len(proofs) != 1 || proofs[0].Proved {
		t.Errorf("got %+v", proofs)
	}
}
