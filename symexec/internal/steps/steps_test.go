package steps_test

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

func TestAnOperationNeedsItsGuardAndTakesItsStep(t *testing.T) {
	casetest.Expect(t, `
//igloo:implements Echo()
func Run() {
	v := recv()
	send(v)
	send(v + 1) // want IG101
}`)
}

func TestAStepIsTakenOnlyWhereItHappened(t *testing.T) {
	casetest.Expect(t, `
//igloo:implements Count()
func Retries() {
	if trySend(0) == nil {
		send(1)
	} else {
		send(0)
	}
}

//igloo:implements Count()
func GoesOn() {
	trySend(0)
	send(1) // want IG101
}`)
}

func TestAnAssertionMustHold(t *testing.T) {
	casetest.Expect(t, `
//igloo:implements Count()
func Run() {
	send(0)
	//igloo:assert state.next == 1
	//igloo:assert state.next == 2 // want IG107
}`)
}

func TestAutoStepsAreTakenOnlyWhereEnabled(t *testing.T) {
	casetest.Expect(t, `
/*igloo
ghost op Open()

component Gate(key int) {
	var open bool

	auto on Open() if key == 7 { open = true }
	on Send(v) if open
}
*/

//igloo:implements Gate(key)
func Run(key int) {
	if key == 7 {
		send(0)
	} else {
		send(0) // want IG101
	}
}`)
}
