package threads_test

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

func TestWhatAnotherGoroutineWritesIsUnknown(t *testing.T) {
	casetest.Expect(t, `
//igloo:implements Only(0)
func Run() {
	written, read := 0, 0
	go func() { written = read + 1 }()
	written = 0
	send(read)
	send(written) // want IG101
}`)
}

func TestOthersMayTakeStepsMeanwhile(t *testing.T) {
	casetest.Expect(t, `
//igloo:implements Echo()
func Stable() {
	v := recv()
	go recv()
	send(v)
}

//igloo:implements Count()
func Unstable() {
	go send(0)
	send(0) // want IG101
}`)
}

func TestALockKeepsItsInvariant(t *testing.T) {
	casetest.Expect(t, `
import "sync"

type box struct {
	//igloo:protects n
	//igloo:invariant n >= 0
	mu sync.Mutex
	n  int
}

//igloo:implements Only(0)
func Run(v int) {
	b := new(box)
	go func() {
		b.mu.Lock()
		b.n = v
		b.mu.Unlock() // want IG121
	}()
	b.mu.Lock()
	send(min(b.n, 0))
	b.mu.Unlock()
	b.n = 1 // want IG120
}`)
}

func TestAWaitGivesWhatTheGoroutineKnew(t *testing.T) {
	casetest.Expect(t, `
import "sync"

//igloo:implements Only(1)
func Waits() {
	var group sync.WaitGroup
	n := 0
	group.Go(func() { n = 1 })
	group.Wait()
	send(n)
}

//igloo:implements Only(1)
func Hurries() {
	var group sync.WaitGroup
	n := 0
	group.Go(func() { n = 1 })
	send(n) // want IG101
	group.Wait()
}`)
}
