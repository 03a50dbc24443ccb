package instructions_test

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

func TestIntegersWrap(t *testing.T) {
	casetest.Expect(t, `
//igloo:entry
func Run(small uint8, n int) {
	next, half, rest, narrow := small+1, n/2, n%2, int8(small)
	_, _, _, _ = next, half, rest, narrow
	//igloo:assert (next == 0) == (small == 255)
	//igloo:assert (narrow < 0) == (small >= 128)
	//igloo:assert n != -3 || half == -1 && rest == -1
	//igloo:assert next > small // want IG107
}`)
}

func TestWhatMayPanic(t *testing.T) {
	casetest.Expect(t, `
//igloo:nopanic
func Guarded(s []int, p *int, i int) int {
	if 0 < i && i < len(s) && p != nil {
		return s[i] / i + *p
	}
	return 0
}

//igloo:nopanic
func Index(s []int) int { return s[0] } // want IG108

//igloo:nopanic
func Load(p *int) int { return *p } // want IG108

//igloo:nopanic
func Divide(n int) int { return 1 / n } // want IG108

//igloo:nopanic
func Assert(v any) int { return v.(int) } // want IG108`)
}

func TestDeferredCallsRunOnAPanicAndInReverse(t *testing.T) {
	casetest.Expect(t, `
//igloo:implements Count()
func Reverse() {
	defer send(1)
	defer send(0)
}

//igloo:implements Count()
func Skips(s []int) {
	defer send(1) // want IG101
	_ = s[0]
	send(0)
}`)
}

func TestAppendMayWriteIntoItsArray(t *testing.T) {
	casetest.Expect(t, `
//igloo:implements Only(0)
func Run() {
	array := []int{0, 0}
	_ = append(array[:1:1], 1)
	send(array[1])
	_ = append(array[:1], 1)
	send(array[1]) // want IG101
}`)
}
