package main

import (
	"fmt"
	"testing"
)

// Server 2 reaches the other two through gates, so each primary is killed with both clients' requests under way.
// The first dies when only one backup can have them, and the second when the last backup has them already.
func TestPrimariesKilledInMidRequest(t *testing.T) {
	t.Parallel()
	servers, addresses := startServers(t, 3)
	gates := []*gate{startGate(t, addresses[0], syncRequest), startGate(t, addresses[1], syncResponse)}
	servers[0].say(addresses...)
	servers[1].say(addresses...)
	servers[2].say(gates[0].Addr().String(), gates[1].Addr().String(), addresses[2])
	a, b, h := startClient(t, addresses), startClient(t, addresses), newHistory(t)

	for primary, g := range gates {
		round := func(name string, meanwhile func()) {
			a.say(fmt.Sprint("a-", name, primary))
			b.say(fmt.Sprint("b-", name, primary))
			meanwhile()
			h.expect(a, fmt.Sprint("a-", name, primary))
			h.expect(b, fmt.Sprint("b-", name, primary))
		}
		round("before", func() {})
		g.shut.Store(true)
		round("during", func() {
			g.awaitKept(t)
			g.awaitKept(t) // so the primary took the second request while the first was open
			servers[primary].Kill()
			g.Close()
		})
	}
	h.check(a)
}

func TestCrashesUnderLoad(t *testing.T) {
	const each = 40
	for _, order := range [][]int{{0, 1}, {1, 0}, {2, 1}} {
		t.Run(fmt.Sprint(order), func(t *testing.T) {
			t.Parallel()
			servers, addresses := startCluster(t, 3)
			clients, h := []peer{startClient(t, addresses), startClient(t, addresses)}, newHistory(t)
			for _, victim := range order {
				for i := range 2 * each {
					clients[i%2].say(fmt.Sprint(victim, "-", i))
				}
				for i := range 2 * each {
					if h.expect(clients[i%2], fmt.Sprint(victim, "-", i)); i == 1 {
						servers[victim].Kill()
					}
				}
			}
			h.check(startClient(t, addresses))
		})
	}
}
