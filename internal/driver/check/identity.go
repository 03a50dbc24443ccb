package check

import (
	"fmt"
	"os"
	"os/exec"

	"github.com/iglooverify/iglooverify/internal/driver/cache"
)

// Identity returns a hash of this executable and of the solvers in PATH, for drivers that cache verdicts.
// They ask before they say which solver is wanted, so it covers all, and starts none.
func Identity() (string, error) {
	tool, err := cache.ToolID()
	parts := []string{tool}
	for _, name := range externalSolvers {
		path, _ := exec.LookPath(name)
		if info, err := os.Stat(path); err == nil {
			parts = append(parts, fmt.Sprint(path, " ", info.Size(), " ", info.ModTime().UnixNano()))
		}
	}
	return cache.KeyOf(parts).Short(), err
}
