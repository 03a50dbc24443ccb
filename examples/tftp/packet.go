package main

import (
	"encoding/binary"
	"errors"
	"io/fs"
	"strings"
)

/*igloo
// The packets of RFC 1350. Each starts with an opcode, and most go on with a number, both in two bytes, big-endian.
func word(p string, at int) int = 256*p[at] + p[at+1]
func has(p string, opcode int) bool = 4 <= len(p) && len(p) <= 516 && word(p, 0) == opcode

func isData(p string, block int) bool = has(p, 3) && word(p, 2) == block
func isAck(p string, block int) bool = has(p, 4) && word(p, 2) == block
func aborts(p string) bool = has(p, 5)
func isError(p string) bool = aborts(p) && word(p, 2) <= 7 && len(p) > 4 && p[len(p)-1] == 0

// A request has a name and a mode, each ended by a zero byte. Options may follow.
func isRequest(p string, opcode int, name string) bool =
	word(p, 0) == opcode && p[2:2+len(name)] == name && (forall i int :: 0 <= i && i < len(name) ==> name[i] != 0) &&
	len(p) >= len(name)+9 && p[len(name)+2] == 0 && isOctet(p, len(name)+3) && p[len(name)+8] == 0
func isOctet(p string, at int) bool = forall i int :: 0 <= i && i < 5 ==> p[at+i] == "octet"[i] || p[at+i] == "OCTET"[i]
*/

const (
	opRead  = 1
	opWrite = 2
	opData  = 3
	opAck   = 4
	opError = 5

	headerSize = 4
	blockSize  = 512
	packetSize = headerSize + blockSize
	lastBlock  = 1<<16 - 1
)

// A refusal is an error that the peer is told of, with its code from the RFC.
type refusal struct {
	code uint16
	text string
}

func header(opcode, number uint16) []byte {
	packet := make([]byte, 0, packetSize)
	packet = binary.BigEndian.AppendUint16(packet, opcode)
	return binary.BigEndian.AppendUint16(packet, number)
}

func (r refusal) packet() []byte {
	return append(append(header(opError, r.code), r.text...), 0)
}

// fileRefusal does not pass the error's text on, since that may name the server's folder.
func fileRefusal(err error) refusal {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return refusal{1, "file not found"}
	case errors.Is(err, fs.ErrExist):
		return refusal{6, "file already exists"}
	}
	return refusal{2, "the file cannot be used"}
}

// parseRequest reads what follows a request's opcode. It ignores options, as RFC 2347 lets a server do.
func parseRequest(fields string) (name string, ok bool) {
	name, rest, _ := strings.Cut(fields, "\x00")
	mode, _, ended := strings.Cut(rest, "\x00")
	return name, ended && strings.EqualFold(mode, "octet")
}
