package main

import (
	"net"
	"net/netip"
)

const (
	maxName   = 255
	maxPacket = 1024 // holds either message, with the longest names
)

type packet struct {
	from netip.AddrPort
	data string
}

// receive waits for a packet, and drops those that are too long.
func receive(conn *net.UDPConn) (packet, error) {
	// The spare byte tells an oversized packet, which the system cuts to fit, from a whole one.
	buf := make([]byte, maxPacket+1)
	for {
		n, from, err := conn.ReadFromUDPAddrPort(buf)
		if n > maxPacket { // which Windows reports as an error
			continue
		}
		if err != nil {
			return packet{}, err
		}
		return packet{from, string(buf[:n])}, nil
	}
}

// asTriple takes apart a pair whose second half is a pair. Both messages have that form.
func asTriple(bs string) (first, second, third string, ok bool) {
	first, rest, ok := asPair(bs)
	if !ok {
		return "", "", "", false
	}
	second, third, ok = asPair(rest)
	return first, second, third, ok
}
