package packs

import "github.com/iglooverify/iglooverify/internal/lang/spec"

const (
	natsPath      = "github.com/nats-io/nats.go"
	jetstreamPath = natsPath + "/jetstream"

	natsSends   = "NATSPublish NATSRespond NATSRequest JetStreamPublish"
	natsAnswers = "JetStreamAck JetStreamNak JetStreamTerm JetStreamInProgress"

	assumedOfStores = "the messages by which a key-value or object store of NATS works are no operations"
)

var natsAssumptions = []Assumption{
	assume(assumedOfBuffers, "NATSPublish"),
	{
		Text:    "nothing is sent to the reply subject of a stream's message, which would acknowledge it",
		Ops:     []spec.Name{operation("NATSPublish"), operation("NATSRespond"), operation("NATSRequest")},
		IfNamed: operation("JetStreamAck"),
		Belies:  []string{"+ACK", "+NXT"},
	},
	assumeAt(assumedOfStores, natsPath, "KeyValue.* ObjectStore.*"),
	assumeAt(assumedOfStores, jetstreamPath, "KeyValue.* ObjectStore.*"),
}

var nats = Pack{
	Name:   "nats",
	Tested: []Release{{natsPath, "v1.56.0"}},
	Client: &Client{Typed: typed("nats"), Assumes: natsAssumptions, Rules: []Rule{
		detour(natsSends+" NATSFlush NATSSubscribe NATSReceive", natsPath, "Conn.* EncodedConn.* Subscription.*"),
		detour("NATSSubscribe NATSReceive JetStreamPull", natsPath, "JetStream.*"),
		detour(natsAnswers, natsPath, "Msg.*"),
		detour(natsAnswers, jetstreamPath, "Msg.*"),
		detour(natsSends, jetstreamPath, "Publisher.*"),
		detour("NATSReceive JetStreamPull", jetstreamPath, "Consumer.* PushConsumer.* MessagesContext.*"),
		detour(natsSends, natsPath+"/micro", "Request.Respond Request.RespondJSON Request.Error"),

		// Each of these sends is a publication, and what is sent to a message's reply subject acknowledges it.
		detour("NATSPublish", natsPath, "Msg.Respond Msg.RespondMsg Conn.Request Conn.RequestMsg Conn.RequestWithContext Conn.RequestMsgWithContext"),
		detour("NATSPublish", natsPath, "JetStream.Publish JetStream.PublishMsg"),
		detour("NATSPublish", jetstreamPath, "Publisher.Publish Publisher.PublishMsg"),
		detour("JetStreamPublish", natsPath, "JetStream.PublishAsync JetStream.PublishMsgAsync"),
		detour("JetStreamPublish", jetstreamPath, "Publisher.PublishAsync Publisher.PublishMsgAsync"),
		detour(natsAnswers, natsPath, "Msg.Respond Msg.RespondMsg"),
		detour(natsAnswers, jetstreamPath, "Msg.Reply"),
		// Unless an option says otherwise, these acknowledge each message when its callback returns.
		detour("JetStreamAck", natsPath, "JetStream.Subscribe JetStream.QueueSubscribe"),
		// Their messages come with no step of their own.
		detour("NATSReceive", natsPath, `Conn.Subscribe Conn.QueueSubscribe Conn.ChanSubscribe Conn.ChanQueueSubscribe Subscription.Fetch
			Subscription.FetchBatch Subscription.Msgs Subscription.MsgsTimeout`),
		detour("NATSReceive", jetstreamPath, "Consumer.Fetch Consumer.FetchBytes Consumer.FetchNoWait Consumer.Consume"),

		rule(PlainIO, natsPath, `Connect Conn.JetStream Conn.RTT Conn.ForceReconnect Conn.SetServerPool Subscription.ConsumerInfo Subscription.AutoUnsubscribe`),
		rule(PlainIO, jetstreamPath, "Consumer.Info PushConsumer.Info"),
		rule(PlainIO, natsPath+"/micro", "*"),

		rule(Unobserved, natsPath, `Conn.Close Conn.Drain Conn.Is* Conn.Status Conn.Stats Conn.Connected* Conn.LastError Conn.Buffered Conn.MaxPayload
			Conn.NumSubscriptions Conn.Servers Conn.NewInbox Conn.NewRespInbox Conn.Set*Handler NewInbox
			Subscription.Unsubscribe Subscription.Drain Subscription.Is* Subscription.Pending* Subscription.MaxPending Subscription.SetPendingLimits
			Subscription.Delivered Subscription.Dropped MessageBatch.* PubAckFuture.* JetStream.PublishAsyncPending JetStream.PublishAsyncComplete
			JetStreamError.*`),
		rule(Unobserved, jetstreamPath, `New NewWith* Msg.Headers MessageBatch.* MessagesContext.Stop MessagesContext.Drain ConsumeContext.* Consumer.CachedInfo
			PushConsumer.CachedInfo Stream.CachedInfo PubAckFuture.* Publisher.PublishAsyncPending Publisher.PublishAsyncComplete
			Publisher.CleanupPublisher JetStream.Conn JetStream.Options JetStreamError.* KeyValueEntry.*`),

		rule(Composite, natsPath, "NewMsg"),
	}},
}
