package stdprobe

import (
	"net"
	"syscall"
)

// descriptor returns a descriptor of one of the probe's files.
func descriptor(t *trial) any { return t.file().Fd() }

// socket returns a descriptor of a connection whose other end is the probe's.
func socket(t *trial) any {
	var fd uintptr
	check(must(made[*net.UnixConn](t).(*net.UnixConn).SyscallConn()).Control(func(own uintptr) { fd = own }))
	return fd
}

var systemCases = []special{
	once("syscall", "Syscall* RawSyscall* AllThreadsSyscall*", syscall.SYS_GETPID),
	with("syscall", "Gettimeofday Time"),
	confined("syscall", "Close", func(t *trial) any { return must(syscall.Dup(int(t.file().Fd()))) }),
	confined("syscall", "Write Pwrite", descriptor),
	confined("syscall", "Sendto", socket, drawn, 0, nil),
	confined("syscall", "Sendmsg SendmsgN", socket, drawn, nil, nil, 0),
}
