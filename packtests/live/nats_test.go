package live

import (
	"context"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/iglooverify/iglooverify/internal/testing/servers"
)

const patience = time.Minute

// A broker is a server of NATS, with a connection to it.
type broker struct {
	*observer
	ctx     context.Context
	address string
	conn    *nats.Conn
	js      jetstream.JetStream
	stream  jetstream.Stream
	count   int // of the consumers
}

func (b *broker) connect(address string) *nats.Conn {
	conn := must(nats.Connect(address, nats.NoReconnect()))
	b.Cleanup(conn.Close)
	return conn
}

func TestNATS(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 5*patience)
	defer cancel()
	b := &broker{ctx: ctx, address: servers.NATS(t), observer: observe(t, "nats")}
	b.conn = b.connect(b.address)
	b.js = must(jetstream.New(b.conn))
	b.stream = must(b.js.CreateStream(ctx, jetstream.StreamConfig{Name: "S", Subjects: []string{"stored.*"}}))

	// The server's own copy of a message says what it was delivered with. Its reply subject has the sequence number.
	sequence := func(args ...any) any {
		return must(strconv.ParseUint(strings.Split(args[0].(jetstream.Msg).Reply(), ".")[5], 10, 64))
	}
	stored := func(msg any) *jetstream.RawStreamMsg {
		if msg == nil {
			return &jetstream.RawStreamMsg{}
		}
		return must(b.stream.GetMsg(ctx, sequence(msg).(uint64)))
	}
	b.meanings["messageSequence"] = sequence
	b.meanings["messageSubject"] = func(args ...any) any { return stored(args[0]).Subject }
	b.meanings["messageData"] = func(args ...any) any { return string(stored(args[0]).Data) }

	b.core()
	b.requests()
	b.publishing()
	b.pulling()
	b.answers()
	b.losses()
}

func message(subject, data string) *nats.Msg { return &nats.Msg{Subject: subject, Data: []byte(data)} }

func (b *broker) core() {
	nc, inbox := b.conn, make(chan *nats.Msg, 100)
	subscribe := func(method string, args ...any) *nats.Subscription {
		s := b.call("nats.Conn."+method, append([]any{nc, "news"}, args...)...)
		return result[*nats.Subscription](s.is("NATSSubscribe", "conn", nc, "subject", "news", "ok", true))
	}
	first, second := subscribe("SubscribeSync"), subscribe("QueueSubscribeSync", "a")
	subscribe("Subscribe", func(m *nats.Msg) { inbox <- m })
	subscribe("QueueSubscribe", "b", func(m *nats.Msg) { inbox <- m })
	subscribe("ChanSubscribe", inbox)
	subscribe("ChanQueueSubscribe", "c", inbox)
	for _, s := range []*step{
		b.call("nats.Conn.Publish", nc, "news", []byte("hello")),
		b.call("nats.Conn.PublishMsg", nc, message("news", "hello")),
		b.call("nats.Conn.PublishRequest", nc, "news", "answers", []byte("hello")),
	} {
		s.is("NATSPublish", "conn", nc, "subject", "news", "data", "hello", "ok", true)
		b.call("nats.Subscription.NextMsg", first, patience).is("NATSReceive", "from", first, "subject", "news", "data", "hello", "ok", true)
		b.call("nats.Subscription.NextMsgWithContext", second, b.ctx).is("NATSReceive", "from", second, "data", "hello", "ok", true)
		for range 4 {
			b.check("what a callback or a channel gets", string((<-inbox).Data), "hello")
		}
	}
	b.call("nats.Subscription.NextMsg", first, time.Millisecond).is("NATSReceive", "ok", false)
	b.call("nats.Conn.Publish", nc, "", []byte("hello")).is("NATSPublish", "ok", false)
	b.call("nats.Conn.SubscribeSync", nc, "").is("NATSSubscribe", "ok", false)
	for _, s := range []*step{b.call("nats.Conn.Flush", nc), b.call("nats.Conn.FlushTimeout", nc, patience), b.call("nats.Conn.FlushWithContext", nc, b.ctx)} {
		s.is("NATSFlush", "conn", nc, "ok", true)
	}

	header := nats.Header{}
	b.call("nats.Header.Set", header, "a", "1")
	b.call("nats.Header.Add", header, "b", "2")
	b.call("nats.Header.Del", header, "a")
	b.check("the keys of a header", len(header), 1)
}

func (b *broker) requests() {
	nc := b.conn
	must(nc.Subscribe("ask", func(m *nats.Msg) { m.Respond(append(m.Data, '!')) }))
	for _, s := range []*step{
		b.call("nats.Conn.Request", nc, "ask", []byte("hi"), patience), b.call("nats.Conn.RequestWithContext", nc, b.ctx, "ask", []byte("hi")),
		b.call("nats.Conn.RequestMsg", nc, message("ask", "hi"), patience), b.call("nats.Conn.RequestMsgWithContext", nc, b.ctx, message("ask", "hi")),
	} {
		s.is("NATSRequest", "conn", nc, "subject", "ask", "data", "hi", "reply", "hi!", "ok", true)
	}
	b.call("nats.Conn.Request", nc, "nobody", []byte("hi"), patience).is("NATSRequest", "ok", false)

	questions, answers := must(nc.SubscribeSync("question")), must(nc.SubscribeSync("answer"))
	nc.PublishRequest("question", "answer", nil)
	m := must(questions.NextMsg(patience))
	for _, s := range []*step{b.call("nats.Msg.Respond", m, []byte("yes")), b.call("nats.Msg.RespondMsg", m, message("", "yes"))} {
		s.is("NATSRespond", "msg", m, "data", "yes", "ok", true)
		b.check("the answer", string(must(answers.NextMsg(patience)).Data), "yes")
	}
}

func (b *broker) publishing() {
	older, data := must(b.conn.JetStream()), []byte("order")
	for _, s := range []*step{
		b.call("jetstream.Publisher.Publish", b.js, b.ctx, "stored.a", data), b.call("jetstream.Publisher.PublishMsg", b.js, b.ctx, message("stored.a", "order")),
		b.call("nats.JetStream.Publish", older, "stored.a", data), b.call("nats.JetStream.PublishMsg", older, message("stored.a", "order")),
	} {
		s.is("JetStreamPublish", "subject", "stored.a", "data", "order", "ok", true)
	}
	b.check("the messages in the stream", must(b.stream.Info(b.ctx)).State.Msgs, 4)
	b.call("jetstream.Publisher.Publish", b.js, b.ctx, "unstored", data).is("JetStreamPublish", "ok", false)

	// These succeed though no stream takes the subject.
	for _, s := range []*step{
		b.call("jetstream.Publisher.PublishAsync", b.js, "unstored", data), b.call("jetstream.Publisher.PublishMsgAsync", b.js, message("unstored", "order")),
		b.call("nats.JetStream.PublishAsync", older, "unstored", data), b.call("nats.JetStream.PublishMsgAsync", older, message("unstored", "order")),
	} {
		s.is("NATSPublish", "subject", "unstored", "data", "order", "ok", true)
	}
}

// consumer returns a new one, which starts at the stream's first message.
func (b *broker) consumer(js jetstream.JetStream) jetstream.Consumer {
	b.count++
	return must(js.CreateConsumer(b.ctx, "S", jetstream.ConsumerConfig{Durable: "c" + strconv.Itoa(b.count), AckWait: 10 * patience}))
}

func (b *broker) pulling() {
	pull := func(method string, args ...any) *step {
		c := b.consumer(b.js)
		return b.call("jetstream.Consumer."+method, append([]any{c}, args...)...).is("JetStreamPull", "consumer", c, "ok", true)
	}
	for _, s := range []*step{pull("Fetch", 1), pull("FetchBytes", 1000), pull("FetchNoWait", 1)} {
		m := <-result[jetstream.MessageBatch](s).Messages()
		b.check("the subject", b.call("jetstream.Msg.Subject", m).results[0], "stored.a")
		b.call("jetstream.Msg.Data", m)
		b.call("jetstream.Msg.Metadata", m)
	}
	inbox := make(chan jetstream.Msg, 100)
	defer result[jetstream.ConsumeContext](pull("Consume", func(m jetstream.Msg) { inbox <- m })).Stop()
	b.call("jetstream.Msg.Data", <-inbox)

	messages := result[jetstream.MessagesContext](pull("Messages"))
	for range 2 {
		b.call("jetstream.Msg.Metadata", b.call("jetstream.MessagesContext.Next", messages).is("NATSReceive", "from", messages, "data", "order", "ok", true).results[0])
	}
	messages.Stop()
	b.call("jetstream.MessagesContext.Next", messages).is("NATSReceive", "ok", false)
	b.call("jetstream.Consumer.Next", b.consumer(b.js)).is("NATSReceive", "subject", "stored.a", "data", "order", "ok", true)

	older := must(b.conn.JetStream())
	b.call("nats.JetStream.SubscribeSync", older, "stored.a").is("NATSSubscribe", "conn", older, "subject", "stored.a", "ok", true)
	b.call("nats.JetStream.QueueSubscribeSync", older, "stored.a", "queue").is("NATSSubscribe", "ok", true)
	sub := result[*nats.Subscription](b.call("nats.JetStream.PullSubscribe", older, "stored.a", "older").is("NATSSubscribe", "ok", true))
	b.call("nats.Msg.Metadata", result[[]*nats.Msg](b.call("nats.Subscription.Fetch", sub, 1).is("JetStreamPull", "consumer", sub, "ok", true))[0])
	b.call("nats.Subscription.FetchBatch", sub, 1).is("JetStreamPull", "ok", true)
}

// answers reads on a connection of its own what each answer to a message puts on the wire.
func (b *broker) answers() {
	watcher := b.connect(b.address)
	wire := must(watcher.SubscribeSync("$JS.ACK.>"))
	watcher.Flush()
	words := map[string]string{"JetStreamAck": "+ACK", "JetStreamNak": "-NAK", "JetStreamTerm": "+TERM", "JetStreamInProgress": "+WPI"}
	answer := func(name string, m any, args ...any) *step {
		s := b.call(name, append([]any{m}, args...)...)
		s.is(s.op, "msg", m, "ok", true)
		b.check("what "+name+" sends", strings.Fields(string(must(wire.NextMsg(patience)).Data))[0], words[s.op])
		return s
	}
	newer := func() jetstream.Msg { return must(b.consumer(b.js).Next()) }
	older := func() *nats.Msg {
		b.count++
		return must(must(must(b.conn.JetStream()).PullSubscribe("stored.a", "c"+strconv.Itoa(b.count))).Fetch(1))[0]
	}
	answer("jetstream.Msg.Ack", newer()).is("JetStreamAck", "confirmed", false)
	answer("jetstream.Msg.DoubleAck", newer(), b.ctx).is("JetStreamAck", "confirmed", true)
	answer("nats.Msg.Ack", older()).is("JetStreamAck", "confirmed", false)
	answer("nats.Msg.AckSync", older()).is("JetStreamAck", "confirmed", true)
	answer("jetstream.Msg.TermWithReason", newer(), "malformed")
	for _, method := range []string{"Nak", "Term", "InProgress"} {
		answer("jetstream.Msg."+method, newer())
		answer("nats.Msg."+method, older())
	}
	answer("jetstream.Msg.NakWithDelay", newer(), patience)
	answer("nats.Msg.NakWithDelay", older(), patience)

	// The pack calls Respond a way to acknowledge.
	m := older()
	m.Respond(nil)
	b.eventually("an empty response acknowledges", func() bool { return must(m.Sub.ConsumerInfo()).AckFloor.Stream == 1 })
}

// losses shows that what only buffers may be lost, and that what has failed may have arrived.
func (b *broker) losses() {
	proxy := servers.NewProxy(b, b.address)
	nc, sub := b.connect(proxy.Address), must(b.conn.SubscribeSync("lossy"))
	b.conn.Flush()
	proxy.LoseRequest("first")
	b.call("nats.Conn.Publish", nc, "lossy", []byte("first")).is("NATSPublish", "ok", true)
	b.call("nats.Conn.Flush", nc).is("NATSFlush", "ok", false)
	b.conn.Publish("lossy", []byte("second"))
	b.check("the first message to arrive", string(must(sub.NextMsg(patience)).Data), "second")

	floor := func(c jetstream.Consumer) uint64 {
		return must(must(b.stream.Consumer(b.ctx, c.CachedInfo().Name)).Info(b.ctx)).AckFloor.Stream
	}
	nc = b.connect(proxy.Address)
	c := b.consumer(must(jetstream.New(nc)))
	m := must(c.Next())
	proxy.LoseRequest("+ACK")
	b.call("jetstream.Msg.Ack", m).is("JetStreamAck", "ok", true, "confirmed", false)
	b.eventually("the connection is dropped", nc.IsClosed)
	b.check("the messages that a lost Ack has acknowledged", floor(c), 0)

	c = b.consumer(must(jetstream.New(b.connect(proxy.Address))))
	m = must(c.Next())
	proxy.LoseReply("+ACK")
	b.call("jetstream.Msg.DoubleAck", m, b.ctx).is("JetStreamAck", "ok", false, "confirmed", false)
	b.eventually("a DoubleAck whose reply was lost acknowledges", func() bool { return floor(c) == 1 })

	js := must(jetstream.New(b.connect(proxy.Address)))
	proxy.LoseReply("stored.b")
	b.call("jetstream.Publisher.Publish", js, b.ctx, "stored.b", []byte("kept")).is("JetStreamPublish", "ok", false)
	b.check("a message whose reply was lost", string(must(b.stream.GetLastMsgForSubject(b.ctx, "stored.b")).Data), "kept")
}

func (o *observer) eventually(what string, holds func() bool) {
	o.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			o.Fatal("it never happens that ", what)
		}
	}
}
