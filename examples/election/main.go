// Election runs the Chang-Roberts leader election on a ring of processes that talk UDP.
// There are two kinds of node: a sequential one in node.go, and one with two goroutines in concurrent.go.
// Both are proved against the specification in node.go, and a ring has them in turn.
//
// Usage:
//
//	election [id ...]                                     start a ring on loopback, and print its leader
//	election -id N -listen ADDR -next ADDR [-concurrent]  be one node of a ring
package main

import (
	"bufio"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"time"
)

var (
	nodeID     = flag.Uint64("id", 0, "be one node, with this positive `id`")
	listen     = flag.String("listen", "127.0.0.1:0", "the node's own `ip:port`")
	next       = flag.String("next", "", "the next node's `ip:port` (default: read it from standard input, and stop at its end)")
	concurrent = flag.Bool("concurrent", false, "be a node that sends and receives in two goroutines")
	timeout    = flag.Duration("timeout", 30*time.Second, "how long a ring may take")
)

func main() {
	flag.Parse()
	var err error
	switch {
	case *nodeID == 0 && *next == "" && !*concurrent:
		err = beRing(flag.Args())
	case *nodeID == 0 || flag.NArg() > 0:
		err = errors.New("a node takes one positive id, as in -id 7")
	default:
		err = beNode(*nodeID, *listen, *next, *concurrent)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "election:", err)
		os.Exit(1)
	}
}

func beRing(args []string) error {
	ids, err := parseIDs(args)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), *timeout)
	defer cancel()
	leader, err := runRing(ctx, ids)
	if err == nil {
		fmt.Println("leader:", leader)
	}
	return err
}

// parseIDs insists on distinct ids: the model has one node for each.
func parseIDs(args []string) ([]uint64, error) {
	if len(args) == 0 {
		return []uint64{12, 7, 42, 3, 25}, nil
	}
	var ids []uint64
	for _, arg := range args {
		id, err := strconv.ParseUint(arg, 10, 64)
		if err != nil || id == 0 {
			return nil, fmt.Errorf("the id %q is not a positive 64-bit integer", arg)
		}
		if slices.Contains(ids, id) {
			return nil, fmt.Errorf("the id %d is given twice", id)
		}
		ids = append(ids, id)
	}
	return ids, nil
}

// beNode prints the node's address, and then "elected" if it wins.
func beNode(id uint64, listen, next string, concurrent bool) error {
	own, err := netip.ParseAddrPort(listen)
	if err != nil {
		return fmt.Errorf("-listen %q: %w", listen, err)
	}
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(own))
	if err != nil {
		return err
	}
	defer conn.Close()
	fmt.Println(conn.LocalAddr())
	if next == "" {
		input := bufio.NewReader(os.Stdin)
		if _, err := fmt.Fscanln(input, &next); err != nil {
			return fmt.Errorf("reading the next node's address: %w", err)
		}
		// The input ends when the parent does, however it dies, so no node is left behind.
		go func() {
			io.Copy(io.Discard, input)
			conn.Close()
		}()
	}
	to, err := netip.ParseAddrPort(next)
	if err != nil {
		return fmt.Errorf("the next node's address %q: %w", next, err)
	}
	node := run
	if concurrent {
		node = runConcurrent
	}
	elected, err := node(conn, id, to)
	if elected {
		fmt.Println("elected")
	}
	if errors.Is(err, net.ErrClosed) {
		return nil
	}
	return err
}
