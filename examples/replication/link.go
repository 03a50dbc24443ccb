package main

import (
	"bufio"
	"errors"
	"io"
	"log"
	"net"
	"sync"
)

// A link is the channel to one peer, over one TCP connection. It is never connected again, so what arrives
// is the start of what was sent, in order.
type link struct {
	peer  int
	inbox chan message // closed once nothing more can come
	next  chan message // holds what await has taken from the inbox, until it is received

	mu      sync.Mutex
	changed sync.Cond
	conn    net.Conn
	outbox  net.Buffers
	queued  int // bytes in the outbox
	closed  bool
}

func newLink(peer int) *link {
	l := &link{peer: peer, inbox: make(chan message), next: make(chan message, 1)}
	l.changed.L = &l.mu
	return l
}

// connect reports false if the link has had a connection already. The peer may send the kinds up to last.
func (l *link) connect(conn net.Conn, last kind) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.conn != nil || l.closed {
		return false
	}
	l.conn = conn
	go l.read(last)
	go l.write()
	return true
}

func (l *link) read(last kind) {
	defer close(l.inbox)
	for in := bufio.NewReader(l.conn); ; {
		m, err := decode(in, last)
		if err != nil {
			l.close(err)
			return
		}
		l.inbox <- m
	}
}

// take panics if no message waits. No proof shows that one does, and to repeat one would break the model's channel.
func (l *link) take() message {
	if len(l.next) == 0 {
		panic("a message is received that was not awaited")
	}
	return <-l.next
}

// queue never blocks, so that a slow peer holds up no other. It returns how many bytes wait.
func (l *link) queue(frame []byte) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.closed {
		l.outbox, l.queued = append(l.outbox, frame), l.queued+len(frame)
		l.changed.Signal()
	}
	return l.queued
}

func (l *link) write() {
	for {
		l.mu.Lock()
		for len(l.outbox) == 0 && !l.closed {
			l.changed.Wait()
		}
		frames, closed := l.outbox, l.closed
		l.outbox, l.queued = nil, 0
		l.mu.Unlock()
		if closed {
			return
		}
		if _, err := frames.WriteTo(l.conn); err != nil {
			l.close(err)
		}
	}
}

// close ends the link, and logs a cause other than the end of the connection.
func (l *link) close(cause error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.closed {
		return
	}
	l.closed, l.outbox = true, nil
	l.changed.Signal()
	if l.conn == nil {
		close(l.inbox)
		return
	}
	if _, broke := errors.AsType[*net.OpError](cause); !broke && cause != io.EOF {
		log.Printf("dropping the connection of %v: %v", l.conn.RemoteAddr(), cause)
	}
	l.conn.Close()
}
