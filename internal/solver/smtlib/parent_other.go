//go:build !linux

package smtlib

import "os/exec"

// Here an orphaned solver ends its present query at the resource limit, and exits at the end of its input.
func dieWithParent(*exec.Cmd) {}
