package main

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

/*igloo
// Consume acknowledges a message only after the commit of a transaction that has put it into the inbox, and in which no
// statement has failed. It has no other way to take a message off the queue.
component Consume() {
	var recording dict[any]any // for each transaction, the sequence number of its message
	var committed set[any]

	on igloo.JetStreamPull(consumer) (ok)
	on igloo.NATSReceive(from) (msg, subject, data, ok)
	on igloo.TxBegin(db) (tx, ok)
	on igloo.TxExec(tx, query, args) (ok) {
		if !ok { delete(recording, tx) } else if query == insertMessage { recording[tx] = args[0] }
	}
	on igloo.TxCommit(tx) (ok, applied) { if ok && tx in recording { committed += {recording[tx]} } }
	on igloo.TxRollback(tx) (ok)
	on igloo.JetStreamAck(msg) (ok, confirmed) if uint64(igloo.messageSequence(msg)) in committed
	on igloo.JetStreamNak(msg) (ok)
}
*/

const (
	bookingTimeout = 10 * time.Second
	retryDelay     = time.Second
)

// A Consumer books the orders of a stream, with a pool of workers.
type Consumer struct {
	Source  jetstream.Consumer
	Store   *Store
	Workers int
	Log     *slog.Logger
	Metrics *Metrics
}

// Run books orders until the context ends, and then finishes those that are under way.
//
//igloo:implements Consume()
func (c *Consumer) Run(ctx context.Context) error {
	messages, err := c.Source.Messages(jetstream.PullMaxMessages(2 * c.Workers))
	if err != nil {
		return err
	}
	defer messages.Stop()

	jobs := make(chan jetstream.Msg)
	var workers sync.WaitGroup
	for range c.Workers {
		workers.Go(func() {
			for msg := range jobs {
				c.handle(context.WithoutCancel(ctx), msg)
			}
		})
	}
	defer workers.Wait()
	defer close(jobs)

	for {
		msg, err := messages.Next(jetstream.NextContext(ctx))
		switch {
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, jetstream.ErrMsgIteratorClosed):
			return err
		case err != nil:
			c.Log.Warn("cannot receive", "error", err)
		default:
			jobs <- msg
		}
	}
}

func (c *Consumer) handle(ctx context.Context, msg jetstream.Msg) {
	ctx, cancel := context.WithTimeout(ctx, bookingTimeout)
	defer cancel()
	start := time.Now()

	meta, err := msg.Metadata()
	if err != nil {
		c.Log.Error("not a message of a stream", "subject", msg.Subject(), "error", err)
		return
	}
	log := c.Log.With("sequence", meta.Sequence.Stream, "delivery", meta.NumDelivered)

	outcome, err := c.Store.Book(ctx, meta.Sequence.Stream, msg.Data())
	c.Metrics.Observe(outcome, time.Since(start))
	if err != nil {
		log.Warn("will try again", "error", err)
		msg.NakWithDelay(retryDelay)
		return
	}
	// If this is lost the message comes again, and is then found in the inbox.
	if err := msg.DoubleAck(ctx); err != nil {
		log.Warn("cannot acknowledge", "error", err)
	}
	log.Info("handled", "outcome", outcome)
}
