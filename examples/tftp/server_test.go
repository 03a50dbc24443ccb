package main

import (
	"errors"
	"io/fs"
	"net"
	"net/netip"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// never is a patience that no test outlasts, so that every packet of the server is an answer.
const never = "1h"

// A client speaks in raw packets, to the listener at first and then to whoever answers.
type client struct {
	server
	conn *net.UDPConn
	to   netip.AddrPort
}

func (s server) client() *client {
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	s.must(err)
	s.Cleanup(func() { conn.Close() })
	return &client{s, conn, s.address}
}

func (c *client) send(packets ...string) *client {
	for _, packet := range packets {
		_, err := c.conn.WriteToUDPAddrPort([]byte(packet), c.to)
		c.must(err)
	}
	return c
}

func (c *client) next(wait time.Duration) (string, error) {
	buf := make([]byte, 2000)
	c.conn.SetReadDeadline(time.Now().Add(wait))
	n, from, err := c.conn.ReadFromUDPAddrPort(buf)
	if err == nil {
		c.to = from
	}
	return string(buf[:n]), err
}

func (c *client) expect(want string) *client {
	c.Helper()
	if got, err := c.next(time.Minute); err != nil || got != want {
		c.Fatalf("got %.40q, want %.40q: %v", got, want, err)
	}
	return c
}

func (c *client) expectNothing() {
	c.Helper()
	if got, err := c.next(100 * time.Millisecond); err == nil {
		c.Errorf("got %.40q, want nothing", got)
	}
}

func (s server) awaitRemoval(name string) {
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(5 * time.Millisecond) {
		if _, err := os.Stat(s.path(name)); errors.Is(err, fs.ErrNotExist) {
			return
		} else if time.Now().After(deadline) {
			s.Fatalf("%s is left behind: %v", name, err)
		}
	}
}

// The packets are spelt out here, so that a slip in the server's encoding does not cancel out.
func get(name string) string                { return "\x00\x01" + name + "\x00octet\x00" }
func put(name string) string                { return "\x00\x02" + name + "\x00OcTeT\x00tsize\x000\x00" }
func data(block int, payload string) string { return "\x00\x03" + number(block) + payload }
func ack(block int) string                  { return "\x00\x04" + number(block) }
func failure(code int, text string) string  { return "\x00\x05" + number(code) + text + "\x00" }
func number(n int) string                   { return string([]byte{byte(n >> 8), byte(n)}) }

var (
	full     = string(noise(512))
	unusable = failure(2, "the file cannot be used")
	junk     = []string{"", "\x00", "\x00\x04", "\x00\x03\x00", "\xff\xff\x00\x01", string(noise(300)), string(noise(9000))}
)

func TestADuplicateAcknowledgementSendsNothing(t *testing.T) {
	s := start(t, never)
	s.must(os.WriteFile(s.path("f"), []byte(full+full+"end"), 0o600))
	c := s.client().send(get("f")).expect(data(1, full))
	c.send(ack(0), ack(1), ack(1)).expect(data(2, full))
	c.send(ack(1), ack(3)).send(junk...).expectNothing()
	c.send(ack(2), ack(2)).expect(data(3, "end"))
	c.send(ack(3), ack(3)).expectNothing()
}

func TestAnUploadTakesEachBlockOnce(t *testing.T) {
	s := start(t, never)
	c := s.client().send(put("f")).expect(ack(0))
	c.send(junk...).send(data(1, full+"oversized"), data(2, "early"), data(1, full), data(1, full)).expect(ack(1))
	s.holds("f", []byte(full))
	c.send(data(2, "end")).expect(ack(2))
	c.send(data(2, "as if that acknowledgement were lost")).expect(ack(2))
	s.client().send(put("f")).expect(failure(6, "file already exists"))
	s.holds("f", []byte(full+"end"))
}

func TestAStrangerIsIgnored(t *testing.T) {
	s := start(t, never)
	c := s.client().send(put("f")).expect(ack(0))
	stranger := s.client()
	stranger.to = c.to
	stranger.send(data(1, "forged"), failure(0, "stop"))
	c.send(data(1, "real")).expect(ack(1))
	stranger.expectNothing()
	s.holds("f", []byte("real"))
}

func TestASilentPeerIsGivenUp(t *testing.T) {
	s := start(t, "10ms")
	s.must(os.WriteFile(s.path("f"), []byte("text"), 0o600))
	reader, writer := s.client().send(get("f")), s.client().send(put("g"))
	for range attempts {
		reader.expect(data(1, "text"))
		writer.expect(ack(0))
	}
	s.awaitRemoval("g")
	reader.expectNothing()
	writer.expectNothing()
	s.client().send(get("f")).expect(data(1, "text"))
}

func TestAnAbortedUploadLeavesNoFile(t *testing.T) {
	s := start(t, never)
	s.client().send(put("f")).expect(ack(0)).send(data(1, full)).expect(ack(1)).send(failure(0, "stop"))
	s.awaitRemoval("f")
}

func TestBadRequests(t *testing.T) {
	s := start(t, never)
	c := s.client().send(junk...).send(ack(1), data(1, "x"), failure(1, "x"), get(strings.Repeat("long", 200)))
	for _, request := range []string{"\x00\x01", "\x00\x02f", "\x00\x01f\x00", "\x00\x02f\x00octet", "\x00\x01f\x00netascii\x00"} {
		c.send(request).expect(failure(4, "want a request in octet mode"))
	}
	c.send(get("f")).expect(failure(1, "file not found"))
	s.client().send(get(".")).expect(unusable)
	s.client().send(put("")).expect(unusable)
}

func TestNothingOutsideTheFolderIsServed(t *testing.T) {
	s := start(t, never)
	s.must(os.WriteFile(s.path("../secret"), []byte("secret"), 0o600))
	prefixes := []string{"../", s.path("..") + "/", "./../"}
	if os.Symlink("..", s.path("link")) == nil { // Windows may not allow it
		prefixes = append(prefixes, "link/")
	}
	for _, prefix := range prefixes {
		s.client().send(get(prefix + "secret")).expect(unusable)
		s.client().send(put(prefix + "planted")).expect(unusable)
	}
	if _, err := os.Stat(s.path("../planted")); err == nil {
		t.Error("a file was made outside the folder")
	}
}

func TestTransfersAreLimited(t *testing.T) {
	s := start(t, never)
	s.must(os.WriteFile(s.path("f"), nil, 0o600))
	var last *client
	for range maxTransfers {
		last = s.client().send(get("f")).expect(data(1, ""))
	}
	busy := failure(0, "too many transfers")
	waiting := s.client().send(get("f")).expect(busy)
	last.send(ack(1))
	for got := busy; got != data(1, ""); {
		var err error
		got, err = waiting.send(get("f")).next(time.Minute)
		s.must(err)
	}
}

// Block numbers have 16 bits, and the RFC does not let them wrap.
func TestAFileOfTooManyBlocksIsRefused(t *testing.T) {
	if !casetest.InCI() {
		t.Skip("it moves 32 MB each way, so only CI runs it")
	}
	s := start(t, never)
	s.must(os.WriteFile(s.path("f"), []byte(strings.Repeat(full, lastBlock)), 0o600))
	reader, writer := s.client().send(get("f")), s.client().send(put("g")).expect(ack(0))
	for block := 1; block < lastBlock; block++ {
		reader.expect(data(block, full)).send(ack(block))
		writer.send(data(block, full)).expect(ack(block))
	}
	reader.expect(data(lastBlock, full)).send(ack(lastBlock)).expect(failure(0, "the file is too large"))
	writer.send(data(lastBlock, full)).expect(failure(3, "the file is too large"))
	s.awaitRemoval("g")
}
