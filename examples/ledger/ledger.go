package main

import (
	"errors"
	"log"
	"net"
	"net/http"
	"os"
	"sync"
	"time"
)

/*igloo
// The log is a file of lines that only grows at its end. After a failed write or sync, nobody knows what the disk
// holds, and a second sync may report success for pages that are lost. So nothing more is written.
component Log(file any, start int) {
	var written, synced = start, start
	var failed bool

	on igloo.FileWriteAt(f, offset, data) (_, ok) if f == file && !failed && offset == written && isLine(data) {
		if ok { written += len(data) } else { failed = true }
	}
	on igloo.FileSync(f) (ok) if f == file && !failed {
		if ok { synced = max(synced, written) } else { failed = true }
	}
	on igloo.FileReadAt(f, offset, size) (_, _, _) if f == file && offset+size <= synced
}

func isLine(s string) bool = len(s) > 0 && forall i int :: 0 <= i && i < len(s) ==> (s[i] == '\n') == (i == len(s)-1)
*/

const (
	maxEntry = 4 << 10
	maxLog   = 256 << 20 // a start reads all of it
)

var (
	errFull   = errors.New("the ledger is full")
	errBroken = errors.New("the ledger takes no entries until it is restarted")
)

// A ledger is the open log, which all requests share.
type ledger struct {
	file *os.File

	//igloo:within Log(file, start)
	//igloo:protects size, failed, igloo.FileWriteAt, igloo.FileSync
	//igloo:invariant size <= state.synced && (!failed ==> size == state.written && !state.failed)
	mu     sync.Mutex
	start  int64
	size   int64 // of the entries that are safe on the disk
	failed bool
}

// serve answers requests until the listener fails. The file holds size bytes of entries.
//
//igloo:implements Log(file, size)
func serve(listener net.Listener, file *os.File, size int64, patience time.Duration) error {
	l := &ledger{file: file, start: size, size: size}
	mux := http.NewServeMux()
	mux.HandleFunc("POST /entries", l.post)
	mux.HandleFunc("GET /entries", l.list)
	server := &http.Server{Handler: http.MaxBytesHandler(mux, maxEntry), ReadTimeout: patience, WriteTimeout: 10 * patience}
	//igloo:ignore io net/http accepts connections and parses requests, and each handler is proved
	return server.Serve(listener)
}

// add returns nil only once the line is safe on the disk.
func (l *ledger) add(line []byte) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.failed {
		return errBroken
	}
	if l.size > maxLog-int64(len(line)) {
		return errFull
	}
	_, err := l.file.WriteAt(line, l.size)
	if err == nil {
		err = l.file.Sync()
	}
	if err != nil {
		log.Print(err)
		l.failed = true
		return err
	}
	l.size += int64(len(line))
	return nil
}

func (l *ledger) safeSize() int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.size
}
