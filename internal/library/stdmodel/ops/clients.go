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
