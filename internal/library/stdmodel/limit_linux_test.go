package stdmodel

import (
	"os"
	"path/filepath"
	"syscall"
)

// partialWriteAt limits the size of this process's files, so that WriteAt fails after progress.
func partialWriteAt(o *observer) {
	f, err := os.Create(filepath.Join(o.TempDir(), "journal"))
	if err != nil {
		o.Fatal(err)
	}
	defer f.Close()
	var before syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &before); err != nil {
		o.Fatal(err)
	}
	const limit = 1 << 26 // more than the files that the test framework writes meanwhile
	if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: limit, Max: before.Max}); err != nil {
		o.Fatal(err)
	}
	defer syscall.Setrlimit(syscall.RLIMIT_FSIZE, &before)
	o.written = 4
	s := o.call("(*os.File).WriteAt", (*os.File).WriteAt, f, []byte("a record"), limit-o.written)
	tail := make([]byte, 8)
	n, _ := f.ReadAt(tail, int64(limit-o.written))
	o.want(s, "n", n, "ok", false)
	o.written = 0
}
