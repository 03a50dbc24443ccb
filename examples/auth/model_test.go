package main

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/exampletest"
)

func TestChain(t *testing.T) {
	exampletest.ProveChain(t, exampletest.Read(t), "Agreement has the property Injective", "Challenges refines Agreement",
		"Deployment refines Challenges", "Deployment has the property Agree", "Deployment has the property Injective",
		"Deployment has the property Challenged", "Deployment has the property Sent", "m.initiate implements Initiator", "m.respond implements Responder")
}

func TestFaultsInTheModel(t *testing.T) {
	const agree, signed = "property Agree", "igloo.Pair(igloo.Nonce(na), igloo.Agent(a))))"
	exampletest.RefuseModels(t, exampletest.Read(t, "model.go", "spec.go"), []exampletest.ModelFault{
		{"the responder leaves the initiator's name out of its signature", signed, "igloo.Nonce(na)))", finding.Broken, agree, ".GetM1("},
		{"the responder leaves the challenge out of its signature", signed, "igloo.Agent(a)))", finding.Broken, agree, ".GetM2("},
		{"the answer is not signed", "igloo.Signed(b, ", "igloo.Pair(igloo.Agent(b), ", finding.Broken, agree, ".GetM2("},
		{"the initiator takes a stale answer", "alpha(bs) == m2(a, b, na, nb) {\n\t\tstore = Some(nb)",
			"(exists old string :: alpha(bs) == m2(a, b, old, nb)) {\n\t\tstore = Some(nb)", finding.Broken, agree, ".GetM2("},
	})
}

// TestFaultsBetweenStateAndPackets leaves the two stores in agreement, and cuts one off from what is received or sent.
func TestFaultsBetweenStateAndPackets(t *testing.T) {
	const challenged = "property Challenged"
	exampletest.RefuseModels(t, exampletest.Read(t, "model.go", "spec.go"), []exampletest.ModelFault{
		{"the responder stores another name than it was sent", "store = Some({a, na})", "store = Some({b, na})", finding.Broken, challenged, ".GetM1("},
		{"the responder makes its challenge up", "{from, bs} in ibuf && alpha(bs) == m1(a, b, na) {",
			`(exists p Packet :: p in ibuf && p.from == from) && a == "alice" && na == "na1" {`, finding.Broken, challenged, ".GetM1("},
		{"the responder's packets go unrecorded", " { sent[r] += {alpha(bs)} }", "", finding.Broken, "property Sent", ".GetM2("},
	})
}
