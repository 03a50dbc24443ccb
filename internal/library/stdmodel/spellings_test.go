package stdmodel

import (
	"context"
	"crypto/tls"
	"io"
	"io/ioutil" //lint:ignore SA1019 it has externs
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing/iotest"
)

// opens checks a call that makes a handle, and closes that when the test ends.
func (o *observer) opens(s step, ok bool, pairs ...any) any {
	o.Helper()
	handle := o.want(o.want(s, "ok", ok), pairs...).results[0]
	if ok {
		o.Cleanup(func() { handle.(io.Closer).Close() })
	}
	return handle
}

func dialSpellings(o *observer) {
	const dialer, config = "(*net.Dialer).", "(*net.ListenConfig)."
	ctx, own := context.Background(), &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)}
	tcp := o.opens(o.call("net.ListenTCP", net.ListenTCP, "tcp", own), true, "address", "127.0.0.1:0").(net.Listener).Addr().(*net.TCPAddr)
	udp := o.opens(o.call(config+"ListenPacket", (*net.ListenConfig).ListenPacket, &net.ListenConfig{}, ctx, "udp", "127.0.0.1:0"), true).(net.PacketConn).LocalAddr().(*net.UDPAddr)
	o.opens(o.call("net.ListenTCP", net.ListenTCP, "no network", (*net.TCPAddr)(nil)), false, "address", ":0")
	o.opens(o.call(config+"ListenPacket", (*net.ListenConfig).ListenPacket, &net.ListenConfig{}, ctx, "udp", "no port"), false)
	o.call("(*net.TCPAddr).String", (*net.TCPAddr).String, tcp)
	o.call("(*net.UDPAddr).String", (*net.UDPAddr).String, udp)
	o.call("(net/netip.AddrPort).String", netip.AddrPort.String, tcp.AddrPort())
	for suffix, ok := range map[string]bool{"": true, " unknown": false} {
		o.opens(o.call(config+"Listen", (*net.ListenConfig).Listen, &net.ListenConfig{}, ctx, "tcp"+suffix, "127.0.0.1:0"), ok, "network", "tcp"+suffix)
		o.opens(o.call("net.DialTCP", net.DialTCP, "tcp"+suffix, own, tcp), ok, "address", tcp.String())
		o.opens(o.call("net.DialUDP", net.DialUDP, "udp"+suffix, (*net.UDPAddr)(nil), udp), ok, "address", udp.String())
		o.opens(o.call(dialer+"DialTCP", (*net.Dialer).DialTCP, &net.Dialer{}, ctx, "tcp"+suffix, own.AddrPort(), tcp.AddrPort()), ok, "address", tcp.AddrPort().String())
		o.opens(o.call(dialer+"DialUDP", (*net.Dialer).DialUDP, &net.Dialer{}, ctx, "udp"+suffix, own.AddrPort(), udp.AddrPort()), ok, "address", udp.AddrPort().String())
	}
}

func unixSpellings(o *observer) {
	dir, err := os.MkdirTemp("", "") // a socket's name must be short
	if err != nil {
		o.Fatal(err)
	}
	defer os.RemoveAll(dir)
	for folder, ok := range map[string]bool{dir: true, filepath.Join(dir, "missing"): false} {
		at, none := &net.UnixAddr{Net: "unix", Name: filepath.Join(folder, "s")}, (*net.UnixAddr)(nil)
		o.opens(o.call("net.ListenUnixgram", net.ListenUnixgram, "unixgram", &net.UnixAddr{Name: at.Name + "g"}), ok, "address", at.Name+"g")
		l := o.opens(o.call("net.ListenUnix", net.ListenUnix, "unix", at), ok, "address", at.Name)
		o.opens(o.call("net.DialUnix", net.DialUnix, "unix", none, at), ok, "address", at.Name)
		o.opens(o.call("(*net.Dialer).DialUnix", (*net.Dialer).DialUnix, &net.Dialer{}, context.Background(), "unix", none, at), ok, "address", at.Name)
		o.opens(o.call("(*net.UnixListener).AcceptUnix", (*net.UnixListener).AcceptUnix, l), ok)
	}
}

func secureSpellings(o *observer) {
	server := httptest.NewTLSServer(nil)
	o.Cleanup(server.Close)
	trust := server.Client().Transport.(*http.Transport).TLSClientConfig
	o.opens(o.call("crypto/tls.Listen", tls.Listen, "tcp", "127.0.0.1:0", server.TLS), true, "address", "127.0.0.1:0")
	o.opens(o.call("crypto/tls.Listen", tls.Listen, "tcp", "127.0.0.1:0", &tls.Config{}), false)
	for address, ok := range map[string]bool{server.Listener.Addr().String(): true, "no port": false} {
		for _, s := range []step{
			o.call("crypto/tls.Dial", tls.Dial, "tcp", address, trust),
			o.call("crypto/tls.DialWithDialer", tls.DialWithDialer, &net.Dialer{}, "tcp", address, trust),
			o.call("(*crypto/tls.Dialer).Dial", (*tls.Dialer).Dial, &tls.Dialer{Config: trust}, "tcp", address),
			o.call("(*crypto/tls.Dialer).DialContext", (*tls.Dialer).DialContext, &tls.Dialer{Config: trust}, context.Background(), "tcp", address),
		} {
			o.opens(s, ok, "network", "tcp", "address", address)
		}
	}
}

func fileSpellings(o *observer) {
	dir := o.TempDir()
	for folder, data := range map[string]string{dir: "all", filepath.Join(dir, "missing"): ""} {
		name, ok := filepath.Join(folder, "state"), data != ""
		o.opens(o.call("io/ioutil.TempFile", ioutil.TempFile, folder, "new*"), ok, "dir", folder)
		o.want(o.call("io/ioutil.WriteFile", ioutil.WriteFile, name, []byte(data), 0o600), "name", name, "data", data, "ok", ok)
		o.want(o.call("io/ioutil.ReadFile", ioutil.ReadFile, name), "data", data, "ok", ok)
	}
	o.want(o.call("io/ioutil.ReadAll", ioutil.ReadAll, strings.NewReader("all")), "data", "all", "ok", true)
	o.want(o.call("io/ioutil.ReadAll", ioutil.ReadAll, iotest.TimeoutReader(strings.NewReader("cut"))), "data", "cut", "ok", false)
}
