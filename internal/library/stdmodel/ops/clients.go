package ops

import _ "database/sql"

// The operations of the client libraries that have a pack. Their externs are typed against the real libraries,
// in packtests/contracts.

/*igloo
// A query's error may come only here, once its rows have ended.
op RowErr(rows any) (ok bool)

// It reads the rows, closes them, and reports the query's error too.
op RowCollect(rows any) (ok bool)

// The commit of nested only releases the savepoint. Nothing is durable before that of tx.
op TxSavepoint(tx any) (nested any, ok bool)

// The owner is the database or the transaction in which the statements run.
op TableCopy(owner any, table seq[string]) (n int, ok bool)
op BatchSend(owner any, queries seq[string], args seq[seq[any]]) (results any)
op BatchClose(results any) (ok bool)

extern func (rows *sql.Row) Err() (err error)
	performs RowErr(rows) (err == nil)

extern func (rows *sql.Rows) Err() (err error)
	performs RowErr(rows) (err == nil)
*/

/*igloo
// These two only buffer: ok does not say that the server has the message.
op NATSPublish(conn any, subject string, data string) (ok bool)
op NATSRespond(msg any, data string) (ok bool)

op NATSFlush(conn any) (ok bool)
op NATSRequest(conn any, subject string, data string) (reply string, ok bool)
op NATSSubscribe(conn any, subject string) (sub any, ok bool)
op NATSReceive(from any) (msg any, subject string, data string, ok bool)

// A stream has stored the message if ok, and may have if not.
op JetStreamPublish(js any, subject string, data string) (ok bool)

// It asks for messages, which then come by a channel, a callback, a slice or NATSReceive.
op JetStreamPull(consumer any) (ok bool)

// An acknowledgement that is not confirmed was only buffered, and one that failed may have arrived.
op JetStreamAck(msg any) (ok bool, confirmed bool) where confirmed ==> ok
op JetStreamNak(msg any) (ok bool)
op JetStreamTerm(msg any) (ok bool)
op JetStreamInProgress(msg any) (ok bool)

// These say what a jetstream.Msg was delivered with.
func messageSubject(msg any) string
func messageData(msg any) string
func messageSequence(msg any) int
*/

/*igloo
// The name is the method's, in lower case, and args are its arguments but for the context and the keys.
// An integer or Boolean reply is n, and a string one is text. A command that failed may have been applied, and any may have been twice.
op RedisCommand(client any, name string, keys seq[string], args seq[any]) (n int, text string, ok bool, missing bool) where missing ==> !ok

// A pipeline sends nothing before RedisExec.
op RedisQueue(pipeline any, name string, keys seq[string], args seq[any])
op RedisExec(pipeline any) (ok bool)
*/

/*igloo
type KafkaMessage struct {
	topic string
	partition, offset int
	key, value string
}

// Only acked says that a broker has the messages. After a failure, any of them may have been written, or may yet be.
op KafkaWrite(writer any, messages seq[KafkaMessage]) (ok bool, acked bool) where acked ==> ok

op KafkaFetch(reader any) (message KafkaMessage, ok bool)

// It fetches a message and, in a consumer group, commits it at once.
op KafkaRead(reader any) (message KafkaMessage, ok bool)

// It commits all earlier messages of their partitions too. One that is not acked was only queued.
op KafkaCommit(reader any, messages seq[KafkaMessage]) (ok bool, acked bool) where acked ==> ok

// commitInterval is that of a reader's configuration.
func commitInterval(reader any) int
*/

/*igloo
// The method is its full name, such as "/shop.Orders/Place". A call that failed may have been served, and any may have been twice.
op GRPCCall(client any, method string, request any) (code int, ok bool) where ok ==> code == 0

// The request is nil unless the server alone streams.
op GRPCOpen(client any, method string, request any) (stream any, ok bool)

// It only queues the message. The server's verdict comes with GRPCRecv.
op GRPCSend(stream any, message any) (ok bool)
op GRPCRecv(stream any) (ok bool, end bool) where end ==> !ok

// statusCode is what status.Code returns of the error of a call. Of any other error it may be negative.
func statusCode(err error) int
*/
