package check

import (
	"fmt"
	"path"
	"runtime"
	"strings"
)

// contain runs a stage, and turns a panic into an error that names the panic's place.
func contain(stage func() error) (err error) {
	defer func() {
		if value := recover(); value != nil {
			message, _, _ := strings.Cut(fmt.Sprint(value), "\n")
			err = fmt.Errorf("%s (%s)", message, panicPlace())
		}
	}()
	return stage()
}

// panicPlace returns the innermost frames below the runtime's own.
func panicPlace() string {
	const skipped, shown = 3, 3 // Callers, panicPlace and the deferred function are skipped
	callers := make([]uintptr, 32)
	frames := runtime.CallersFrames(callers[:runtime.Callers(skipped, callers)])
	var places []string
	for more := true; more && len(places) < shown; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if !strings.HasPrefix(frame.Function, "runtime.") {
			places = append(places, fmt.Sprintf("%s:%d", path.Base(frame.File), frame.Line))
		}
	}
	return strings.Join(places, ", ")
}
