package packs

const kafkaPath = "github.com/segmentio/kafka-go"

var kafka = Pack{
	Name:   "kafka",
	Tested: []Release{{kafkaPath, "v0.4.51"}},
	Client: &Client{Typed: typed("kafka"), Assumes: []Assumption{assume(assumedOfBuffers, "KafkaWrite")}, Rules: []Rule{
		detour("KafkaWrite", kafkaPath, "Writer.* Conn.Write* Client.Produce Client.RawProduce"),
		detour("KafkaFetch KafkaRead", kafkaPath, "Reader.* Reader.FetchMessage Reader.ReadMessage Conn.Read Conn.ReadMessage Conn.ReadBatch* Batch.Read* Client.Fetch"),
		detour("KafkaCommit", kafkaPath, "Reader.* Reader.ReadMessage Generation.CommitOffsets Client.OffsetCommit Client.TxnOffsetCommit"),
		detour("KafkaWrite KafkaFetch KafkaRead KafkaCommit", kafkaPath, "RoundTripper.RoundTrip"),

		rule(PlainIO, kafkaPath, "New* Dial* Lookup* Reader.ReadLag Reader.SetOffset*"),
		rule(Unobserved, kafkaPath, "Writer.Close Writer.Stats Reader.Close Reader.Stats Reader.Offset Reader.Lag Conn.Close"),
	}},
}
