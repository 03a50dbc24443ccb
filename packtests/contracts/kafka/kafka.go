// Package kafka holds the externs of the pack for kafka-go.
package kafka

import (
	_ "context"

	_ "github.com/segmentio/kafka-go"
)

/*igloo
func each(message igloo.KafkaMessage) seq[igloo.KafkaMessage]

extern func (w *kafka.Writer) WriteMessages(ctx context.Context, ms ...kafka.Message) (err error)
	performs igloo.KafkaWrite(w, each({topic: ms[0].Topic == "" ? w.Topic : ms[0].Topic, key: string(ms[0].Key), value: string(ms[0].Value)})) (err == nil, err == nil && !w.Async && w.RequiredAcks != kafka.RequireNone)

extern func (r *kafka.Reader) FetchMessage(ctx context.Context) (m kafka.Message, err error)
	performs igloo.KafkaFetch(r) ({m.Topic, m.Partition, m.Offset, string(m.Key), string(m.Value)}, err == nil)

extern func (r *kafka.Reader) ReadMessage(ctx context.Context) (m kafka.Message, err error)
	performs igloo.KafkaRead(r) ({m.Topic, m.Partition, m.Offset, string(m.Key), string(m.Value)}, err == nil)

extern func (r *kafka.Reader) CommitMessages(ctx context.Context, ms ...kafka.Message) (err error)
	performs igloo.KafkaCommit(r, each({ms[0].Topic, ms[0].Partition, ms[0].Offset, string(ms[0].Key), string(ms[0].Value)})) (err == nil, err == nil && igloo.commitInterval(r) == 0)

extern func (r *kafka.Reader) Config() (config kafka.ReaderConfig)
	ensures config.CommitInterval == igloo.commitInterval(r)
*/
