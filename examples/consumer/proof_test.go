package main

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
	"github.com/iglooverify/iglooverify/internal/testing/exampletest"
)

func init() { casetest.Libraries = []string{"."} }

func TestProved(t *testing.T) {
	exampletest.Prove(t, check.Builtin, "1 component proved, 0 functions trusted")
}

const ack = "msg.DoubleAck(ctx)"

func TestFaultsInAWorker(t *testing.T) {
	exampletest.Refuse(t, exampletest.Read(t), "consumer.go", []exampletest.Fault{
		{"acknowledges on receipt", "jobs <- msg", "msg.Ack()\njobs <- msg", finding.NotAllowed, "msg.Ack()"},
		{"goes on after a failure", "msg.NakWithDelay(retryDelay)\n\t\treturn", "msg.NakWithDelay(retryDelay)", finding.NotAllowed, ack},
		{"records the delivery's number, and not the message's", "Book(ctx, meta.Sequence.Stream", "Book(ctx, meta.Sequence.Consumer", finding.NotAllowed, ack},
		{"drops a message that failed", "msg.NakWithDelay(retryDelay)", "msg.Term()", finding.UnlistedIO, "msg.Term()"},
	})
}

func TestFaultsInATransaction(t *testing.T) {
	const commit = "if err := tx.Commit(ctx); err != nil {"
	exampletest.Refuse(t, exampletest.Read(t), "store.go", []exampletest.Fault{
		{"ignores the error from the commit", commit, "if tx.Commit(ctx); err != nil {", finding.NotAllowed, ack},
		{"does not commit a rejection", commit, "if invalid != nil {\nreturn outcome, nil\n}\n" + commit, finding.NotAllowed, ack},
		{"goes on after a line has failed", "return Failed, fmt.Errorf(\"booking %s: %w\", line.SKU, err)", "continue", finding.InvariantKept, "//igloo:invariant"},
		{"books a line in a savepoint", "for _, line := range order.Lines {", "for _, line := range order.Lines {\ntx.Begin(ctx)", finding.HiddenOp, "tx.Begin(ctx)"},
	})
}

func TestFaultsInMain(t *testing.T) {
	exampletest.Refuse(t, exampletest.Read(t), "main.go", []exampletest.Fault{
		{"skips a backlog", "registry := ", "source.Consume(func(msg jetstream.Msg) { msg.Ack() })\nregistry := ", finding.NoToken, "source.Consume("},
	})
}
