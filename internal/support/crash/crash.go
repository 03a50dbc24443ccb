// Package crash contains panics, so that a bug in the checker costs one function, system or package, and is reported
// as a finding and not as a stack trace.
package crash

import (
	"fmt"
	"path"
	"runtime"
	"strings"
)

// A Panic is one that was caught.
type Panic struct {
	Value any

	callers []uintptr
}

// Catch runs a task. It returns the panic that ended it, or nil if it returned.
func Catch(task func()) (caught *Panic) {
	defer func() {
		if value := recover(); value != nil {
			const skipped = 2 // Callers and this function
			callers := make([]uintptr, 32)
			caught = &Panic{value, callers[:runtime.Callers(skipped, callers)]}
		}
	}()
	task()
	return nil
}

// Places returns up to n places, as "file.go:12", from where the panic began outwards. The runtime's own are left out.
func (p *Panic) Places(n int) []string {
	var places []string
	frames := runtime.CallersFrames(p.callers)
	for more := true; more && len(places) < n; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if !strings.HasPrefix(frame.Function, "runtime.") {
			places = append(places, fmt.Sprintf("%s:%d", path.Base(frame.File), frame.Line))
		}
	}
	return places
}
