// Replication keeps a log on several servers, by primary-backup replication over TCP.
// The server and the client are proved against the specification in spec.go.
//
// Usage:
//
//	replication                      start three servers on loopback, and append to their log as they crash
//	replication server ID [ADDR...]  be server ID, from 0, of those at these addresses
//	replication client ADDR...       append each line of the standard input, once all servers are ready
//
// A server that is given no addresses prints one of its own, reads all of them from a line of
// its standard input, and stops at the end of that. A server that has stopped must not be started again.
package main

import (
	"bufio"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	usage      = "usage: replication [flags] [server ID [ADDR...] | client ADDR...]"
	maxServers = 100
)

var timeout = flag.Duration("timeout", 30*time.Second, "how long a client waits for a server that has not crashed")

func main() {
	flag.Parse()
	var err error
	switch args := flag.Args(); {
	case len(args) == 0:
		err = demonstrate()
	case len(args) > 1 && args[0] == "server":
		err = beServer(args[1], args[2:])
	case len(args) > 1 && args[0] == "client":
		err = beClient(args[1:], os.Stdin)
	default:
		err = errors.New(usage)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "replication:", err)
		os.Exit(1)
	}
}

// numberServers returns the servers' numbers, which are their places in the list.
func numberServers(addresses []string) (map[int]bool, error) {
	if len(addresses) > maxServers {
		return nil, fmt.Errorf("there are %d servers, and the limit is %d", len(addresses), maxServers)
	}
	servers := map[int]bool{}
	for x, address := range addresses {
		if parsed, err := netip.ParseAddrPort(address); err != nil || parsed.Port() == 0 {
			return nil, fmt.Errorf("the address %q of server %d is not like 127.0.0.1:7000", address, x)
		}
		if slices.Index(addresses, address) != x {
			return nil, fmt.Errorf("the address %s is given twice", address)
		}
		servers[x] = true
	}
	return servers, nil
}

func beClient(addresses []string, lines io.Reader) error {
	servers, err := numberServers(addresses)
	if err != nil {
		return err
	}
	input := bufio.NewScanner(lines)
	input.Buffer(nil, maxText+len("\r\n"))
	if err := appendAll(dialServers(asClient, addresses), watchServers(asClient, addresses), servers, input, *timeout); err != nil {
		return err
	}
	if errors.Is(input.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("the next line is longer than %d bytes", maxText)
	}
	return input.Err()
}

func beServer(id string, addresses []string) error {
	self, err := strconv.Atoi(id)
	if err != nil {
		return fmt.Errorf("the server's number %q is no integer", id)
	}
	var listener net.Listener
	if len(addresses) == 0 {
		if listener, addresses, err = listenAndAsk(); err != nil {
			return err
		}
	}
	servers, err := numberServers(addresses)
	if err != nil {
		return err
	}
	if !servers[self] {
		return fmt.Errorf("there is no server %d among %d, which are numbered from 0", self, len(servers))
	}
	if listener == nil {
		if listener, err = net.Listen("tcp", addresses[self]); err != nil {
			return err
		}
		awaitStart(addresses)
	}
	network := dialServers(self, addresses)
	go network.listen(listener)
	fmt.Println("ready")
	serve(network, watchServers(self, addresses), self, servers)
	return nil
}

// listenAndAsk lets the server choose its own port, so that no other program can take it first.
func listenAndAsk() (net.Listener, []string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, nil, err
	}
	fmt.Println(listener.Addr())
	input := bufio.NewReader(os.Stdin)
	line, err := input.ReadString('\n')
	if err != nil {
		return nil, nil, fmt.Errorf("reading the servers' addresses: %w", err)
	}
	// The input ends when the parent does, however it dies, so no server is left behind.
	go func() {
		io.Copy(io.Discard, input)
		listener.Close()
	}()
	return listener, strings.Fields(line), nil
}

// awaitStart waits until every server listens. Before that, the detector would take a late start for a crash.
func awaitStart(addresses []string) {
	for _, address := range addresses {
		conn, err := reach(address)
		for ; err != nil; conn, err = reach(address) {
			time.Sleep(retryTime)
		}
		conn.Close()
	}
}
