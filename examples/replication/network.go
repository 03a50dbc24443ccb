package main

import (
	"encoding/binary"
	"errors"
	"io"
	"log"
	"math"
	"net"
	"sync"
	"time"
)

// A connection starts with the magic word and the number of the server that dials, or asClient.
const (
	magic    = "repl"
	asClient = 0xffff
)

const (
	helloTime = 30 * time.Second
	forever   = time.Duration(math.MaxInt64)
	retryTime = 20 * time.Millisecond
	maxUnread = 2 * maxLog * maxEntry // bytes that may wait for a client
)

// A network is the model's reliable FIFO channels. A message is on its way from the call of send to that of receive.
// Servers have the numbers from 0 up, and each server gives its clients those from -1 down.
type network struct {
	self       int
	clients    chan net.Conn
	lastClient int

	mu    sync.Mutex
	links map[int]*link
}

// dialServers links a client to all servers, and a server to those below it. The others dial it.
func dialServers(self int, addresses []string) *network {
	n := &network{self: self, clients: make(chan net.Conn), links: map[int]*link{}}
	for x, address := range addresses {
		l := newLink(x)
		n.links[x] = l
		if x < self {
			go n.dial(l, address)
		}
	}
	return n
}

func (n *network) dial(l *link, address string) {
	conn, err := reach(address)
	if err != nil {
		l.close(err)
		return
	}
	conn.Write(binary.BigEndian.AppendUint16([]byte(magic), uint16(n.self))) // the link's reader sees a failure too
	l.connect(conn, syncResponse)
}

// listen greets the listener's connections until it is closed.
func (n *network) listen(listener net.Listener) {
	for {
		conn, err := listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			n.clients <- nil
			return
		case err != nil: // as when silent peers hold all descriptors, which they do for helloTime
			log.Print(err)
			time.Sleep(time.Second)
		default:
			go n.greet(conn)
		}
	}
}

func (n *network) greet(conn net.Conn) {
	var hello [len(magic) + 2]byte
	conn.SetReadDeadline(time.Now().Add(helloTime))
	_, err := io.ReadFull(conn, hello[:])
	conn.SetReadDeadline(time.Time{})
	switch peer := int(binary.BigEndian.Uint16(hello[len(magic):])); {
	case err != nil || string(hello[:len(magic)]) != magic:
		conn.Close()
	case peer == asClient:
		n.clients <- conn
	case peer <= n.self || n.link(peer) == nil || !n.link(peer).connect(conn, syncResponse):
		log.Printf("dropping the connection of %v: it cannot be server %d", conn.RemoteAddr(), peer)
		conn.Close()
	}
}

// link returns nil for a client that has gone.
func (n *network) link(peer int) *link {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.links[peer]
}

// accept waits for a new client, and gives it a number. It reports false once the listener is closed.
//
//igloo:trusted
//igloo:ensures ok ==> client < 0
func (n *network) accept() (client int, ok bool) {
	conn := <-n.clients
	if conn == nil {
		return 0, false
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.lastClient--
	l := newLink(n.lastClient)
	n.links[l.peer] = l
	return l.peer, l.connect(conn, request)
}

// await waits until a message from the peer can be received. It reports false if none will come, or none has within patience.
//
//igloo:trusted
func (n *network) await(peer int, patience time.Duration) bool {
	l := n.link(peer)
	if len(l.next) > 0 {
		return true
	}
	select {
	case m, ok := <-l.inbox:
		if ok {
			l.next <- m
		} else if peer < 0 {
			n.mu.Lock()
			defer n.mu.Unlock()
			delete(n.links, peer)
		}
	case <-time.After(patience):
	}
	return len(l.next) > 0
}

// receive returns a copy of the message that await has waited for.
//
//igloo:performs Recv() (from, abstract(m.kind, m.entry, seq(m.log)))
func (n *network) receive(from int) (m message) {
	next := n.link(from).take()
	return message{next.kind, next.entry, append([]string(nil), next.log...)}
}

// receiveRequest is receive for a client, whose link carries only requests.
//
//igloo:performs Recv() (client, Req(entry))
func (n *network) receiveRequest(client int) (entry string) { return n.link(client).take().entry }

// send does not wait for the peer.
//
//igloo:performs Send(to, abstract(m.kind, m.entry, seq(m.log)))
func (n *network) send(to int, m message) {
	if l := n.link(to); l != nil && l.queue(encode(m)) > maxUnread && to < 0 {
		l.close(errors.New("it does not read its responses"))
	}
}

// drop ends the link to a client, with the message that waits.
//
//igloo:trusted
func (n *network) drop(client int, cause error) {
	l := n.link(client)
	l.take()
	l.close(cause)
}
