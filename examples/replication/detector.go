package main

import (
	"errors"
	"io"
	"net"
	"syscall"
	"time"
)

// A detector reports a server whose port refuses connections. A server listens from before its peers start to its end,
// so that is a crash for certain, as the model demands. Silence is not: a slow server is waited for.
type detector struct {
	gone []chan struct{} // for each server, closed at its crash
}

func watchServers(self int, addresses []string) *detector {
	d := &detector{}
	for x, address := range addresses {
		gone := make(chan struct{})
		if d.gone = append(d.gone, gone); x != self {
			go probe(address, gone)
		}
	}
	return d
}

// probe keeps an idle connection to a server, so that it hears at once of its end.
func probe(address string, gone chan<- struct{}) {
	defer close(gone)
	for {
		conn, err := reach(address)
		if err != nil {
			return
		}
		io.Copy(io.Discard, conn)
		conn.Close()
		time.Sleep(retryTime)
	}
}

// reach dials until the address accepts or refuses.
func reach(address string) (net.Conn, error) {
	const refusedOnWindows = syscall.Errno(10061)
	for {
		conn, err := net.Dial("tcp", address)
		if err == nil || errors.Is(err, syscall.ECONNREFUSED) || errors.Is(err, refusedOnWindows) {
			return conn, err
		}
		time.Sleep(retryTime)
	}
}

// await waits until a server has crashed, but no longer than patience.
//
//igloo:trusted
func (d *detector) await(server int, patience time.Duration) {
	select {
	case <-d.gone[server]:
	case <-time.After(patience):
	}
}

//igloo:performs Detect() (server) if result
func (d *detector) crashed(server int) bool {
	select {
	case <-d.gone[server]:
		return true
	default:
		return false
	}
}
