package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/system/model"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
	"github.com/iglooverify/iglooverify/internal/testing/exampletest"
)

func modelFiles(t *testing.T) casetest.Files {
	return exampletest.Read(t, "model.go", "node.go", "socket.go", "concurrent.go")
}

func TestProvedFromEndToEnd(t *testing.T) {
	run, err := casetest.Run(modelFiles(t), casetest.Options{Models: &model.Options{}, Brief: true})
	if err != nil {
		t.Fatal(err)
	}
	if chains := run.Chains(); len(chains) != 1 || chains[0].Status != finding.Proved {
		t.Errorf("%sthe chains are %+v", casetest.Text(run), chains)
	}
}

func TestChain(t *testing.T) {
	exampletest.ProveChain(t, modelFiles(t), "Election has the property OneLeader", "Ring refines Election", "Deployment refines Ring",
		"Deployment has the property OneLeader", "m.run implements Node", "m.runConcurrent implements Node")
}

func TestTwoLeaders(t *testing.T) {
	run := exampletest.CheckModels(t, exampletest.Replace(t, modelFiles(t), "m in ibuf && m > id", "m in ibuf"))
	findings := run.Findings()
	if len(findings) != 1 || findings[0].Code != finding.Broken || !strings.Contains(findings[0].Message, "the property OneLeader") {
		t.Fatalf("want a run that breaks OneLeader:\n%s", casetest.Text(run))
	}
	var leaders []string
	for _, step := range findings[0].Run {
		if step.Action == "Elect()" && !slices.Contains(leaders, step.Actor) {
			leaders = append(leaders, step.Actor)
		}
	}
	if len(leaders) != 2 {
		t.Errorf("the run elects %q, want two nodes:\n%s", leaders, casetest.Text(run))
	}
}

func TestFaultsInTheModel(t *testing.T) {
	const oneLeader = "property OneLeader: forall i, j int :: node"
	exampletest.RefuseModels(t, modelFiles(t), []exampletest.ModelFault{
		{"a node is elected by any id", "if id in ibuf", "if ibuf != {}", finding.Broken, oneLeader, "in 8 steps"},
		{"the network forges ids", "with udp.Receive(address[i], m)", "if m in ids", finding.Broken, oneLeader, "in 4 steps"},
		{"addresses may be shared", "i != j ==> address[i] != address[j]", "i != j ==> true", finding.NotInductive, "relation forall i, m int", "node.Send keeps"},
		{"next may skip a node", " && !between(seat[i], seat[j], seat[next[i]])", "", finding.NotInductive, "invariant Passed", "keeps the invariant Passed"},
	})
}
