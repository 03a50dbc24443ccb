package main

import (
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
	"github.com/iglooverify/iglooverify/internal/testing/exampletest"
)

// between returns the text of model.go from one mark up to another.
func between(t *testing.T, files casetest.Files, from, to string) string {
	_, rest, started := strings.Cut(files["model.go"], from)
	text, _, ended := strings.Cut(rest, to)
	if !started || !ended {
		t.Fatalf("model.go has no %q with a later %q", from, to)
	}
	return from + text
}

// TestChain leaves the deployment's instances, which take seconds, to the command that CI runs.
func TestChain(t *testing.T) {
	files := exampletest.Read(t)
	exampletest.ProveChain(t, exampletest.Replace(t, files, between(t, files, "\t// Two servers", "}\n\nfunc nextEntry"), ""),
		"Durability has the property Kept", "PrimaryBackup refines Durability", "Deployment refines PrimaryBackup",
		"Deployment has the property Logged", "Deployment has the property Durable", "Deployment has the property Kept", "m.", "m.")
}

func TestFaultsInTheProtocol(t *testing.T) {
	files := exampletest.Read(t, "model.go", "spec.go")
	const kept = "property Kept: forall r Log"
	exampletest.RefuseModels(t, exampletest.Replace(t, files, between(t, files, "// The messages from one", "*/"), ""), []exampletest.ModelFault{
		{"a backup goes back to an earlier primary", "primary[b] < p || primary[b] == p &&", "primary[b] != p ||", finding.Broken, kept, "Crash(1)"},
		{"a backup goes back to a shorter log", " && len(log[b]) <= len(h)) {", ") {", finding.Broken, kept, "in 6 steps"},
		{"a backup acts as the primary", "if lowest(p, running) &&", "if p in running &&", finding.Broken, kept, "Propose(2, "},
	})
}

func TestFaultsInTheDeployment(t *testing.T) {
	files := exampletest.Read(t, "model.go", "spec.go")
	const kept = "property Kept: forall h Log"
	exampletest.RefuseModels(t, exampletest.Replace(t, files, between(t, files, "\t// Three servers", "}\n\nfunc nextEntry"), ""), []exampletest.ModelFault{
		{"the primary answers before its backups", "x != self ==> heads(ibuf[x], SyncRes(e, h)))", "x != self ==> h == pend)", finding.Broken, kept, "server[1].Respond("},
		{"a backup confirms what it has not stored", "\t\thist[self] = h\n", "", finding.Broken, kept, "server[2].Sync("},
		{"the failure detector suspects a running server", "on server[s].Detect() (x) with crashes.Detect(x)", "on server[s].Detect() (x) if x in servers",
			finding.Broken, kept, "server[1].Detect() = 2"},
	})
}

// TestFaultsInTheAnswers leaves the servers' logs right, and gives a client something else.
func TestFaultsInTheAnswers(t *testing.T) {
	files := exampletest.Read(t, "model.go", "spec.go")
	const logged, durable, responds = "property Logged", "property Durable", "{Res(e, h)}"
	exampletest.RefuseModels(t, exampletest.Replace(t, files, between(t, files, "\t// Three servers", "}\n\nfunc nextEntry"), ""), []exampletest.ModelFault{
		{"the primary sends its unconfirmed log", responds, "{Res(e, pend)}", finding.Broken, durable, "client[9].Finish("},
		{"the primary sends a log without the entry", responds, "{Res(e, h[1:])}", finding.Broken, logged, "client[9].Finish("},
		{"the primary answers as it takes a request", "\t\towner[e] = c\n", "\t\towner[e] = c\n\t\tobuf[c] += {Res(e, h)}\n", finding.Broken, durable, "client[9].Finish("},
		{"the client records another log", "answer[e] = h", "answer[e] = {e}", finding.Broken, durable, "client[9].Finish("},
		{"the client makes its answer up", "if heads(ibuf[p], Res(e, h)) &&", "if h == {e} &&", finding.Broken, durable, "in 3 steps"},
		{"the channel forges an answer", "on client[c].Recv() (from, m) with tcp.Receive(from, c, m)", `on client[c].Recv() (from, m) if from == 1 && m == Res("a", {})`,
			finding.Broken, logged, "in 4 steps"},
	})
}
