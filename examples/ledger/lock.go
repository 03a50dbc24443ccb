//go:build unix && !aix && !solaris

package main

import (
	"errors"
	"syscall"
)

// lockFolder keeps other ledgers out until the process ends, however it does. The proof assumes that none writes the log.
func lockFolder(name string) error {
	fd, err := syscall.Open(name, syscall.O_RDONLY|syscall.O_DIRECTORY|syscall.O_CLOEXEC, 0)
	if err != nil {
		return err
	}
	if err = syscall.Flock(fd, syscall.LOCK_EX|syscall.LOCK_NB); err == syscall.EWOULDBLOCK {
		return errors.New("another ledger is using this folder")
	}
	return err
}
