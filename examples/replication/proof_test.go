package main

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
	"github.com/iglooverify/iglooverify/internal/testing/exampletest"
)

const summary = "2 components proved, 1 contract proved, 9 functions trusted"

func TestProved(t *testing.T) {
	exampletest.Prove(t, check.Builtin, summary)
}

// The right program is proved within it, so no fault is refused for want of steps.
const budget = 2_000_000

// role returns the files of some roles with those that all share.
func role(t *testing.T, names ...string) casetest.Files {
	return exampletest.Read(t, append(names, "spec.go", "live.go", "message.go", "network.go", "link.go", "detector.go")...)
}

func TestProvedWithinTheBudgetOfTheFaults(t *testing.T) {
	exampletest.Accept(t, budget, role(t, "client.go", "server.go"))
}

func TestFaultsInTheServer(t *testing.T) {
	exampletest.RefuseWithin(t, budget, role(t, "server.go"), "server.go", []exampletest.Fault{
		{"replies before all backups have answered", "for !s.confirmed(entry, s.pend[:size]) {", "for !s.confirmed(entry, s.pend[:size]) && len(s.acks) == 0 {", finding.NotAllowed, "//igloo:ghost Respond"},
		{"confirms another log than it took", "message{syncResponse, m.entry, m.log}", "message{syncResponse, m.entry, nil}", finding.NotAllowed, "s.net.send(primary,"},
		{"takes a response for a log to follow", "s.expect(primary, syncRequest)", "s.expect(primary, response)", finding.NotAllowed, "//igloo:ghost Sync"},
	})
}

func TestFaultsInTheClient(t *testing.T) {
	exampletest.RefuseWithin(t, budget, role(t, "client.go"), "client.go", []exampletest.Fault{
		{"asks a server that may not be the primary", "primary := lowest(live)", "primary := 0", finding.NotAllowed, "//igloo:ghost Request"},
		{"takes silence for a crash", "if !detector.crashed(primary) {", "if patience == 0 {", finding.NotAllowed, "//igloo:ghost Repeat"},
		{"takes the answer to another request", " || m.entry != entry", "", finding.NotAllowed, "//igloo:ghost Finish"},
		{"reports a log that it was not sent", "acknowledge(entry, m.log)", "acknowledge(entry, append(m.log, entry))", finding.Assertion, "//igloo:assert"},
	})
}

// The model's properties hold of a client that records no answer, so it is the code's proof that must refuse one.
func TestAnswersAreWhatTheClientPrints(t *testing.T) {
	exampletest.RefuseWithin(t, budget, role(t, "client.go"), "spec.go", []exampletest.Fault{
		{"records no answer", "\t\tanswer[e] = h\n", "", finding.Assertion, "//igloo:assert"},
	})
}

func TestHelpersInOtherPackages(t *testing.T) {
	files := exampletest.ProveSpread(t, summary)
	exampletest.RefuseWithin(t, budget, files, "serverpkg/server.go", []exampletest.Fault{
		{"takes a response for a log to follow", "(primary, requestpkg.SyncRequest)", "(primary, requestpkg.Response)", finding.NotAllowed, "//igloo:ghost logpkg.Sync"},
	})
}
