package main

import (
	"net"
	"net/netip"
	"time"
)

// runConcurrent is the same node as run, in two goroutines: this one receives, and another sends.
// They need no lock, since an id that has been received stays so whatever the other does.
//
//igloo:implements Node(id, next)
//igloo:ensures elected ==> state.leader
func runConcurrent(conn *net.UDPConn, id uint64, next netip.AddrPort) (elected bool, err error) {
	//igloo:carries m :: m in state.ibuf
	heard := make(chan uint64)
	defer close(heard)
	failed := make(chan error, 1)
	go func() { failed <- sendGreatest(conn, id, next, heard) }()
	for {
		m, ok, err := receive(conn)
		switch {
		case err != nil:
			return false, err
		case ok && m == id:
			return true, nil
		case len(failed) > 0:
			return false, <-failed
		case ok:
			select {
			case heard <- m:
			case err := <-failed:
				return false, err
			}
		}
	}
}

// sendGreatest sends the greatest id so far, after each one that it hears and after each silence, until heard is closed.
func sendGreatest(conn *net.UDPConn, best uint64, next netip.AddrPort, heard <-chan uint64) error {
	for {
		if err := send(conn, best, next); err != nil {
			return err
		}
		select {
		case m, open := <-heard:
			if !open {
				return nil
			}
			best = max(best, m)
		case <-time.After(patience):
		}
	}
}
