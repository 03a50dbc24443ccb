package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"net"
	"net/netip"
	"os"
	"time"
)

// The two functions of this file are all that the proof trusts.

// A packet is the magic word and then an id, in eight bytes, big-endian.
const (
	magic      = "ring"
	packetSize = len(magic) + 8
)

// patience is how long a node waits for a packet before it sends again.
const patience = 20 * time.Millisecond

//igloo:performs Send(m, to) if err == nil else maybe
func send(conn *net.UDPConn, m uint64, to netip.AddrPort) (err error) {
	_, err = conn.WriteToUDPAddrPort(binary.BigEndian.AppendUint64([]byte(magic), m), to)
	return err
}

// receive waits for a well-formed packet, and drops all others. A timeout is no error.
//
//igloo:performs Recv() (m) if ok
func receive(conn *net.UDPConn) (m uint64, ok bool, err error) {
	if err := conn.SetReadDeadline(time.Now().Add(patience)); err != nil {
		return 0, false, err
	}
	// The spare byte tells an oversized packet, which the system cuts to fit, from a good one.
	var packet [packetSize + 1]byte
	for {
		n, err := conn.Read(packet[:])
		switch {
		case errors.Is(err, os.ErrDeadlineExceeded):
			return 0, false, nil
		case err != nil && n == 0: // Windows reports a cut packet as an error with data
			return 0, false, err
		case n == packetSize && bytes.HasPrefix(packet[:], []byte(magic)):
			return binary.BigEndian.Uint64(packet[len(magic):]), true, nil
		}
	}
}
