//go:build unix

package standalone

import "golang.org/x/sys/unix"

// changeTime returns when a file last changed in any way. Unlike its modification time, no tool can set that back.
func changeTime(name string) int64 {
	var stat unix.Stat_t
	_ = unix.Stat(name, &stat) // a file that is gone gets 0, and so is read
	return stat.Ctim.Nano()
}
