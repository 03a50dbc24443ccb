package main

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/exampletest"
)

const summary = "3 components proved, 5 functions trusted, 2 axioms"

func TestProved(t *testing.T) {
	exampletest.Prove(t, check.Builtin, summary)
}

var roles = []string{"spec.go", "terms.go", "packet.go", "initiator.go", "responder.go"}

func TestFaultsInTheInitiator(t *testing.T) {
	const accepting = "//igloo:ghost GetM2"
	exampletest.Refuse(t, exampletest.Read(t, roles...), "initiator.go", []exampletest.Fault{
		{"accepts a stale nonce", " || second != nonce(na)", " || second == \"\"", finding.NotAllowed, accepting},
		{"accepts an answer for another agent", "third != agent(a)", "third == \"\"", finding.NotAllowed, accepting},
		{"ignores a bad signature", "if !signed {", "if !signed && body == \"\" {", finding.NotAllowed, accepting},
		{"verifies with a key from the packet", "checkAnswer(answer.data, key,", "checkAnswer(answer.data, answer.data[:33],", finding.NotAllowed, accepting},
		{"challenges with a constant nonce", "na = fresh()", "na = \"0123456789abcdef\"", finding.NotAllowed, "nb, err = initiate("},
		{"uses a nonce twice", "\treturn na, nb, nil\n", "\tinitiate(conn, a, b, na, key, peer, deadline) // again\n\treturn na, nb, nil\n", finding.NotAllowed, "// again"},
		{"reports success after a failed run", "if err != nil {\n\t\treturn \"\", \"\", fmt", "if err == errNoAnswer {\n\t\treturn \"\", \"\", fmt", finding.Postcondition, "return na, nb, nil"},
		{"swaps the names", "pair(agent(a), pair(agent(b),", "pair(agent(b), pair(agent(a),", finding.NotAllowed, "//igloo:ghost PutM1"},
		{"takes silence for success", "return \"\", errNoAnswer", "return \"\", nil // silence", finding.Postcondition, "// silence"},
		{"returns a cut nonce", "return nb, nil", "return nb[1:], nil", finding.Postcondition, "return nb[1:]"},
	})
}

func TestFaultsInTheResponder(t *testing.T) {
	const signing, sending = "//igloo:ghost PutM2", "conn.WriteToUDPAddrPort("
	exampletest.Refuse(t, exampletest.Read(t, roles...), "responder.go", []exampletest.Fault{
		{"leaves the initiator's name out", "pair(nonce(na), agent(a))", "nonce(na)", finding.NotAllowed, signing},
		{"swaps the nonces", "pair(nonce(nb), pair(nonce(na),", "pair(nonce(na), pair(nonce(nb),", finding.NotAllowed, signing},
		{"signs whatever it is sent", "pair(nonce(nb), pair(nonce(na), agent(a)))", "challenge.data", finding.NotAllowed, signing},
		{"answers a challenge for another agent", "second != agent(b)", "second == \"\"", finding.NotAllowed, "//igloo:ghost GetM1"},
		{"sends its private key", "[]byte(answer)", "[]byte(answer + key)", finding.NotAllowed, sending},
		{"keeps one nonce for all runs", "for {\n\t\tif err := respond(conn, b, fresh(),", "for nb := fresh(); ; {\n\t\tif err := respond(conn, b, nb,", finding.NotAllowed, "err := respond("},
	})
}

func TestAPacketThatWasCutIsNotTaken(t *testing.T) {
	exampletest.Refuse(t, exampletest.Read(t, "spec.go", "terms.go", "packet.go", "initiator.go"), "packet.go", []exampletest.Fault{
		{"has no spare byte", "make([]byte, maxPacket+1)", "make([]byte, maxPacket)", finding.NotAllowed, "//igloo:ghost GetM2"},
	})
}

func TestHelpersInOtherPackages(t *testing.T) {
	files := exampletest.ProveSpread(t, summary)
	exampletest.Refuse(t, files, "checkanswerpkg/initiator.go", []exampletest.Fault{
		{"ignores a bad signature", "if !signed {", "if !signed && body == \"\" {", finding.NotAllowed, "//igloo:ghost msgpkg.GetM2"},
	})
}
