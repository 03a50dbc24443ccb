package main

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/iglooverify/iglooverify/internal/testing/exampletest"
	"github.com/iglooverify/iglooverify/internal/testing/servers"
)

func TestMain(m *testing.M) { exampletest.Main(m, main) }

// A shop is the consumer as a process, with real servers around it and a proxy before its database.
type shop struct {
	*testing.T
	js       jetstream.JetStream
	source   jetstream.Consumer
	db       *pgx.Conn
	proxy    *servers.Proxy
	metrics  string
	consumer *exampletest.Process
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func open(t *testing.T) *shop {
	natsAt, postgresAt := servers.NATS(t), servers.Postgres(t)
	conn := must(nats.Connect(natsAt))
	t.Cleanup(conn.Close)
	s := &shop{
		T: t, js: must(jetstream.New(conn)), source: must(subscribe(t.Context(), conn)), db: must(pgx.Connect(t.Context(), servers.PostgresURL(postgresAt))),
		proxy: servers.NewProxy(t, postgresAt), metrics: servers.FreeAddress(t),
	}
	s.consumer = exampletest.Start(t, exampletest.Command(t, "-nats", natsAt, "-postgres", servers.PostgresURL(s.proxy.Address), "-metrics", s.metrics))
	return s
}

// place publishes messages, and waits until each has been acknowledged.
func (s *shop) place(payloads ...string) {
	var last uint64
	for _, payload := range payloads {
		last = must(s.js.Publish(s.Context(), "orders.placed", []byte(payload))).Sequence
	}
	for deadline := time.Now().Add(2 * time.Minute); must(s.source.Info(s.Context())).AckFloor.Stream < last; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.Fatal("some message is never acknowledged")
		}
	}
}

func (s *shop) want(query string, want int) {
	s.Helper()
	var got int
	if err := s.db.QueryRow(s.Context(), query).Scan(&got); err != nil || got != want {
		s.Errorf("%s: %d, %v; want %d", query, got, err, want)
	}
}

func (s *shop) wantDeliveries(outcome Outcome, count int) {
	s.Helper()
	response := must(http.Get("http://" + s.metrics))
	defer response.Body.Close()
	text := string(must(io.ReadAll(response.Body)))
	if line := fmt.Sprintf("orders_deliveries_total{outcome=%q} %d\n", outcome, count); !strings.Contains(text, line) {
		s.Errorf("the metrics lack %s%s", line, text)
	}
}

const (
	teaAndMilk = `{"lines": [{"sku": "tea", "quantity": 2}, {"sku": "milk", "quantity": 1}]}`
	milkAndTea = `{"lines": [{"sku": "milk", "quantity": 1}, {"sku": "tea", "quantity": 2}]}`
	tea        = "SELECT quantity FROM demand WHERE sku = 'tea'"
)

func TestBooksEachOrderOnce(t *testing.T) {
	s := open(t)
	var orders []string
	for range 20 {
		orders = append(orders, teaAndMilk, milkAndTea)
	}
	s.place(orders...)
	s.want(tea, 80)
	s.wantDeliveries(Booked, 40)

	s.place("", "\x00\xff", `{"lines": []}`, `{"lines": [{"sku": "\u0000", "quantity": 1}]}`, `{"lines": [{"sku": "tea", "quantity": 1e12}]}`)
	s.want("SELECT count(rejection) FROM inbox", 5)
	s.wantDeliveries(Rejected, 5)

	s.proxy.LoseRequest("commit")
	s.place(teaAndMilk)
	s.want(tea, 82)
	s.wantDeliveries(Booked, 41)

	s.proxy.LoseReply("commit")
	s.place(teaAndMilk)
	s.want(tea, 84)
	s.wantDeliveries(Failed, 2)
	s.wantDeliveries(Duplicate, 1)

	if err := s.consumer.Process.Signal(os.Interrupt); err == nil && s.consumer.Wait() != nil {
		t.Error("an interrupt does not stop it cleanly: ", s.consumer.ProcessState)
	}
}

func TestRefusesToRunWithoutWorkers(t *testing.T) {
	exampletest.Run(t, false, "must be at least 1", "-workers", "0")
}
