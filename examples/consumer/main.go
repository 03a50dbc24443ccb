// Consumer takes orders from a stream of NATS JetStream, and books them in PostgreSQL.
//
//	consumer [-nats URL] [-postgres URL] [-workers N] [-metrics ADDRESS]
//
// An order is a message on orders.placed, such as {"lines": [{"sku": "tea", "quantity": 2}]}.
// It is proved that a message is acknowledged only after the transaction that records it has committed.
package main

import (
	"context"
	"flag"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

var (
	natsURL     = flag.String("nats", nats.DefaultURL, "the NATS server")
	postgresURL = flag.String("postgres", "postgres://127.0.0.1/postgres", "the database")
	workers     = flag.Int("workers", 4, "how many orders are booked at once")
	metricsAt   = flag.String("metrics", "127.0.0.1:9090", "where Prometheus finds the metrics")
)

func main() {
	flag.Parse()
	log := slog.New(slog.NewJSONHandler(os.Stderr, nil))
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if err := run(ctx, log); err != nil {
		log.Error("stopped", "error", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, log *slog.Logger) error {
	if *workers < 1 {
		return fmt.Errorf("-workers is %d, and must be at least 1", *workers)
	}
	pool, err := pgxpool.New(ctx, *postgresURL)
	if err != nil {
		return err
	}
	defer pool.Close()
	if _, err := pool.Exec(ctx, schema); err != nil {
		return fmt.Errorf("creating the tables: %w", err)
	}

	conn, err := nats.Connect(*natsURL, nats.MaxReconnects(-1))
	if err != nil {
		return err
	}
	defer conn.Close()
	source, err := subscribe(ctx, conn)
	if err != nil {
		return fmt.Errorf("subscribing: %w", err)
	}

	registry := prometheus.NewRegistry()
	listener, err := net.Listen("tcp", *metricsAt)
	if err != nil {
		return err
	}
	defer listener.Close()
	go http.Serve(listener, promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))

	log.Info("started", "workers", *workers, "metrics", listener.Addr().String())
	c := &Consumer{Source: source, Store: &Store{Pool: pool}, Workers: *workers, Log: log, Metrics: NewMetrics(registry)}
	return c.Run(ctx)
}

// subscribe sets up the stream and its consumer. Each message needs an acknowledgement of its own, as the proof assumes.
func subscribe(ctx context.Context, conn *nats.Conn) (jetstream.Consumer, error) {
	js, err := jetstream.New(conn)
	if err != nil {
		return nil, err
	}
	stream, err := js.CreateOrUpdateStream(ctx, jetstream.StreamConfig{Name: "ORDERS", Subjects: []string{"orders.placed"}})
	if err != nil {
		return nil, err
	}
	return stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{Durable: "books", AckPolicy: jetstream.AckExplicitPolicy, AckWait: 30 * time.Second})
}
