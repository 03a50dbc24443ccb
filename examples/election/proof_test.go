package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/casetest"
	"github.com/iglooverify/iglooverify/internal/check"
	"github.com/iglooverify/iglooverify/internal/finding"
)

// A fault replaces a piece of text, and must be found on the line that holds at, and nowhere else.
type fault struct {
	name, old, new string
	code           finding.Code
	at             string
}

const (
	sending  = "err := send(conn, best, next)"
	electing = "return true, nil"
)

var nodeFaults = []fault{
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
	{"sends before setup", "auto on Setup", "on Setup", finding.NotAllowed, sending},
	{"writes to the socket itself", "best = m\n", "conn.WriteToUDPAddrPort([]byte(magic), next)\n", finding.UnlistedIO, "conn.WriteTo"},
	{"sends from outside the node", "// run takes", "func init() { send(nil, 1, netip.AddrPort{}) }\n\n// run takes", finding.NoToken, "func init"},
}

const forwarding = "if err := send("

var concurrentFaults = []fault{
	{"forwards a smaller id", "best = max(best, m)", "best = m", finding.NotAllowed, forwarding},
	{"makes up an id", "max(best, m)", "max(best, m+1)", finding.NotAllowed, forwarding},
	{"starts the sender with another id", "sendGreatest(conn, id,", "sendGreatest(conn, id+1,", finding.NotAllowed, forwarding},
	{"says nothing of the channel", "\t//igloo:carries m :: m in state.ibuf\n", "", finding.NotAllowed, forwarding},
	{"hands over another id", "case ok:", "case ok:\nheard <- m + 1", finding.Carries, "heard <- m + 1"},
	{"hands over an id after a timeout", "case ok:", "case !ok:\nheard <- m // none\ncase ok:", finding.Carries, "// none"},
	{"hands over an id that it never heard", "\tdefer close(heard)\n", "\tdefer close(heard)\n\tgo func() { heard <- 99 }()\n", finding.Carries, "heard <- 99"},
	{"claims what a step falsifies", "m in state.ibuf", "m in state.ibuf && (m != id || !state.leader)", finding.Unstable, "//igloo:carries"},
	{"changes the address while the sender reads it", "\tfor {\n\t\tm, ok", "\tnext = netip.AddrPort{}\n\tfor {\n\t\tm, ok", finding.NotAllowed, forwarding},
	{"is elected by a greater id", "m == id", "m >= id", finding.Postcondition, electing},
	{"is elected after a timeout", "ok && m == id", "m == id", finding.Postcondition, electing},
	{"writes to the socket in the sender", "best = max(best, m)", "conn.WriteToUDPAddrPort([]byte{byte(m)}, next)", finding.UnlistedIO, "conn.WriteTo"},
}

var methodFaults = []fault{
	{"sends before setup", "\t//igloo:ghost Setup()\n", "", finding.InvariantEntry, "//igloo:invariant"},
	{"starts with another id", "best := id", "best := id + 1", finding.InvariantEntry, "//igloo:invariant"},
	{"does not accept", "\t\t\t//igloo:ghost Accept(m)\n", "", finding.InvariantKept, "//igloo:invariant"},
	{"forwards a smaller id", "m > best", "m != best", finding.NotAllowed, "//igloo:ghost Accept"},
	{"sends another id", "send(best, next)", "send(best+1, next)", finding.NotAllowed, "send(best+1"},
	{"is elected by a greater id", "m == id", "m >= id", finding.NotAllowed, "//igloo:ghost Elect"},
	{"wins without Elect", "\t\t\t//igloo:ghost Elect()\n", "", finding.Postcondition, "return true"},
}

func read(t *testing.T, name string) string {
	text, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// node is the real source of the sequential node, without the launcher.
func node(t *testing.T) casetest.Files {
	return casetest.Files{"node.go": read(t, "node.go"), "socket.go": read(t, "socket.go")}
}

func TestProved(t *testing.T) {
	files := node(t)
	files["concurrent.go"] = read(t, "concurrent.go")
	files["main.go"], files["ring.go"] = read(t, "main.go"), read(t, "ring.go")
	for _, name := range []string{check.Builtin, "z3"} {
		t.Run(name, func(t *testing.T) {
			if _, err := exec.LookPath(name); name != check.Builtin && err != nil && !casetest.InCI() {
				t.Skip(err)
			}
			solver, err := check.OpenSolver(name)
			if err != nil {
				t.Fatal(err)
			}
			defer solver.Close()
			run, err := casetest.Run(files, casetest.Options{Solver: solver})
			if err != nil {
				t.Fatal(err)
			}
			if got := run.Summary(); got != "1 component proved, 2 functions trusted" {
				t.Errorf("%s%s", casetest.Text(run), got)
			}
		})
	}
}

func TestFaultsInTheNode(t *testing.T) {
	for _, f := range nodeFaults {
		t.Run(f.name, func(t *testing.T) { f.refuse(t, node(t), "node.go") })
	}
}

func TestFaultsInTheConcurrentNode(t *testing.T) {
	for _, f := range concurrentFaults {
		files := node(t)
		files["concurrent.go"] = read(t, "concurrent.go")
		t.Run(f.name, func(t *testing.T) { f.refuse(t, files, "concurrent.go") })
	}
}

// TestFaultsInTheMethod seeds the manual's version, which has its ghost calls and its invariant written out.
func TestFaultsInTheMethod(t *testing.T) {
	for _, f := range methodFaults {
		samples, err := casetest.Samples(read(t, filepath.Join(casetest.Root(), "docs", "method.md")))
		if err != nil || len(samples) == 0 {
			t.Fatal("no sample: ", err)
		}
		t.Run(f.name, func(t *testing.T) { f.refuse(t, samples[0].Files, samples[0].Name) })
	}
}

func (f fault) refuse(t *testing.T, files casetest.Files, name string) {
	place := func(text string) int {
		if n := strings.Count(files[name], text); n != 1 {
			t.Fatalf("%s has %q %d times, want once", name, text, n)
		}
		return strings.Index(files[name], text)
	}
	start := place(f.old)
	files[name] = files[name][:start] + f.new + files[name][start+len(f.old):]
	wants := []casetest.Want{{File: name, Line: 1 + strings.Count(files[name][:place(f.at)], "\n"), Code: f.code}}
	run := casetest.MustRun(t, files)
	if mismatches := casetest.Mismatches(run.Findings(), wants); len(mismatches) > 0 {
		t.Errorf("%s\n%s", strings.Join(mismatches, "\n"), casetest.Text(run))
	}
}
