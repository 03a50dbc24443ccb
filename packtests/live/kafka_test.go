package live

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"
)

func TestKafka(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 5*patience)
	defer cancel()
	cluster := must(kfake.NewCluster(kfake.NumBrokers(1), kfake.SeedTopics(1, "orders", "good", "bad")))
	defer cluster.Close()
	o, brokers := observe(t, "kafka"), cluster.ListenAddrs()
	writer := func(topic string, acks kafka.RequiredAcks, async bool) *kafka.Writer {
		w := &kafka.Writer{Addr: kafka.TCP(brokers...), Topic: topic, RequiredAcks: acks, Async: async, BatchTimeout: time.Millisecond, MaxAttempts: 1}
		t.Cleanup(func() { w.Close() })
		return w
	}
	stored := func(topic string) int64 { return cluster.PartitionInfo(topic, 0).HighWatermark }
	const write = "kafka.Writer.WriteMessages"
	first, second := kafka.Message{Key: []byte("k"), Value: []byte("1")}, kafka.Message{Value: []byte("2")}

	w := writer("orders", kafka.RequireAll, false)
	o.call(write, w, ctx, first, second, second).is("KafkaWrite", "writer", w, "ok", true, "acked", true,
		"messages", [][]any{{"orders", 0, 0, "k", "1"}, {"orders", 0, 0, "", "2"}, {"orders", 0, 0, "", "2"}})
	o.check("the messages that are stored", stored("orders"), 3)

	// From now on the broker drops the connection of each write to one topic.
	cluster.ControlKey(int16(kmsg.Produce), func(request kmsg.Request) (kmsg.Response, error, bool) {
		cluster.KeepControl()
		if request.(*kmsg.ProduceRequest).Topics[0].Topic != "bad" {
			return nil, nil, false
		}
		return nil, errors.New("dropped"), true
	})
	o.call(write, writer("", kafka.RequireAll, false), ctx, kafka.Message{Topic: "good"}, kafka.Message{Topic: "bad"}).
		is("KafkaWrite", "messages", [][]any{{"good", 0, 0, "", ""}, {"bad", 0, 0, "", ""}}, "ok", false, "acked", false)
	o.check("what a failed write has stored", stored("good"), 1)
	o.call(write, writer("bad", kafka.RequireAll, true), ctx, first).is("KafkaWrite", "ok", true, "acked", false)
	o.call(write, writer("bad", kafka.RequireNone, false), ctx, first).is("KafkaWrite", "ok", true, "acked", false)
	o.check("what writes that do not wait have stored", stored("bad"), 0)

	intervals := map[any]time.Duration{}
	o.meanings["commitInterval"] = func(args ...any) any { return intervals[args[0]] }
	reader := func(group string, interval time.Duration) *kafka.Reader {
		r := kafka.NewReader(kafka.ReaderConfig{Brokers: brokers, Topic: "orders", GroupID: group, CommitInterval: interval, MaxWait: 50 * time.Millisecond})
		t.Cleanup(func() { r.Close() })
		intervals[r] = interval
		o.call("kafka.Reader.Config", r)
		return r
	}
	committed := func(group string) int64 { return cluster.GroupInfo(group).Commits["orders"][0].Offset }
	const fetch, commit = "kafka.Reader.FetchMessage", "kafka.Reader.CommitMessages"

	r := reader("waits", 0)
	o.call(fetch, r, ctx).is("KafkaFetch", "reader", r, "message", []any{"orders", 0, 0, "k", "1"}, "ok", true)
	later := result[kafka.Message](o.call(fetch, r, ctx))
	o.check("the offset after a fetch", committed("waits"), 0)
	o.call(commit, r, ctx, later).is("KafkaCommit", "reader", r, "messages", [][]any{{"orders", 0, 1, "", "2"}}, "ok", true, "acked", true)
	o.check("the offset after the commit of the second message alone", committed("waits"), 2)
	o.call("kafka.Reader.ReadMessage", r, ctx).is("KafkaRead", "reader", r, "message", []any{"orders", 0, 2, "", "2"}, "ok", true)
	o.check("the offset after a read", committed("waits"), 3)
	r.Close()
	o.call(fetch, r, ctx).is("KafkaFetch", "ok", false)

	r = reader("queues", time.Hour)
	o.call(commit, r, ctx, must(r.FetchMessage(ctx))).is("KafkaCommit", "ok", true, "acked", false)
	o.check("the offset after a queued commit", committed("queues"), 0)
	r.Close()
	o.call(commit, reader("", 0), ctx, later).is("KafkaCommit", "ok", false, "acked", false)
}
