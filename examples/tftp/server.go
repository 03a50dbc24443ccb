package main

import (
	"encoding/binary"
	"fmt"
	"net"
	"net/netip"
	"os"
	"time"
)

/*igloo
// A server answers each request once, before it takes the next: with an error, or with a transfer of the named file
// on a new socket. It answers nothing else.
component Server(folder any) {
	var listener, fresh option[any]
	var open bool // a request is waiting for its answer
	var client netip.AddrPort
	var request string

	on igloo.DatagramListen(_, _) (conn, ok) if listener is None { if ok { listener = Some(conn) } }
	on igloo.DatagramRecv(conn, size) (from, p, _, whole) if listener == Some(conn) && size > 512 && !open {
		open, client, request = whole && len(p) >= 2 && (word(p, 0) == 1 || word(p, 0) == 2), from, p
	}
	on igloo.DatagramListen(_, _) (conn, ok) if open { fresh = ok ? Some(conn) : None }
	on igloo.DatagramSend(conn, to, p) (_) if open && listener == Some(conn) && to == client && isError(p) { open = false }
	on Download(socket, peer, root, name) if open && fresh == Some(socket) && peer == client && root == folder &&
		isRequest(request, 1, name) { open, fresh = false, None }
	on Upload(socket, peer, root, name) if open && fresh == Some(socket) && peer == client && root == folder &&
		isRequest(request, 2, name) { open, fresh = false, None }
}
*/

const maxTransfers = 64

// serve starts a transfer for each request, until its socket fails. It first prints its URL.
//
//igloo:implements Server(folder)
//igloo:ensures !state.open
func serve(address netip.AddrPort, folder *os.Root, patience time.Duration) error {
	listener, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(address))
	if err != nil {
		return err
	}
	defer listener.Close()
	fmt.Printf("tftp://%v\n", listener.LocalAddr())
	anyPort := netip.AddrPortFrom(address.Addr(), 0)
	running := make(chan struct{}, maxTransfers)
	buf := make([]byte, packetSize)
	for {
		n, client, err := listener.ReadFromUDPAddrPort(buf)
		if err != nil {
			return err
		}
		opcode := binary.BigEndian.Uint16(buf)
		if n < 2 || n == len(buf) || opcode != opRead && opcode != opWrite {
			continue
		}
		name, ok := parseRequest(string(buf[2:n]))
		if !ok {
			listener.WriteToUDPAddrPort(refusal{4, "want a request in octet mode"}.packet(), client)
			continue
		}
		if len(running) == cap(running) {
			listener.WriteToUDPAddrPort(refusal{0, "too many transfers"}.packet(), client)
			continue
		}
		socket, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(anyPort))
		if err != nil {
			listener.WriteToUDPAddrPort(refusal{0, "no socket for the transfer"}.packet(), client)
			continue
		}
		running <- struct{}{}
		l := link{socket, client, patience, running}
		if opcode == opRead {
			go download(l, folder, name)
		} else {
			go upload(l, folder, name)
		}
	}
}
