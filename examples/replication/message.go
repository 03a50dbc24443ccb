package main

import (
	"bufio"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
)

type kind byte

const (
	request kind = iota
	response
	syncRequest
	syncResponse
)

// A message carries the whole log, as in the paper. A request has none.
type message struct {
	kind  kind
	entry string
	log   []string
}

/*igloo
func abstract(k int, e string, h Log) Msg = k == response ? Res(e, h) : k == syncRequest ? SyncReq(e, h) : k == syncResponse ? SyncRes(e, h) : Req(e)

pred drained(queues dict[int]seq[Msg]) = forall x int :: len(queues[x]) == 0
*/

const (
	maxText  = 1000
	maxEntry = maxText + 100 // with its tag
	maxLog   = 10_000
)

var errLogFull = fmt.Errorf("the log is full, with %d entries", maxLog)

// freshEntry makes an entry of the input's next line. A random tag tells it from all others, whatever their text.
//
//igloo:performs Fresh() (entry) if ok
func freshEntry(input *bufio.Scanner) (entry string, ok bool) {
	if !input.Scan() {
		return "", false
	}
	return rand.Text() + " " + input.Text(), true
}

func textOf(entry string) string {
	_, text, _ := strings.Cut(entry, " ")
	return text
}

// encode gives the kind, the size of the log, and then the entry and each of the log's, after its length.
func encode(m message) []byte {
	frame := binary.BigEndian.AppendUint16([]byte{byte(m.kind)}, uint16(len(m.log)))
	for _, s := range append([]string{m.entry}, m.log...) {
		frame = append(binary.BigEndian.AppendUint16(frame, uint16(len(s))), s...)
	}
	return frame
}

// decode reads one message, whose kind is at most last. It returns io.EOF only between two messages.
func decode(in io.Reader, last kind) (message, error) {
	var header struct {
		Kind kind
		Size uint16
	}
	if err := binary.Read(in, binary.BigEndian, &header); err != nil {
		return message{}, err
	}
	if header.Kind > last || header.Size > maxLog || header.Kind == request && header.Size > 0 {
		return message{}, fmt.Errorf("no message is of kind %d with %d entries", header.Kind, header.Size)
	}
	var parts []string
	for range header.Size + 1 {
		part, err := decodeEntry(in)
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		if err != nil {
			return message{}, err
		}
		parts = append(parts, part)
	}
	return message{header.Kind, parts[0], parts[1:]}, nil
}

func decodeEntry(in io.Reader) (string, error) {
	var size uint16
	if err := binary.Read(in, binary.BigEndian, &size); err != nil {
		return "", err
	}
	if size > maxEntry {
		return "", fmt.Errorf("an entry of %d bytes is longer than %d", size, maxEntry)
	}
	entry := make([]byte, size)
	_, err := io.ReadFull(in, entry)
	return string(entry), err
}
