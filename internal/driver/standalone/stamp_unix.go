//go:build unix

package standalone

import "golang.org/x/sys/unix"

// stampOf includes the time of the last change of any kind. Unlike the modification time, no tool can set that back.
func stampOf(name string) (stamp, error) {
	var stat unix.Stat_t
	err := unix.Stat(name, &stat)
	return stamp{Size: stat.Size, Modified: stat.Mtim.Nano(), Changed: stat.Ctim.Nano()}, err
}
