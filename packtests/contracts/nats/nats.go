// Package nats holds the externs of the pack for nats.go.
package nats

import (
	_ "context"
	_ "time"

	_ "github.com/nats-io/nats.go"
	_ "github.com/nats-io/nats.go/jetstream"
)

/*igloo
extern func (nc *nats.Conn) Publish(subject string, data []byte) (err error)
	performs igloo.NATSPublish(nc, subject, string(data)) (err == nil)

extern func (nc *nats.Conn) PublishMsg(m *nats.Msg) (err error)
	performs igloo.NATSPublish(nc, m.Subject, string(m.Data)) (err == nil)

extern func (nc *nats.Conn) PublishRequest(subject, reply string, data []byte) (err error)
	performs igloo.NATSPublish(nc, subject, string(data)) (err == nil)

extern func (m *nats.Msg) Respond(data []byte) (err error)
	performs igloo.NATSRespond(m, string(data)) (err == nil)

extern func (m *nats.Msg) RespondMsg(answer *nats.Msg) (err error)
	performs igloo.NATSRespond(m, string(answer.Data)) (err == nil)
	modifies answer.Subject

extern func (nc *nats.Conn) Flush() (err error)
	performs igloo.NATSFlush(nc) (err == nil)

extern func (nc *nats.Conn) FlushTimeout(timeout time.Duration) (err error)
	performs igloo.NATSFlush(nc) (err == nil)

extern func (nc *nats.Conn) FlushWithContext(ctx context.Context) (err error)
	performs igloo.NATSFlush(nc) (err == nil)

extern func (nc *nats.Conn) Request(subject string, data []byte, timeout time.Duration) (reply *nats.Msg, err error)
	performs igloo.NATSRequest(nc, subject, string(data)) (string(reply.Data), err == nil)
	ensures (err == nil) == (reply != nil)

extern func (nc *nats.Conn) RequestWithContext(ctx context.Context, subject string, data []byte) (reply *nats.Msg, err error)
	performs igloo.NATSRequest(nc, subject, string(data)) (string(reply.Data), err == nil)
	ensures (err == nil) == (reply != nil)

extern func (nc *nats.Conn) RequestMsg(m *nats.Msg, timeout time.Duration) (reply *nats.Msg, err error)
	performs igloo.NATSRequest(nc, m.Subject, string(m.Data)) (string(reply.Data), err == nil)
	ensures (err == nil) == (reply != nil)

extern func (nc *nats.Conn) RequestMsgWithContext(ctx context.Context, m *nats.Msg) (reply *nats.Msg, err error)
	performs igloo.NATSRequest(nc, m.Subject, string(m.Data)) (string(reply.Data), err == nil)
	ensures (err == nil) == (reply != nil)

extern func (nc *nats.Conn) Subscribe(subject string, handler nats.MsgHandler) (sub *nats.Subscription, err error)
	performs igloo.NATSSubscribe(nc, subject) (sub, err == nil)
	ensures err == nil ==> sub != nil

extern func (nc *nats.Conn) QueueSubscribe(subject, queue string, handler nats.MsgHandler) (sub *nats.Subscription, err error)
	performs igloo.NATSSubscribe(nc, subject) (sub, err == nil)
	ensures err == nil ==> sub != nil

extern func (nc *nats.Conn) SubscribeSync(subject string) (sub *nats.Subscription, err error)
	performs igloo.NATSSubscribe(nc, subject) (sub, err == nil)
	ensures err == nil ==> sub != nil

extern func (nc *nats.Conn) QueueSubscribeSync(subject, queue string) (sub *nats.Subscription, err error)
	performs igloo.NATSSubscribe(nc, subject) (sub, err == nil)
	ensures err == nil ==> sub != nil

extern func (nc *nats.Conn) ChanSubscribe(subject string, ch chan *nats.Msg) (sub *nats.Subscription, err error)
	performs igloo.NATSSubscribe(nc, subject) (sub, err == nil)
	ensures err == nil ==> sub != nil

extern func (nc *nats.Conn) ChanQueueSubscribe(subject, queue string, ch chan *nats.Msg) (sub *nats.Subscription, err error)
	performs igloo.NATSSubscribe(nc, subject) (sub, err == nil)
	ensures err == nil ==> sub != nil

extern func (sub *nats.Subscription) NextMsg(timeout time.Duration) (m *nats.Msg, err error)
	performs igloo.NATSReceive(sub) (m, m.Subject, string(m.Data), err == nil)
	ensures (err == nil) == (m != nil)

extern func (sub *nats.Subscription) NextMsgWithContext(ctx context.Context) (m *nats.Msg, err error)
	performs igloo.NATSReceive(sub) (m, m.Subject, string(m.Data), err == nil)
	ensures (err == nil) == (m != nil)

extern func (h nats.Header) Set(key, value string)
	modifies h

extern func (h nats.Header) Add(key, value string)
	modifies h

extern func (h nats.Header) Del(key string)
	modifies h
*/

/*igloo
extern func (js jetstream.Publisher) Publish(ctx context.Context, subject string, data []byte, opts ...jetstream.PublishOpt) (ack *jetstream.PubAck, err error)
	performs igloo.JetStreamPublish(js, subject, string(data)) (err == nil)
	ensures err == nil ==> ack != nil

extern func (js jetstream.Publisher) PublishMsg(ctx context.Context, m *nats.Msg, opts ...jetstream.PublishOpt) (ack *jetstream.PubAck, err error)
	performs igloo.JetStreamPublish(js, m.Subject, string(m.Data)) (err == nil)
	ensures err == nil ==> ack != nil
	modifies m

extern func (js jetstream.Publisher) PublishAsync(subject string, data []byte, opts ...jetstream.PublishOpt) (future jetstream.PubAckFuture, err error)
	performs igloo.NATSPublish(js, subject, string(data)) (err == nil)
	ensures err == nil ==> future != nil

extern func (js jetstream.Publisher) PublishMsgAsync(m *nats.Msg, opts ...jetstream.PublishOpt) (future jetstream.PubAckFuture, err error)
	performs igloo.NATSPublish(js, m.Subject, string(m.Data)) (err == nil)
	ensures err == nil ==> future != nil
	modifies m

extern func (c jetstream.Consumer) Fetch(batch int, opts ...jetstream.FetchOpt) (result jetstream.MessageBatch, err error)
	performs igloo.JetStreamPull(c) (err == nil)
	ensures err == nil ==> result != nil

extern func (c jetstream.Consumer) FetchBytes(limit int, opts ...jetstream.FetchOpt) (result jetstream.MessageBatch, err error)
	performs igloo.JetStreamPull(c) (err == nil)
	ensures err == nil ==> result != nil

extern func (c jetstream.Consumer) FetchNoWait(batch int) (result jetstream.MessageBatch, err error)
	performs igloo.JetStreamPull(c) (err == nil)
	ensures err == nil ==> result != nil

extern func (c jetstream.Consumer) Messages(opts ...jetstream.PullMessagesOpt) (result jetstream.MessagesContext, err error)
	performs igloo.JetStreamPull(c) (err == nil)
	ensures err == nil ==> result != nil

extern func (c jetstream.Consumer) Consume(handler jetstream.MessageHandler, opts ...jetstream.PullConsumeOpt) (result jetstream.ConsumeContext, err error)
	performs igloo.JetStreamPull(c) (err == nil)
	ensures err == nil ==> result != nil

extern func (from jetstream.Consumer) Next(opts ...jetstream.FetchOpt) (m jetstream.Msg, err error)
	performs igloo.NATSReceive(from) (m, igloo.messageSubject(m), igloo.messageData(m), err == nil)
	ensures (err == nil) == (m != nil)

extern func (from jetstream.MessagesContext) Next(opts ...jetstream.NextOpt) (m jetstream.Msg, err error)
	performs igloo.NATSReceive(from) (m, igloo.messageSubject(m), igloo.messageData(m), err == nil)
	ensures (err == nil) == (m != nil)

extern func (m jetstream.Msg) Ack() (err error)
	performs igloo.JetStreamAck(m) (err == nil, false)

extern func (m jetstream.Msg) DoubleAck(ctx context.Context) (err error)
	performs igloo.JetStreamAck(m) (err == nil, err == nil)

extern func (m jetstream.Msg) Nak() (err error)
	performs igloo.JetStreamNak(m) (err == nil)

extern func (m jetstream.Msg) NakWithDelay(delay time.Duration) (err error)
	performs igloo.JetStreamNak(m) (err == nil)

extern func (m jetstream.Msg) Term() (err error)
	performs igloo.JetStreamTerm(m) (err == nil)

extern func (m jetstream.Msg) TermWithReason(reason string) (err error)
	performs igloo.JetStreamTerm(m) (err == nil)

extern func (m jetstream.Msg) InProgress() (err error)
	performs igloo.JetStreamInProgress(m) (err == nil)

extern func (m jetstream.Msg) Subject() (subject string)
	ensures subject == igloo.messageSubject(m)

extern func (m jetstream.Msg) Data() (data []byte)
	ensures string(data) == igloo.messageData(m)

extern func (m jetstream.Msg) Metadata() (meta *jetstream.MsgMetadata, err error)
	ensures err == nil ==> meta != nil && meta.Sequence.Stream == igloo.messageSequence(m)
*/

// The older API of JetStream, in package nats.

/*igloo
extern func (js nats.JetStream) Publish(subject string, data []byte, opts ...nats.PubOpt) (ack *nats.PubAck, err error)
	performs igloo.JetStreamPublish(js, subject, string(data)) (err == nil)
	ensures err == nil ==> ack != nil

extern func (js nats.JetStream) PublishMsg(m *nats.Msg, opts ...nats.PubOpt) (ack *nats.PubAck, err error)
	performs igloo.JetStreamPublish(js, m.Subject, string(m.Data)) (err == nil)
	ensures err == nil ==> ack != nil
	modifies m

extern func (js nats.JetStream) PublishAsync(subject string, data []byte, opts ...nats.PubOpt) (future nats.PubAckFuture, err error)
	performs igloo.NATSPublish(js, subject, string(data)) (err == nil)
	ensures err == nil ==> future != nil

extern func (js nats.JetStream) PublishMsgAsync(m *nats.Msg, opts ...nats.PubOpt) (future nats.PubAckFuture, err error)
	performs igloo.NATSPublish(js, m.Subject, string(m.Data)) (err == nil)
	ensures err == nil ==> future != nil
	modifies m

extern func (sub *nats.Subscription) Fetch(batch int, opts ...nats.PullOpt) (all []*nats.Msg, err error)
	performs igloo.JetStreamPull(sub) (err == nil)

extern func (sub *nats.Subscription) FetchBatch(batch int, opts ...nats.PullOpt) (result nats.MessageBatch, err error)
	performs igloo.JetStreamPull(sub) (err == nil)
	ensures err == nil ==> result != nil

extern func (js nats.JetStream) PullSubscribe(subject, durable string, opts ...nats.SubOpt) (sub *nats.Subscription, err error)
	performs igloo.NATSSubscribe(js, subject) (sub, err == nil)
	ensures err == nil ==> sub != nil

extern func (js nats.JetStream) SubscribeSync(subject string, opts ...nats.SubOpt) (sub *nats.Subscription, err error)
	performs igloo.NATSSubscribe(js, subject) (sub, err == nil)
	ensures err == nil ==> sub != nil

extern func (js nats.JetStream) QueueSubscribeSync(subject, queue string, opts ...nats.SubOpt) (sub *nats.Subscription, err error)
	performs igloo.NATSSubscribe(js, subject) (sub, err == nil)
	ensures err == nil ==> sub != nil

extern func (m *nats.Msg) Ack(opts ...nats.AckOpt) (err error)
	performs igloo.JetStreamAck(m) (err == nil, false)

extern func (m *nats.Msg) AckSync(opts ...nats.AckOpt) (err error)
	performs igloo.JetStreamAck(m) (err == nil, err == nil)

extern func (m *nats.Msg) Nak(opts ...nats.AckOpt) (err error)
	performs igloo.JetStreamNak(m) (err == nil)

extern func (m *nats.Msg) NakWithDelay(delay time.Duration, opts ...nats.AckOpt) (err error)
	performs igloo.JetStreamNak(m) (err == nil)

extern func (m *nats.Msg) Term(opts ...nats.AckOpt) (err error)
	performs igloo.JetStreamTerm(m) (err == nil)

extern func (m *nats.Msg) InProgress(opts ...nats.AckOpt) (err error)
	performs igloo.JetStreamInProgress(m) (err == nil)

extern func (m *nats.Msg) Metadata() (meta *nats.MsgMetadata, err error)
	ensures err == nil ==> meta != nil
*/
