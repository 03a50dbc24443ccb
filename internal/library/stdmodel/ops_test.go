package stdmodel

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"time"
)

// TestExterns runs every function that has an extern, through its successes and its failures.
func TestExterns(t *testing.T) {
	o := &observer{T: t, called: map[string]bool{}}
	for _, scenario := range []func(*observer){
		connections, streams, partialWrite, datagrams, files, partialWriteAt, roots, responses, transactions,
		pools, heldConnections, requests, redirects, dialSpellings, unixSpellings, secureSpellings, fileSpellings,
	} {
		scenario(o)
	}
	if len(o.made) == 0 {
		t.Error("no handle was tested for being new")
	}
	for name := range Spec().Externs {
		if !o.called[name] {
			t.Errorf("the extern of %s is not tested", name)
		}
	}
}

func (o *observer) listen() net.Listener {
	l := o.want(o.call("net.Listen", net.Listen, "tcp", "127.0.0.1:0"), "ok", true).results[0].(net.Listener)
	o.Cleanup(func() { l.Close() })
	return l
}

func (o *observer) conn(s step) net.Conn {
	c := o.want(s, "ok", true, "conn", s.results[0]).results[0].(net.Conn)
	o.Cleanup(func() { c.Close() })
	return c
}

func (o *observer) connect() (client, server net.Conn) {
	l := o.listen()
	client = o.conn(o.call("net.Dial", net.Dial, "tcp", l.Addr().String()))
	return client, o.conn(o.call("(net.Listener).Accept", net.Listener.Accept, l))
}

func connections(o *observer) {
	l := o.listen()
	for address, ok := range map[string]bool{l.Addr().String(): true, "no port": false} {
		for _, s := range []step{
			o.call("net.DialTimeout", net.DialTimeout, "tcp", address, time.Minute),
			o.call("(*net.Dialer).Dial", (*net.Dialer).Dial, &net.Dialer{}, "tcp", address),
			o.call("(*net.Dialer).DialContext", (*net.Dialer).DialContext, &net.Dialer{}, context.Background(), "tcp", address),
		} {
			o.want(s, "network", "tcp", "address", address, "ok", ok)
			if ok {
				o.conn(s)
			}
		}
	}
	o.conn(o.call("(*net.TCPListener).Accept", (*net.TCPListener).Accept, l))
	o.conn(o.call("(*net.TCPListener).AcceptTCP", (*net.TCPListener).AcceptTCP, l))
	l.Close()
	o.want(o.call("(*net.TCPListener).AcceptTCP", (*net.TCPListener).AcceptTCP, l), "listener", l, "ok", false)
	o.want(o.call("(*net.UnixListener).Accept", (*net.UnixListener).Accept, &net.UnixListener{}), "ok", false)
	o.want(o.call("net.Listen", net.Listen, "tcp", "no port"), "ok", false)
}

// exchange writes five bytes, reads them into a longer buffer, and then tries both on closed ends.
func exchange[W io.Writer, R io.Reader](o *observer, writer, reader string, w W, r R) {
	write, read := writer+".Write", reader+".Read"
	o.want(o.call(write, W.Write, w, []byte("hello")), "to", w, "data", "hello", "n", 5, "ok", true)
	for got := ""; got != "hello"; {
		got += o.want(o.call(read, R.Read, r, make([]byte, 9)), "from", r, "size", 9, "ok", true).values["data"].(string)
	}
	go io.Copy(io.Discard, r) // TLS says goodbye
	any(w).(io.Closer).Close()
	any(r).(io.Closer).Close()
	o.want(o.call(write, W.Write, w, []byte("late")), "n", 0, "ok", false)
	o.want(o.call(read, R.Read, r, make([]byte, 9)), "data", "", "ok", false)
}

func streams(o *observer) {
	w, r := o.connect()
	exchange(o, "(net.Conn)", "(net.Conn)", w, r)
	w, r = o.connect()
	exchange[io.Writer, io.Reader](o, "(io.Writer)", "(io.Reader)", w, r)
	w, r = o.connect()
	exchange(o, "(*net.conn)", "(*net.conn)", w.(*net.TCPConn), r.(*net.TCPConn))
	pipeOut, pipeIn, err := os.Pipe()
	if err != nil {
		o.Fatal(err)
	}
	exchange(o, "(*os.File)", "(*os.File)", pipeIn, pipeOut)

	certified := httptest.NewTLSServer(nil)
	defer certified.Close()
	trust := certified.Client().Transport.(*http.Transport).TLSClientConfig.RootCAs
	w, r = o.connect()
	server := tls.Server(r, certified.TLS)
	go server.Handshake()
	exchange(o, "(*crypto/tls.Conn)", "(*crypto/tls.Conn)", tls.Client(w, &tls.Config{RootCAs: trust, ServerName: "127.0.0.1"}), server)

	// Data may come together with an error.
	last := iotest.DataErrReader(strings.NewReader("end"))
	o.want(o.call("(io.Reader).Read", io.Reader.Read, last, make([]byte, 9)), "data", "end", "ok", false)

	w, r = o.connect()
	o.want(o.call("io.WriteString", io.WriteString, w, "abcdef"), "data", "abcdef", "ok", true)
	w.Close()
	o.want(o.call("io.ReadFull", io.ReadFull, r, make([]byte, 4)), "data", "abcd", "ok", true)
	o.want(o.call("io.ReadFull", io.ReadFull, r, make([]byte, 4)), "data", "ef", "ok", false)
	o.want(o.call("io.ReadAll", io.ReadAll, iotest.TimeoutReader(strings.NewReader("cut"))), "data", "cut", "ok", false)
}

// partialWrite has the peer take some bytes and hang up, so that the write fails after progress.
func partialWrite(o *observer) {
	w, r := o.connect()
	go func() {
		io.ReadFull(r, make([]byte, 1000))
		r.Close()
	}()
	w.(*net.TCPConn).SetWriteBuffer(4096)
	s := o.call("(net.Conn).Write", net.Conn.Write, w, make([]byte, 16<<20))
	if s.values["ok"] == false && s.values["n"].(int) < 1000 {
		o.Errorf("the peer has read 1000 bytes, and the write returned %v", s.results)
	}
}

func datagrams(o *observer) {
	open := func() (*net.UDPConn, *net.UDPAddr) {
		c := o.want(o.call("net.ListenPacket", net.ListenPacket, "udp4", "127.0.0.1:0"), "ok", true).results[0].(*net.UDPConn)
		o.Cleanup(func() { c.Close() })
		return c, c.LocalAddr().(*net.UDPAddr)
	}
	own := &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}
	o.want(o.call("net.ListenUDP", net.ListenUDP, "udp", own), "address", own.AddrPort(), "ok", true).results[0].(*net.UDPConn).Close()
	o.want(o.call("net.ListenUDP", net.ListenUDP, "tcp", (*net.UDPAddr)(nil)), "address", new(net.UDPAddr).AddrPort(), "ok", false)
	a, from := open()
	b, to := open()
	for _, way := range []struct {
		suffix        string
		send, receive any
		to            any
	}{
		{"UDP", (*net.UDPConn).WriteToUDP, (*net.UDPConn).ReadFromUDP, to},
		{"UDPAddrPort", (*net.UDPConn).WriteToUDPAddrPort, (*net.UDPConn).ReadFromUDPAddrPort, to.AddrPort()},
	} {
		send, receive := "(*net.UDPConn).WriteTo"+way.suffix, "(*net.UDPConn).ReadFrom"+way.suffix
		b.SetReadDeadline(time.Now().Add(time.Minute))
		for _, data := range []string{"", "abc", "abcd", "abcdefgh"} {
			o.want(o.call(send, way.send, a, []byte(data), way.to), "conn", a, "to", to.AddrPort(), "data", data, "ok", true)
			s := o.want(o.call(receive, way.receive, b, make([]byte, 4)), "data", data[:min(4, len(data))], "whole", len(data) < 4)
			if s.values["ok"] == true {
				o.want(s, "from", from.AddrPort())
			}
		}
		o.want(o.call(send, way.send, a, make([]byte, 1<<17), way.to), "ok", false)
		b.SetReadDeadline(time.Now())
		o.want(o.call(receive, way.receive, b, make([]byte, 4)), "from", netip.AddrPort{}, "data", "", "ok", false, "whole", false)
	}
}

func files(o *observer) {
	dir := o.TempDir()
	name, missing := filepath.Join(dir, "state"), filepath.Join(dir, "no", "such")
	created := o.want(o.call("os.CreateTemp", os.CreateTemp, dir, "new*"), "ok", true)
	f, temporary := created.results[0].(*os.File), created.values["name"]
	for _, open := range []bool{true, false} {
		o.want(o.call("(*os.File).WriteString", (*os.File).WriteString, f, "abc"), "to", f, "ok", open)
		o.want(o.call("(io.StringWriter).WriteString", io.StringWriter.WriteString, f, "def"), "to", f, "ok", open)
		o.want(o.call("(*os.File).WriteAt", (*os.File).WriteAt, f, []byte("X"), 1), "offset", 1, "data", "X", "ok", open)
		o.want(o.call("(*os.File).Truncate", (*os.File).Truncate, f, 5), "size", 5, "ok", open)
		o.want(o.call("(*os.File).ReadAt", (*os.File).ReadAt, f, make([]byte, 2), 3), "offset", 3, "size", 2, "ok", open, "end", false)
		if s := o.want(o.call("(*os.File).ReadAt", (*os.File).ReadAt, f, make([]byte, 9), 3), "ok", false, "end", open); open {
			o.want(s, "data", "de")
		}
		o.want(o.call("(*os.File).Sync", (*os.File).Sync, f), "file", f, "ok", open)
		o.call("(*os.File).Name", (*os.File).Name, f)
		o.want(o.call("(*os.File).Close", (*os.File).Close, f), "file", f, "ok", open)
	}
	for _, there := range []bool{true, false} {
		o.want(o.call("os.Rename", os.Rename, temporary, name), "from", temporary, "to", name, "ok", there)
	}
	o.want(o.call("os.ReadFile", os.ReadFile, name), "data", "aXcde", "ok", true)
	for name, ok := range map[string]bool{name: true, missing: false} {
		for _, s := range []step{
			o.want(o.call("os.Open", os.Open, name), "flag", os.O_RDONLY),
			o.want(o.call("os.OpenFile", os.OpenFile, name, os.O_WRONLY, 0), "flag", os.O_WRONLY),
			o.call("os.Create", os.Create, name),
		} {
			o.want(s, "name", name, "file", s.results[0], "ok", ok).results[0].(*os.File).Close()
		}
		o.want(o.call("os.WriteFile", os.WriteFile, name, []byte("all"), 0o600), "data", "all", "ok", ok)
		o.want(o.call("os.Remove", os.Remove, name), "name", name, "ok", ok)
	}
	o.want(o.call("os.CreateTemp", os.CreateTemp, missing, ""), "ok", false)
}

func roots(o *observer) {
	dir := filepath.Join(o.TempDir(), "inner")
	if err := errors.Join(os.Mkdir(dir, 0o700), os.WriteFile(filepath.Join(dir, "..", "outer"), nil, 0o600)); err != nil {
		o.Fatal(err)
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		o.Fatal(err)
	}
	defer root.Close()
	for name, ok := range map[string]bool{"file": true, "../outer": false} {
		for _, s := range []step{
			o.call("(*os.Root).Create", (*os.Root).Create, root, name),
			o.want(o.call("(*os.Root).OpenFile", (*os.Root).OpenFile, root, name, os.O_CREATE, 0o600), "flag", os.O_CREATE),
			o.want(o.call("(*os.Root).Open", (*os.Root).Open, root, name), "flag", os.O_RDONLY),
		} {
			o.want(s, "root", root, "name", name, "file", s.results[0], "ok", ok).results[0].(*os.File).Close()
		}
		o.want(o.call("(*os.Root).WriteFile", (*os.Root).WriteFile, root, name, []byte(name), 0o600), "root", root, "name", name, "data", name, "ok", ok)
		o.want(o.call("(*os.Root).ReadFile", (*os.Root).ReadFile, root, name), "name", name, "data", map[bool]string{true: name}[ok], "ok", ok)
		o.want(o.call("(*os.Root).Rename", (*os.Root).Rename, root, name, name+"2"), "from", name, "to", name+"2", "ok", ok)
		o.want(o.call("(*os.Root).Remove", (*os.Root).Remove, root, name+"2"), "name", name+"2", "ok", ok)
	}
}

// responses checks that a client sees the status that the operation names.
func responses(o *observer) {
	const writer = "(net/http.ResponseWriter)."
	for _, handle := range []func(http.ResponseWriter, *http.Request) any{
		func(w http.ResponseWriter, _ *http.Request) any {
			o.call(writer+"Header", http.ResponseWriter.Header, w)
			o.want(o.call(writer+"Write", http.ResponseWriter.Write, w, []byte("hi")), "to", w, "n", 2, "ok", true)
			return http.StatusOK
		},
		func(w http.ResponseWriter, _ *http.Request) any {
			s := o.call(writer+"WriteHeader", http.ResponseWriter.WriteHeader, w, http.StatusNoContent)
			o.want(o.call(writer+"Write", http.ResponseWriter.Write, w, []byte("hi")), "n", 0, "ok", false)
			return s.values["code"]
		},
		func(w http.ResponseWriter, _ *http.Request) any {
			return o.want(o.call("net/http.Error", http.Error, w, "no", 403), "message", "no").values["code"]
		},
		func(w http.ResponseWriter, r *http.Request) any {
			return o.call("net/http.NotFound", http.NotFound, w, r).values["code"]
		},
	} {
		code := make(chan any, 1)
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { code <- handle(w, r) }))
		response, err := server.Client().Get(server.URL)
		if err != nil {
			o.Fatal(err)
		}
		response.Body.Close()
		server.Close()
		if want := <-code; !equal(want, response.StatusCode) {
			o.Errorf("the status is %d, want %v", response.StatusCode, want)
		}
	}
}
