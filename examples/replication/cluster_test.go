package main

import (
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/iglooverify/iglooverify/internal/testing/exampletest"
)

// A peer is a server or a client, as a process.
type peer struct {
	*exampletest.Process
	input io.WriteCloser
}

func startPeer(t *testing.T, args ...string) peer {
	cmd := exampletest.Command(t, args...)
	input, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	return peer{exampletest.Start(t, cmd), input}
}

func (p peer) say(words ...string) { fmt.Fprintln(p.input, strings.Join(words, " ")) }

// startServers returns servers that wait to be told each other's addresses.
func startServers(t *testing.T, count int) (servers []peer, addresses []string) {
	for id := range count {
		servers = append(servers, startPeer(t, "server", strconv.Itoa(id)))
		addresses = append(addresses, servers[id].Line())
	}
	return servers, addresses
}

func startCluster(t *testing.T, count int) (servers []peer, addresses []string) {
	servers, addresses = startServers(t, count)
	for _, server := range servers {
		server.say(addresses...)
	}
	return servers, addresses
}

func startClient(t *testing.T, addresses []string) peer {
	return startPeer(t, append([]string{"-timeout=2m", "client"}, addresses...)...)
}

// A history is the acknowledgements that clients have printed.
type history struct {
	t    *testing.T
	logs map[string][]string // by entry
}

func newHistory(t *testing.T) history { return history{t, map[string][]string{}} }

func (h history) expect(client peer, entry string) {
	h.t.Helper()
	line := client.Line()
	list, ok := strings.CutPrefix(line, strconv.Quote(entry)+" is in ")
	if h.logs[entry] = strings.Fields(strings.NewReplacer(`"`, "", "[", "", "]", "").Replace(list)); !ok || !slices.Contains(h.logs[entry], entry) {
		h.t.Fatalf("the client printed %s, want the acknowledgement of %s", line, entry)
	}
}

// check appends a last entry. Its log must have just the acknowledged entries, once each, and start with every earlier log.
func (h history) check(client peer) {
	h.t.Helper()
	client.say("last")
	h.expect(client, "last")
	final := h.logs["last"]
	if len(final) != len(h.logs) {
		h.t.Errorf("%d entries were acknowledged, and the log is %q", len(h.logs), final)
	}
	for entry, log := range h.logs {
		if len(log) > len(final) || !slices.Equal(log, final[:len(log)]) {
			h.t.Errorf("%s was acknowledged with %q, and now the log is %q", entry, log, final)
		}
	}
}

func listenOnLoopback(t *testing.T) net.Listener {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	return listener
}

// A gate stands between a backup and a server that it dials. Once shut, it keeps back the messages of one kind.
type gate struct {
	net.Listener
	keeps kind
	shut  atomic.Bool
	kept  chan message
}

func startGate(t *testing.T, server string, keeps kind) *gate {
	g := &gate{Listener: listenOnLoopback(t), keeps: keeps, kept: make(chan message, 16)}
	go func() {
		for {
			backup, err := g.Accept()
			if err != nil {
				return
			}
			primary, err := net.Dial("tcp", server)
			if err != nil {
				backup.Close()
				continue
			}
			go g.pass(backup, primary)
			go func() {
				io.CopyN(primary, backup, int64(len(magic)+2))
				g.pass(primary, backup)
			}()
		}
	}()
	return g
}

func (g *gate) pass(to, from net.Conn) {
	defer to.Close()
	for {
		m, err := decode(from, syncResponse)
		switch {
		case err != nil:
			return
		case g.shut.Load() && m.kind == g.keeps:
			g.kept <- m
		default:
			to.Write(encode(m))
		}
	}
}

func (g *gate) awaitKept(t *testing.T) {
	select {
	case <-g.kept:
	case <-time.After(time.Minute):
		t.Fatal("no message came to the gate")
	}
}
