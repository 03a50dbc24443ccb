package main

import (
	"net"
	"net/netip"
)

/*igloo
op Send(m int, to netip.AddrPort)
op Recv() (m int)
ghost op Setup()
ghost op Accept(m int)
ghost op Elect()

// A node passes on its own id and greater ones. It leads once its own id has gone round the ring.
component Node(id int, next netip.AddrPort) {
	var leader bool
	var ibuf, obuf set[int]

	auto on Setup() { obuf += {id} }
	on Recv() (m) { ibuf += {m} }
	auto on Accept(m) if m in ibuf && m > id { obuf += {m} }
	on Send(m, to) if m in obuf && to == next
	auto on Elect() if id in ibuf { leader = true }
}
*/

// run takes part in the election until this node wins or its socket fails.
// It sends only the greatest id that it has seen, and sends it again and again, since packets get lost.
//
//igloo:implements Node(id, next)
//igloo:ensures elected ==> state.leader
func run(conn *net.UDPConn, id uint64, next netip.AddrPort) (elected bool, err error) {
	best := id
	for {
		if err := send(conn, best, next); err != nil {
			return false, err
		}
		m, ok, err := receive(conn)
		if err != nil {
			return false, err
		}
		if ok && m == id {
			return true, nil
		}
		if ok && m > best {
			best = m
		}
	}
}
