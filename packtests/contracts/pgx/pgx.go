// Package pgx holds the externs of the pack for pgx.
package pgx

import (
	_ "context"

	_ "github.com/jackc/pgx/v5"
	_ "github.com/jackc/pgx/v5/pgconn"
	_ "github.com/jackc/pgx/v5/pgxpool"
)

/*igloo
func each(query string) seq[string]
func eachArgs(args seq[any]) seq[seq[any]]
*/

/*igloo
extern func (db *pgx.Conn) Begin(ctx context.Context) (tx pgx.Tx, err error)
	performs igloo.TxBegin(db) (tx, err == nil)
	ensures err == nil ==> tx != nil

extern func (db *pgx.Conn) BeginTx(ctx context.Context, options pgx.TxOptions) (tx pgx.Tx, err error)
	requires options.BeginQuery == "" && options.CommitQuery == "" // which may be any statements
	performs igloo.TxBegin(db) (tx, err == nil)
	ensures err == nil ==> tx != nil

extern func (db *pgx.Conn) Exec(ctx context.Context, query string, args ...any) (tag pgconn.CommandTag, err error)
	performs igloo.DBExec(db, query, seq(args)) (err == nil)

extern func (db *pgx.Conn) Query(ctx context.Context, query string, args ...any) (rows pgx.Rows, err error)
	performs igloo.DBQuery(db, query, seq(args)) (rows, err == nil)
	ensures rows != nil

extern func (db *pgx.Conn) QueryRow(ctx context.Context, query string, args ...any) (row pgx.Row)
	performs igloo.DBQueryRow(db, query, seq(args)) (row)
	ensures row != nil

extern func (db *pgx.Conn) CopyFrom(ctx context.Context, table pgx.Identifier, columns []string, source pgx.CopyFromSource) (n int64, err error)
	performs igloo.TableCopy(db, seq(table)) (n, err == nil)
	modifies source

extern func (db *pgx.Conn) SendBatch(ctx context.Context, b *pgx.Batch) (results pgx.BatchResults)
	performs igloo.BatchSend(db, each(b.QueuedQueries[0].SQL), eachArgs(seq(b.QueuedQueries[0].Arguments))) (results)
	ensures results != nil
	modifies b
*/

/*igloo
extern func (db *pgxpool.Pool) Begin(ctx context.Context) (tx pgx.Tx, err error)
	performs igloo.TxBegin(db) (tx, err == nil)
	ensures err == nil ==> tx != nil

extern func (db *pgxpool.Pool) BeginTx(ctx context.Context, options pgx.TxOptions) (tx pgx.Tx, err error)
	requires options.BeginQuery == "" && options.CommitQuery == "" // which may be any statements
	performs igloo.TxBegin(db) (tx, err == nil)
	ensures err == nil ==> tx != nil

extern func (db *pgxpool.Pool) Exec(ctx context.Context, query string, args ...any) (tag pgconn.CommandTag, err error)
	performs igloo.DBExec(db, query, seq(args)) (err == nil)

extern func (db *pgxpool.Pool) Query(ctx context.Context, query string, args ...any) (rows pgx.Rows, err error)
	performs igloo.DBQuery(db, query, seq(args)) (rows, err == nil)
	ensures rows != nil

extern func (db *pgxpool.Pool) QueryRow(ctx context.Context, query string, args ...any) (row pgx.Row)
	performs igloo.DBQueryRow(db, query, seq(args)) (row)
	ensures row != nil

extern func (db *pgxpool.Pool) CopyFrom(ctx context.Context, table pgx.Identifier, columns []string, source pgx.CopyFromSource) (n int64, err error)
	performs igloo.TableCopy(db, seq(table)) (n, err == nil)
	modifies source

extern func (db *pgxpool.Pool) SendBatch(ctx context.Context, b *pgx.Batch) (results pgx.BatchResults)
	performs igloo.BatchSend(db, each(b.QueuedQueries[0].SQL), eachArgs(seq(b.QueuedQueries[0].Arguments))) (results)
	ensures results != nil
	modifies b
*/

/*igloo
extern func (db *pgxpool.Conn) Begin(ctx context.Context) (tx pgx.Tx, err error)
	performs igloo.TxBegin(db) (tx, err == nil)
	ensures err == nil ==> tx != nil

extern func (db *pgxpool.Conn) BeginTx(ctx context.Context, options pgx.TxOptions) (tx pgx.Tx, err error)
	requires options.BeginQuery == "" && options.CommitQuery == "" // which may be any statements
	performs igloo.TxBegin(db) (tx, err == nil)
	ensures err == nil ==> tx != nil

extern func (db *pgxpool.Conn) Exec(ctx context.Context, query string, args ...any) (tag pgconn.CommandTag, err error)
	performs igloo.DBExec(db, query, seq(args)) (err == nil)

extern func (db *pgxpool.Conn) Query(ctx context.Context, query string, args ...any) (rows pgx.Rows, err error)
	performs igloo.DBQuery(db, query, seq(args)) (rows, err == nil)
	ensures rows != nil

extern func (db *pgxpool.Conn) QueryRow(ctx context.Context, query string, args ...any) (row pgx.Row)
	performs igloo.DBQueryRow(db, query, seq(args)) (row)
	ensures row != nil

extern func (db *pgxpool.Conn) CopyFrom(ctx context.Context, table pgx.Identifier, columns []string, source pgx.CopyFromSource) (n int64, err error)
	performs igloo.TableCopy(db, seq(table)) (n, err == nil)
	modifies source

extern func (db *pgxpool.Conn) SendBatch(ctx context.Context, b *pgx.Batch) (results pgx.BatchResults)
	performs igloo.BatchSend(db, each(b.QueuedQueries[0].SQL), eachArgs(seq(b.QueuedQueries[0].Arguments))) (results)
	ensures results != nil
	modifies b
*/

/*igloo
extern func (tx pgx.Tx) Begin(ctx context.Context) (nested pgx.Tx, err error)
	performs igloo.TxSavepoint(tx) (nested, err == nil)
	ensures err == nil ==> nested != nil

extern func (tx pgx.Tx) Commit(ctx context.Context) (err error)
	performs igloo.TxCommit(tx) (err == nil, igloo.committed(tx, err))

extern func (tx pgx.Tx) Rollback(ctx context.Context) (err error)
	performs igloo.TxRollback(tx) (err == nil)

extern func (tx pgx.Tx) Exec(ctx context.Context, query string, args ...any) (tag pgconn.CommandTag, err error)
	performs igloo.TxExec(tx, query, seq(args)) (err == nil)

extern func (tx pgx.Tx) Query(ctx context.Context, query string, args ...any) (rows pgx.Rows, err error)
	performs igloo.TxQuery(tx, query, seq(args)) (rows, err == nil)
	ensures rows != nil

extern func (tx pgx.Tx) QueryRow(ctx context.Context, query string, args ...any) (row pgx.Row)
	performs igloo.TxQueryRow(tx, query, seq(args)) (row)
	ensures row != nil

extern func (tx pgx.Tx) CopyFrom(ctx context.Context, table pgx.Identifier, columns []string, source pgx.CopyFromSource) (n int64, err error)
	performs igloo.TableCopy(tx, seq(table)) (n, err == nil)
	modifies source

extern func (tx pgx.Tx) SendBatch(ctx context.Context, b *pgx.Batch) (results pgx.BatchResults)
	performs igloo.BatchSend(tx, each(b.QueuedQueries[0].SQL), eachArgs(seq(b.QueuedQueries[0].Arguments))) (results)
	ensures results != nil
	modifies b
*/

/*igloo
extern func (results pgx.BatchResults) Close() (err error)
	performs igloo.BatchClose(results) (err == nil)

extern func (rows pgx.Rows) Next() (more bool)
	performs igloo.RowNext(rows) (more)

extern func (rows pgx.Rows) Scan(dest ...any) (err error)
	performs igloo.RowScan(rows) (err == nil)
	modifies dest

extern func (rows pgx.Rows) Values() (values []any, err error)
	performs igloo.RowScan(rows) (err == nil)

extern func (row pgx.Row) Scan(dest ...any) (err error)
	performs igloo.RowScan(row) (err == nil)
	modifies dest

extern func (rows pgx.Rows) Err() (err error)
	performs igloo.RowErr(rows) (err == nil)

// What the callback of these functions scans is inside their step.
extern func pgx.CollectRows(rows pgx.Rows, fn pgx.RowToFunc[T]) (all []T, err error)
	performs igloo.RowCollect(rows) (err == nil)

extern func pgx.AppendRows(earlier S, rows pgx.Rows, fn pgx.RowToFunc[T]) (all S, err error)
	performs igloo.RowCollect(rows) (err == nil)
	modifies earlier

extern func pgx.CollectOneRow(rows pgx.Rows, fn pgx.RowToFunc[T]) (first T, err error)
	performs igloo.RowCollect(rows) (err == nil)

extern func pgx.CollectExactlyOneRow(rows pgx.Rows, fn pgx.RowToFunc[T]) (only T, err error)
	performs igloo.RowCollect(rows) (err == nil)

extern func (row pgx.CollectableRow) Scan(dest ...any) (err error)
	modifies dest
*/
