package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/iglooverify/iglooverify/internal/testing/exampletest"
)

func hello(as uint16) string { return string(binary.BigEndian.AppendUint16([]byte(magic), as)) }

func frame(k kind, entry string, log ...string) string { return string(encode(message{k, entry, log})) }

func dial(t *testing.T, address, bytes string) *net.TCPConn {
	conn, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	conn.SetDeadline(time.Now().Add(time.Minute))
	io.WriteString(conn, bytes) // the server may hang up first
	return conn.(*net.TCPConn)
}

func TestServersSurviveBadPeers(t *testing.T) {
	t.Parallel()
	_, addresses := startCluster(t, 3)
	client, h := startClient(t, addresses), newHistory(t)
	client.say("first")
	h.expect(client, "first")

	good := frame(request, "tag bad")
	for _, address := range addresses {
		for _, silent := range []string{"", magic, hello(asClient), hello(asClient) + good[:len(good)-1]} {
			dial(t, address, silent)
		}
		for _, bad := range []string{
			"GET / HTTP/1.1\r\n\r\n",
			hello(0) + frame(syncRequest, "tag bad", "tag bad"),
			hello(77),
			hello(asClient) + frame(syncRequest, "tag bad", "tag bad"),
			hello(asClient) + frame(request, "tag bad", "tag bad"),
			hello(asClient) + frame(request, strings.Repeat("x", maxEntry+1)),
			hello(asClient) + strings.Repeat("\xff", 1<<20),
		} {
			expectHangUp(t, dial(t, address, bad), bad)
		}
		for size := range len(good) {
			conn := dial(t, address, hello(asClient)+good[:size])
			conn.CloseWrite()
			expectHangUp(t, conn, good[:size])
		}
	}
	expectHangUp(t, dial(t, addresses[0], hello(2)+frame(syncResponse, "tag bad")), "a second link of server 2")
	// A backup leaves a request waiting while the primary lives.
	dial(t, addresses[1], hello(asClient)+good)
	client.say("second")
	h.expect(client, "second")
	h.check(client)
}

func expectHangUp(t *testing.T, conn net.Conn, sent string) {
	if answer, err := io.ReadAll(conn); len(answer) > 0 || errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("after %.40q the server sent %q, %v; want it to hang up", sent, answer, err)
	}
}

func TestAClientThatNeverReadsIsDropped(t *testing.T) {
	t.Parallel()
	_, addresses := startCluster(t, 1)
	deaf, h := dial(t, addresses[0], hello(asClient)), newHistory(t)
	var err error
	for i := 0; err == nil; i++ {
		_, err = io.WriteString(deaf, frame(request, fmt.Sprintf("tag %01000d", i%50)))
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatal("the server is stuck, or keeps all responses")
	}
	client := startClient(t, addresses)
	client.say("next")
	if h.expect(client, "next"); len(h.logs["next"]) != 51 {
		t.Errorf("the log has %d entries, want each of the 50 once, and the next", len(h.logs["next"]))
	}
}

func TestAClientSurvivesBadServers(t *testing.T) {
	const silent = "has not crashed, but gave no answer"
	for name, c := range map[string]struct{ answer, timeout, want string }{
		"silent":        {"", "200ms", silent},
		"garbage":       {"HTTP/1.1 400 Bad Request\r\n\r\n", "200ms", silent},
		"truncated":     {frame(response, "tag x", "tag x")[:9], "200ms", silent},
		"oversized":     {"\x01\xff\xff" + strings.Repeat("\x00", 1<<17), "200ms", silent},
		"another entry": {frame(response, "tag x", "tag x"), "1m", "answered something else"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			listener := listenOnLoopback(t)
			go func() {
				for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
					defer conn.Close()
					go io.WriteString(conn, c.answer)
				}
			}()
			cmd := exampletest.Command(t, "-timeout", c.timeout, "client", listener.Addr().String())
			cmd.Stdin = strings.NewReader("x\n")
			if out, err := cmd.CombinedOutput(); err == nil || !strings.Contains(string(out), c.want) || strings.Contains(string(out), "is in") {
				t.Errorf("%v\n%s\nwant %q", err, out, c.want)
			}
		})
	}
}

// The wrappers' contracts say that a message arrives as it was sent.
func TestDecodeUndoesEncode(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	text := func() string { return strings.Repeat(string([]byte{byte(random.Uint32())}), random.IntN(3)*maxEntry/2) }
	for range 100 {
		m := message{kind(random.IntN(4)), text(), []string{}}
		for range min(int(m.kind), 1) * random.IntN(5) {
			m.log = append(m.log, text())
		}
		whole := encode(m)
		if got, err := decode(bytes.NewReader(slices.Concat(whole, whole)), syncResponse); err != nil || !reflect.DeepEqual(got, m) {
			t.Fatalf("%v comes back as %v, %v", m, got, err)
		}
		if got, err := decode(bytes.NewReader(whole[:1+random.IntN(len(whole)-1)]), syncResponse); err != io.ErrUnexpectedEOF {
			t.Fatalf("a part of %v comes back as %v, %v", m, got, err)
		}
	}
}

// The test plays the primary, to hand a backup a full log in one message, and then crashes.
func TestAFullLogTakesNoMore(t *testing.T) {
	t.Parallel()
	primary, backup := listenOnLoopback(t), startPeer(t, "server", "1")
	address := backup.Line()
	backup.say(primary.Addr().String(), address)
	full, confirmed := slices.Repeat([]string{"tag x"}, maxLog), make(chan message, 2)
	var conns []net.Conn
	for range 2 { // the backup's link, and its detector's
		conn, err := primary.Accept()
		if err != nil {
			t.Fatal(err)
		}
		conns = append(conns, conn)
		go func() {
			io.WriteString(conn, frame(response, "of the wrong kind")+frame(syncRequest, "tag x", full...))
			io.CopyN(io.Discard, conn, int64(len(hello(1))))
			m, _ := decode(conn, syncResponse)
			confirmed <- m
		}()
	}
	if m := <-confirmed; m.kind != syncResponse || !slices.Equal(m.log, full) {
		t.Fatalf("the backup sent a message of kind %d with %d entries", m.kind, len(m.log))
	}
	primary.Close()
	for _, conn := range conns {
		conn.Close()
	}
	expectHangUp(t, dial(t, address, hello(asClient)+frame(request, "tag more")), "a request")
}

// Whatever order the proved code calls the wrappers in, each message is received once.
func TestAMessageIsNeitherLostNorRepeated(t *testing.T) {
	l := newLink(1)
	n := &network{links: map[int]*link{1: l}}
	go func() {
		l.inbox <- message{entry: "first"}
		l.inbox <- message{entry: "second"}
	}()
	for _, want := range []string{"first", "second"} {
		n.await(1, forever)
		if !n.await(1, forever) || n.receive(1).entry != want {
			t.Fatalf("the %s message is lost", want)
		}
	}
	defer func() { recover() }()
	t.Errorf("received %v, which nobody sent", n.receive(1))
}
