package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
	"github.com/iglooverify/iglooverify/internal/testing/exampletest"
)

const (
	sending  = "err := send(conn, best, next)"
	electing = "return true, nil"
)

var nodeFaults = []exampletest.Fault{
	{"forwards a smaller id", "m > best", "m != best", finding.NotAllowed, sending},
	{"starts with another id", "best := id", "best := id + 1", finding.NotAllowed, sending},
	{"makes up an id", "best = m\n", "best = m + 1\n", finding.NotAllowed, sending},
	{"cuts an id to 32 bits", "best = m\n", "best = uint64(uint32(m))\n", finding.NotAllowed, sending},
	{"forwards after a timeout", "ok && m > best", "m > best", finding.NotAllowed, sending},
	{"sends to another port", "best, next)", "best, netip.AddrPortFrom(next.Addr(), 9))", finding.NotAllowed, "err := send("},
	{"is elected by a greater id", "m == id", "m >= id", finding.Postcondition, electing},
	{"is elected by the best id", "m == id", "m == best", finding.Postcondition, electing},
	{"is elected after a timeout", "ok && m == id", "m == id", finding.Postcondition, electing},
	{"is elected by an error", "return false, err\n\t\t}\n\t\tif ok", "return true, err\n\t\t}\n\t\tif ok", finding.Postcondition, "return true, err"},
	{"wins while the model sees no leader", "{ leader = true }", "", finding.Postcondition, electing},
	{"sends before setup", "auto on Setup", "on Setup", finding.NotAllowed, sending},
	{"writes to the socket itself", "best = m\n", "conn.WriteToUDPAddrPort([]byte(magic), next)\n", finding.UnlistedIO, "conn.WriteTo"},
	{"sends from outside the node", "// run takes", "func init() { send(nil, 1, netip.AddrPort{}) }\n\n// run takes", finding.NoToken, "func init"},
}

const forwarding = "if err := send("

var concurrentFaults = []exampletest.Fault{
	{"forwards a smaller id", "best = max(best, m)", "best = m", finding.NotAllowed, forwarding},
	{"makes up an id", "max(best, m)", "max(best, m+1)", finding.NotAllowed, forwarding},
	{"starts the sender with another id", "sendGreatest(conn, id,", "sendGreatest(conn, id+1,", finding.NotAllowed, forwarding},
	{"hands over another id", "case ok:", "case ok:\nheard <- m + 1", finding.Carries, "heard <- m + 1"},
	{"hands over an id after a timeout", "case ok:", "case !ok:\nheard <- m // none\ncase ok:", finding.Carries, "// none"},
	{"hands over an id that it never heard", "\tdefer close(heard)\n", "\tdefer close(heard)\n\tgo func() { heard <- 99 }()\n", finding.Carries, "heard <- 99"},
	{"claims what a step falsifies", "m in state.ibuf", "m in state.ibuf && (m != id || !state.leader)", finding.Unstable, "//igloo:carries"},
	{"changes the address while the sender reads it", "\tfor {\n\t\tm, ok", "\tnext = netip.AddrPort{}\n\tfor {\n\t\tm, ok", finding.NotAllowed, forwarding},
	{"is elected by a greater id", "m == id", "m >= id", finding.Postcondition, electing},
	{"is elected after a timeout", "ok && m == id", "m == id", finding.Postcondition, electing},
	{"writes to the socket in the sender", "best = max(best, m)", "conn.WriteToUDPAddrPort([]byte{byte(m)}, next)", finding.UnlistedIO, "conn.WriteTo"},
}

var methodFaults = []exampletest.Fault{
	{"sends before setup", "\t//igloo:ghost Setup()\n", "", finding.InvariantEntry, "//igloo:invariant"},
	{"starts with another id", "best := id", "best := id + 1", finding.InvariantEntry, "//igloo:invariant"},
	{"does not accept", "\t\t\t//igloo:ghost Accept(m)\n", "", finding.InvariantKept, "//igloo:invariant"},
	{"forwards a smaller id", "m > best", "m != best", finding.NotAllowed, "//igloo:ghost Accept"},
	{"sends another id", "send(best, next)", "send(best+1, next)", finding.NotAllowed, "send(best+1"},
	{"is elected by a greater id", "m == id", "m >= id", finding.NotAllowed, "//igloo:ghost Elect"},
	{"wins without Elect", "\t\t\t//igloo:ghost Elect()\n", "", finding.Postcondition, "return true"},
}

const summary = "1 component proved, 2 functions trusted"

func TestProved(t *testing.T) {
	for _, solver := range []string{check.Builtin, "z3"} {
		t.Run(solver, func(t *testing.T) { exampletest.Prove(t, solver, summary) })
	}
}

func TestFaultsInTheNode(t *testing.T) {
	exampletest.Refuse(t, exampletest.Read(t, "node.go", "socket.go"), "node.go", exampletest.OnePerPlace(nodeFaults))
}

func TestFaultsInTheConcurrentNode(t *testing.T) {
	exampletest.Refuse(t, exampletest.Read(t, "node.go", "socket.go", "concurrent.go"), "concurrent.go", exampletest.OnePerPlace(concurrentFaults))
}

// TestFaultsInTheMethod seeds the manual's version, which has its ghost calls and its invariant written out.
func TestFaultsInTheMethod(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(casetest.Root(), "docs", "method.md"))
	if err != nil {
		t.Fatal(err)
	}
	samples, err := casetest.Samples(string(page))
	if err != nil || len(samples) == 0 {
		t.Fatal("no sample: ", err)
	}
	exampletest.Refuse(t, samples[0].Files, samples[0].Name, methodFaults)
}

func TestHelpersInOtherPackages(t *testing.T) {
	files := exampletest.ProveSpread(t, summary)
	exampletest.Refuse(t, files, "sendgreatestpkg/concurrent.go", []exampletest.Fault{
		{"forwards a smaller id", "best = max(best, m)", "best = m", finding.NotAllowed, "go func() { failed <- "},
	})
}
