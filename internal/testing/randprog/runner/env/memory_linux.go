package env

import "syscall"

// limitMemory makes a program that keeps doubling a slice or a string die before the machine does.
func limitMemory() error {
	const most = 1 << 30
	return syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: most, Max: most})
}
