// Auth runs the two-pass authentication of ISO/IEC 9798-3 over UDP, with Ed25519 signatures.
// The initiator and the responder are proved against the specification in spec.go.
//
// Usage:
//
//	auth                             alice authenticates bob, on loopback and with a new key
//	auth keygen B                    write the key files B.key and B.pub
//	auth [-listen ADDR] respond B    answer challenges as B, with B.key
//	auth initiate A B ADDR           as A, authenticate the B at ADDR, with B.pub
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"net"
	"net/netip"
	"os"
	"time"
)

const usage = "usage: auth [flags] [keygen B | respond B | initiate A B ADDR]"

var (
	listen  = flag.String("listen", "127.0.0.1:0", "the own `ip:port`")
	timeout = flag.Duration("timeout", 10*time.Second, "how long the initiator waits")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := run(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "auth:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	for _, arg := range args {
		if len(arg) > maxName {
			return fmt.Errorf("%.20q... is longer than %d bytes", arg, maxName)
		}
	}
	switch {
	case len(args) == 0:
		return beBoth("alice", "bob")
	case len(args) == 2 && args[0] == "keygen":
		return writeKeys(args[1])
	case len(args) == 2 && args[0] == "respond":
		return beResponder(args[1])
	case len(args) == 4 && args[0] == "initiate":
		peer, err := netip.ParseAddrPort(args[3])
		if err != nil {
			return fmt.Errorf("the responder's address %q: %w", args[3], err)
		}
		key, err := readKey(args[2]+".pub", publicKeyTag)
		if err != nil {
			return err
		}
		return beInitiator(args[1], args[2], key, peer)
	}
	return errors.New(usage)
}

func beBoth(a, b string) error {
	public, private, err := newKeys()
	if err != nil {
		return err
	}
	conn, err := open("127.0.0.1:0")
	if err != nil {
		return err
	}
	stopped := make(chan error)
	go func() { stopped <- serve(conn, b, private) }()
	err = beInitiator(a, b, public, conn.LocalAddr().(*net.UDPAddr).AddrPort())
	conn.Close()
	if cause := <-stopped; !errors.Is(cause, net.ErrClosed) {
		return cause
	}
	return err
}

func beResponder(b string) error {
	key, err := readKey(b+".key", privateKeyTag)
	if err != nil {
		return err
	}
	conn, err := open(*listen)
	if err != nil {
		return err
	}
	defer conn.Close()
	fmt.Println(conn.LocalAddr())
	return serve(conn, b, key)
}

func beInitiator(a, b, key string, peer netip.AddrPort) error {
	conn, err := open(*listen)
	if err != nil {
		return err
	}
	defer conn.Close()
	na, nb, err := authenticate(conn, a, b, key, peer, time.Now().Add(*timeout))
	if err != nil {
		return err
	}
	fmt.Printf("authenticated %q: na = %x, nb = %x\n", b, na, nb)
	return nil
}

func open(address string) (*net.UDPConn, error) {
	own, err := netip.ParseAddrPort(address)
	if err != nil {
		return nil, fmt.Errorf("-listen %q: %w", address, err)
	}
	return net.ListenUDP("udp", net.UDPAddrFromAddrPort(own))
}
