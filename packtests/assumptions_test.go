package packtests

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

const assumingProgram = `package p

import (
	"context"

	%q
)

/*igloo
component Client() {
	%s
}
*/

//igloo:implements Client()
//igloo:ignore io only the operations matter
func Run(ctx context.Context, %s) {
	%s
}
`

// TestWhatCannotBeSeenIsListed checks programs that are right only under an assumption, each beside one that needs none of it.
func TestWhatCannotBeSeenIsListed(t *testing.T) {
	t.Parallel()
	const (
		pgx, pool       = "github.com/jackc/pgx/v5", "github.com/jackc/pgx/v5/pgxpool"
		redis, kafka    = "github.com/redis/go-redis/v9", "github.com/segmentio/kafka-go"
		nats, jetstream = "github.com/nats-io/nats.go", "github.com/nats-io/nats.go/jetstream"

		exec     = "on igloo.DBExec(db, query, args) (ok)"
		commands = "on igloo.RedisCommand(c, name, keys, args) (n, text, ok, missing)\non igloo.RedisQueue(p, name, keys, args)"
		answers  = "on igloo.NATSRespond(msg, data) (ok)\non igloo.JetStreamAck(msg) (ok, confirmed)"
	)
	for _, test := range []struct{ listed, path, clauses, params, needs, needsNot string }{
		{"the hooks that a client", pgx, exec, "c *pgx.Conn", `c.Exec(ctx, "a")`, "c.IsClosed()"},
		{"no statement is prepared", pgx, exec, "c *pgx.Conn", `c.Exec(ctx, "a")`, "c.IsClosed()"},
		{"is the library's own", pgx, exec + "\non igloo.TxCommit(tx) (ok, applied)", "c *pgx.Conn, tx pgx.Tx", "tx.Commit(ctx)", `c.Exec(ctx, "a")`},
		{"a pool's connection", pool, exec, "c *pgxpool.Conn", `c.Conn().Exec(ctx, "a")`, `c.Exec(ctx, "a")`},
		{"is no pipeline", redis, commands, "c *redis.Client, u redis.Cmdable", `u.Get(ctx, "a")`, `c.Get(ctx, "a")`},
		{"only queues", redis, commands, "c *redis.Client", `c.Pipeline().Get(ctx, "a")`, `c.Get(ctx, "a")`},
		{"a reply of Redis lends", redis, commands, "c *redis.Client", `c.Get(ctx, "a").Bytes()`, `c.Get(ctx, "a").Val()`},
		{"only queues", kafka, "on igloo.KafkaWrite(w, messages) (ok, acked)", "w *kafka.Writer", "w.WriteMessages(ctx)", "w.Stats()"},
		{"the reply subject", nats, answers, "m *nats.Msg", "m.Respond(m.Data)", "m.Ack()"},
		{"key-value", jetstream, "on igloo.JetStreamPublish(js, subject, data) (ok)", "js jetstream.JetStream, kv jetstream.KeyValue", `kv.Put(ctx, "a", nil)`, `js.Publish(ctx, "a", nil)`},
		{"the logger that gRPC", "google.golang.org/grpc/grpclog", "on igloo.GRPCCall(c, method, request) (code, ok)", "l grpclog.LoggerV2", "grpclog.SetLoggerV2(l)", ""},
	} {
		for body, want := range map[string]bool{test.needs: true, test.needsNot: false} {
			report, err := casetest.Check(casetest.Files{"p.go": fmt.Sprintf(assumingProgram, test.path, test.clauses, test.params, body)}, casetest.Options{})
			if err != nil || len(report.Findings) > 0 {
				t.Errorf("%s is not proved: %v %v", body, err, report.Findings)
			} else if slices.ContainsFunc(report.Assumptions, func(a finding.Assumption) bool { return strings.Contains(a.Text, test.listed) }) != want {
				t.Errorf("of %q, that %q is listed should be %t: %v", body, test.listed, want, report.Assumptions)
			}
		}
	}
}
