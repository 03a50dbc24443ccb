package spy

import (
	"context"
	"io"
	"net"
	"net/netip"
	"time"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
)

// A Conn stands in for net.Conn, with the methods that programs use.
type Conn interface {
	io.ReadWriteCloser
	SetDeadline(time.Time) error
}

// A Listener stands in for net.Listener.
type Listener interface{ Accept() (Conn, error) }

// Addresses do no I/O, so they are the real ones.
type (
	UDPAddr = net.UDPAddr
	IP      = net.IP
)

type socket struct{ s stream }

func newSocket() socket { return socket{stream{handle: newHandle()}} }

func (c *socket) Handle() env.Handle          { return c.s.id }
func (c *socket) Read(b []byte) (int, error)  { return c.s.read(b) }
func (c *socket) Write(b []byte) (int, error) { return c.s.write(string(b)) }
func (c *socket) SetDeadline(time.Time) error { return nil }

// Close is an operation only in a program whose extern says so.
func (c *socket) Close() error {
	env.Record(env.Event{Op: "Hangup", Optional: true})
	return failure(!rarely())
}

// These stand in for the connections of net and crypto/tls.
type (
	TCPConn struct{ socket }
	UDPConn struct{ socket }
	TLSConn struct{ socket }
)

func newTCPConn() *TCPConn { return &TCPConn{newSocket()} }
func newUDPConn() *UDPConn { return &UDPConn{newSocket()} }

func newConn() Conn {
	if rarely() {
		return &TLSConn{newSocket()}
	}
	return newTCPConn()
}

// TLSClient and TLSServer make a new handle, whose handshake is no step.
func TLSClient(Conn, any) *TLSConn { return &TLSConn{newSocket()} }
func TLSServer(Conn, any) *TLSConn { return &TLSConn{newSocket()} }

func (c *TLSConn) Handshake() error { return failure(!rarely()) }

func (c *TCPConn) ReadFrom(r io.Reader) (int64, error) { return copyPlainly(c, r) }
func (c *TCPConn) WriteTo(w io.Writer) (int64, error)  { return copyPlainly(w, c) }

func (c *UDPConn) WriteToUDP(b []byte, _ *UDPAddr) (int, error) {
	return c.WriteToUDPAddrPort(b, netip.AddrPort{})
}

func (c *UDPConn) WriteToUDPAddrPort(b []byte, _ netip.AddrPort) (int, error) {
	if err := attempt("DatagramSend", notNil(c).s.id, env.Opaque, string(b)); err != nil {
		return 0, err
	}
	return len(b), nil
}

func (c *UDPConn) ReadFromUDP(b []byte) (int, *UDPAddr, error) {
	n, from, err := c.ReadFromUDPAddrPort(b)
	if err != nil {
		return n, nil, err
	}
	return n, net.UDPAddrFromAddrPort(from), nil
}

func (c *UDPConn) ReadFromUDPAddrPort(b []byte) (n int, from netip.AddrPort, err error) {
	ok := !rarely()
	if ok {
		n, from = min(len(b), env.Below(5)), netip.AddrPortFrom(netip.IPv6Loopback(), uint16(1+env.Below(2)))
		fill(b[:n])
	}
	record("DatagramRecv", notNil(c).s.id, len(b), env.Opaque, string(b[:n]), ok, ok && n < len(b))
	return n, from, failure(ok)
}

func ListenUDP(network string, _ *UDPAddr) (*UDPConn, error) {
	return open(newUDPConn(), "DatagramListen", network, env.Opaque)
}

// asConn keeps the nil pointer of a failure out of the interface.
func asConn(c *TCPConn, err error) (Conn, error) {
	if err != nil {
		return nil, err
	}
	return c, nil
}

func Dial(network, address string) (Conn, error) {
	return asConn(open(newTCPConn(), "Dial", network, address))
}

func DialTimeout(network, address string, _ time.Duration) (Conn, error) {
	return Dial(network, address)
}

// A Dialer stands in for net.Dialer.
type Dialer struct{}

func (*Dialer) Dial(network, address string) (Conn, error) { return Dial(network, address) }

func (*Dialer) DialContext(_ context.Context, network, address string) (Conn, error) {
	return Dial(network, address)
}

func LookupHost(string) ([]string, error) { return nil, plainIO("net.LookupHost") }

type listener struct{ handle }

func (l *listener) Accept() (Conn, error) { return asConn(open(newTCPConn(), "Accept", l.id)) }

// These stand in for the listeners of net.
type (
	TCPListener  struct{ listener }
	UnixListener struct{ listener }
)

func (l *TCPListener) AcceptTCP() (*TCPConn, error) {
	return open(newTCPConn(), "Accept", notNil(l).id)
}

func Listen(network, address string) (Listener, error) {
	l, err := open(&TCPListener{listener{newHandle()}}, "Listen", network, address)
	if err != nil {
		return nil, err
	}
	return l, nil
}

func ListenPacket(network, address string) (io.Closer, error) {
	c, err := open(newUDPConn(), "Listen", network, address)
	if err != nil {
		return nil, err
	}
	return c, nil
}
