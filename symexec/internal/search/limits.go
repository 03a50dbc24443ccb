package search

import (
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// withinLimits runs a part of the search that reads a finished execution, and reports whether it came to its end.
// If it runs into a limit, only that part is lost: the failures of the trial stand, and are still reported.
func withinLimits(part func()) (ended bool) {
	defer func() {
		cause := recover()
		if stop, ok := cause.(program.Stop); cause != nil && (!ok || stop.Code != finding.Undecided) {
			panic(cause)
		}
	}()
	part()
	return true
}
