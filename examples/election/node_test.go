package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func socket(t *testing.T) (*net.UDPConn, netip.AddrPort) {
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return conn, conn.LocalAddr().(*net.UDPAddr).AddrPort()
}

func packet(id uint64) []byte { return binary.BigEndian.AppendUint64([]byte(magic), id) }

// junk is near a packet for the greatest id. A node that took it for one would never let another win.
func junk() [][]byte {
	good := packet(math.MaxUint64)
	return [][]byte{
		{}, []byte("hello"), good[:len(magic)], good[:packetSize-1], append([]byte("RING"), good[len(magic):]...),
		slices.Concat(good, []byte{0}), slices.Concat(good, make([]byte, 8000)),
	}
}

type faults struct{ dropped, duplicated, reordered, junk atomic.Int64 }

// relay is a bad link: it passes packets from conn on to an address until conn is closed.
func relay(conn *net.UDPConn, to netip.AddrPort, random *rand.Rand, seen *faults) {
	var held []byte
	for junk := junk(); ; {
		buf := make([]byte, 64)
		n, err := conn.Read(buf)
		if err != nil {
			return
		}
		out := [][]byte{buf[:n]}
		switch roll := random.IntN(10); {
		case roll < 2:
			seen.dropped.Add(1)
			continue
		case roll < 4:
			seen.duplicated.Add(1)
			out = append(out, buf[:n])
		case roll < 6 && held == nil:
			held = buf[:n]
			continue
		case roll < 8:
			seen.junk.Add(1)
			out = slices.Insert(out, 0, junk[random.IntN(len(junk))])
		}
		if held != nil {
			seen.reordered.Add(1)
			out, held = append(out, held), nil
		}
		for _, p := range out {
			conn.WriteToUDPAddrPort(p, to)
		}
	}
}

// kindAt alternates the two kinds of node, so that over the seeds each kind wins, loses and is alone.
func kindAt(position int, seed uint64) func(*net.UDPConn, uint64, netip.AddrPort) (bool, error) {
	if (uint64(position)+seed/8)%2 == 0 {
		return run
	}
	return runConcurrent
}

// elect runs a ring of both kinds of node over bad links, and returns every node that won.
func elect(t *testing.T, ids []uint64, seed uint64, seen *faults) (leaders []uint64) {
	var sockets []*net.UDPConn
	var running sync.WaitGroup
	won := make(chan uint64, len(ids))
	conns, addresses := make([]*net.UDPConn, len(ids)), make([]netip.AddrPort, len(ids))
	for i := range ids {
		conns[i], addresses[i] = socket(t)
	}
	for i, id := range ids {
		link, entrance := socket(t)
		sockets = append(sockets, link, conns[i])
		running.Go(func() { relay(link, addresses[(i+1)%len(ids)], rand.New(rand.NewPCG(seed, id)), seen) })
		running.Go(func() {
			if elected, err := kindAt(i, seed)(conns[i], id, entrance); elected {
				won <- id
			} else if !errors.Is(err, net.ErrClosed) {
				t.Errorf("node %d: %v", id, err)
			}
		})
	}
	select {
	case id := <-won:
		leaders = append(leaders, id)
		time.Sleep(3 * patience) // the others go on, and must not win too
	case <-time.After(time.Minute):
	}
	for _, conn := range sockets {
		conn.Close()
	}
	running.Wait()
	for len(won) > 0 {
		leaders = append(leaders, <-won)
	}
	return leaders
}

func TestOneLeaderOverBadLinks(t *testing.T) {
	var seen faults
	for seed := range uint64(12) {
		var ids []uint64
		for _, n := range rand.New(rand.NewPCG(seed, 0)).Perm(100)[:1+seed%8] {
			ids = append(ids, uint64(n+1))
		}
		t.Run(fmt.Sprint(ids), func(t *testing.T) {
			if leaders := elect(t, ids, seed, &seen); !slices.Equal(leaders, []uint64{slices.Max(ids)}) {
				t.Errorf("the leaders are %v", leaders)
			}
		})
	}
	if min(seen.dropped.Load(), seen.duplicated.Load(), seen.reordered.Load(), seen.junk.Load()) == 0 {
		t.Error("the links did not show every kind of fault")
	}
}

func TestAFailedSendEndsTheNode(t *testing.T) {
	for position := range 2 {
		conn, _ := socket(t)
		if elected, err := kindAt(position, 0)(conn, 1, netip.AddrPort{}); elected || err == nil {
			t.Errorf("node %d, with no address to send to: %t, %v", position, elected, err)
		}
	}
}

func TestReceiveDropsJunk(t *testing.T) {
	conn, address := socket(t)
	peer, _ := socket(t)
	for _, p := range append(junk(), packet(7)) {
		if _, err := peer.WriteToUDPAddrPort(p, address); err != nil {
			t.Fatal(err)
		}
	}
	for range 500 {
		if m, ok, err := receive(conn); err != nil || ok && m != 7 {
			t.Fatalf("receive = %d, %t, %v; want 7", m, ok, err)
		} else if ok {
			return
		}
	}
	t.Error("the good packet never came")
}
