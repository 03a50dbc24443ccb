package crash

import (
	"fmt"
	"runtime"
	"testing"
)

func TestCatch(t *testing.T) {
	if caught := Catch(func() {}); caught != nil {
		t.Errorf("caught %v where nothing panicked", caught.Value)
	}
	var none []int
	_, _, line, _ := runtime.Caller(0)
	caught := Catch(func() { none[line]++ })
	if _, ok := caught.Value.(runtime.Error); !ok {
		t.Errorf("caught %v, want the runtime's error", caught.Value)
	}
	if got, want := caught.Places(1), fmt.Sprint("crash_test.go:", line+1); len(got) != 1 || got[0] != want {
		t.Errorf("the panic is placed at %q, want %s", got, want)
	}
}
