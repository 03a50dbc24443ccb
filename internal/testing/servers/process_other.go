//go:build !linux

package servers

import "os/exec"

func dropRoot(*exec.Cmd) error { return nil }

func endWithParent(*exec.Cmd) {}
