package main

import (
	"encoding/binary"
	"errors"
	"net"
	"net/netip"
	"os"
	"time"
)

// attempts is how often a packet is sent before the peer counts as gone.
const attempts = 5

var errAborted = errors.New("the peer sent an error")

// A link is one transfer's socket.
type link struct {
	socket   *net.UDPConn
	peer     netip.AddrPort
	patience time.Duration
	running  chan struct{} // has a value for each open link
}

func (l link) close() {
	l.socket.Close()
	<-l.running
}

// send ignores a failure, which is one more way to lose a packet.
func (l link) send(packet []byte) { l.socket.WriteToUDPAddrPort(packet, l.peer) }

// await returns what follows the header of the peer's next packet with this opcode and block, and drops all others.
// Those do not put the deadline off.
func (l link) await(opcode, block uint16) ([]byte, error) {
	l.socket.SetReadDeadline(time.Now().Add(l.patience))
	buf := make([]byte, packetSize+1) // the spare byte shows an oversized packet
	for {
		n, from, err := l.socket.ReadFromUDPAddrPort(buf)
		if err != nil {
			return nil, err
		}
		if from != l.peer || n < headerSize || n > packetSize {
			continue
		}
		got := binary.BigEndian.Uint16(buf)
		if got == opError {
			return nil, errAborted
		}
		if got == opcode && binary.BigEndian.Uint16(buf[2:]) == block {
			return buf[headerSize:n], nil
		}
	}
}

// exchange sends a packet and awaits its answer. Only silence makes it send again: to answer a duplicate
// acknowledgement too would double every later packet (RFC 1123, section 4.2.3.1).
func (l link) exchange(packet []byte, opcode, block uint16) (payload []byte, err error) {
	for range attempts {
		l.send(packet)
		if payload, err = l.await(opcode, block); !errors.Is(err, os.ErrDeadlineExceeded) {
			break
		}
	}
	return payload, err
}
