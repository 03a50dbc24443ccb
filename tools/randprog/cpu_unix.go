//go:build unix

package main

import (
	"syscall"
	"time"
)

// spent returns this process's processor time, which does not depend on the machine's load.
func spent() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
