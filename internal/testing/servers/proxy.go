package servers

import (
	"bytes"
	"net"
	"sync"
	"sync/atomic"
	"testing"
)

// A Proxy stands between a client and a server on loopback, and can drop a connection at a chosen request.
type Proxy struct {
	Address string
	fault   atomic.Pointer[fault]
}

type fault struct {
	text    []byte
	arrives bool
}

// LoseRequest drops the next connection on which the client sends a text, before the server has it.
func (p *Proxy) LoseRequest(text string) { p.fault.Store(&fault{[]byte(text), false}) }

// LoseReply passes the next request with a text on, and drops its connection in place of the reply.
func (p *Proxy) LoseReply(text string) { p.fault.Store(&fault{[]byte(text), true}) }

// NewProxy starts a proxy for the server at an address.
func NewProxy(t testing.TB, server string) *Proxy {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	p := &Proxy{Address: listener.Addr().String()}
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go p.relay(client, server)
		}
	}()
	t.Cleanup(func() { listener.Close() })
	return p
}

func (p *Proxy) relay(client net.Conn, address string) {
	defer client.Close()
	server, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	var losesReply atomic.Bool
	pump := func(to, from net.Conn, passes func(data []byte) bool) {
		defer client.Close()
		defer server.Close()
		for buffer := make([]byte, 1<<16); ; {
			n, err := from.Read(buffer)
			if err != nil || !passes(buffer[:n]) {
				return
			}
			if _, err := to.Write(buffer[:n]); err != nil {
				return
			}
		}
	}
	var replies sync.WaitGroup
	replies.Go(func() { pump(client, server, func([]byte) bool { return !losesReply.Load() }) })
	pump(server, client, func(request []byte) bool {
		f := p.fault.Load()
		if f == nil || !bytes.Contains(request, f.text) || !p.fault.CompareAndSwap(f, nil) {
			return true
		}
		losesReply.Store(true)
		return f.arrives
	})
	replies.Wait()
}
