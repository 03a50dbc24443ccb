package live

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/iglooverify/iglooverify/internal/testing/servers"
)

const (
	insert   = "INSERT INTO seen VALUES ($1)"
	numbers  = "SELECT generate_series(1, $1::int)"
	failLate = "SELECT 1 / ($1::int - n) FROM generate_series(1, 3) n"
)

// A database is PostgreSQL behind a proxy, with a connection of the test's own that shows what is durable.
type database struct {
	*observer
	url     string
	proxy   *servers.Proxy
	witness *pgx.Conn
	id      int // of the latest row
}

func (d *database) next() int {
	d.id++
	return d.id
}

func (d *database) isDurable() (found bool) {
	if err := d.witness.QueryRow(d.Context(), "SELECT EXISTS (SELECT FROM seen WHERE id = $1)", d.id).Scan(&found); err != nil {
		d.Fatal(err)
	}
	return found
}

func TestPgx(t *testing.T) {
	ctx, address := t.Context(), servers.Postgres(t)
	d := &database{observer: observe(t, "pgx"), proxy: servers.NewProxy(t, address), witness: must(pgx.Connect(ctx, servers.PostgresURL(address)))}
	d.url = servers.PostgresURL(d.proxy.Address)
	d.meanings["committed"] = func(...any) any { return d.isDurable() }
	must(d.witness.Exec(ctx, "CREATE TABLE seen (id int PRIMARY KEY)"))

	pool := must(pgxpool.New(ctx, d.url))
	defer pool.Close()
	acquired := must(pool.Acquire(ctx))
	defer acquired.Release()
	for name, db := range map[string]any{"pgx.Conn": must(pgx.Connect(ctx, d.url)), "pgxpool.Pool": pool, "pgxpool.Conn": acquired} {
		d.statements(name, db, "DB", "db")
		tx := result[pgx.Tx](d.call(name+".Begin", db, ctx).is("TxBegin", "db", db, "ok", true))
		d.call("pgx.Tx.Exec", tx, ctx, insert, d.next()).is("TxExec", "ok", true)
		d.call("pgx.Tx.Commit", tx, ctx).is("TxCommit", "tx", tx, "ok", true, "applied", true)
		d.call("pgx.Tx.Rollback", tx, ctx).is("TxRollback", "tx", tx, "ok", false)
		tx = result[pgx.Tx](d.call(name+".BeginTx", db, ctx, pgx.TxOptions{IsoLevel: pgx.Serializable}).is("TxBegin", "ok", true))
		d.statements("pgx.Tx", tx, "Tx", "tx")
		d.call("pgx.Tx.Rollback", tx, ctx).is("TxRollback", "ok", true)
	}
	d.failedCommits(pool)
	d.savepoints(pool)
	d.rows(pool)
	d.lateErrors(pool)
}

// statements runs each kind of statement. Only outside a transaction is it durable at once.
func (d *database) statements(name string, on any, prefix, handle string) {
	ctx, isFinal := d.Context(), prefix == "DB"
	d.call(name+".Exec", on, ctx, insert, d.next()).is(prefix+"Exec", handle, on, "query", insert, "args", []any{d.id}, "ok", true)
	d.check("an insert is durable", d.isDurable(), isFinal)
	result[pgx.Rows](d.call(name+".Query", on, ctx, numbers, 2).is(prefix+"Query", handle, on, "query", numbers, "args", []any{2}, "ok", true)).Close()
	row := result[pgx.Row](d.call(name+".QueryRow", on, ctx, numbers, 2).is(prefix+"QueryRow", handle, on, "query", numbers, "args", []any{2}))
	d.call("pgx.Row.Scan", row, new(int)).is("RowScan", "rows", row, "ok", true)

	source := pgx.CopyFromRows([][]any{{d.next()}, {d.next()}})
	d.call(name+".CopyFrom", on, ctx, pgx.Identifier{"public", "seen"}, []string{"id"}, source).is("TableCopy", "owner", on, "table", []any{"public", "seen"}, "n", 2, "ok", true)
	d.check("a copy is durable", d.isDurable(), isFinal)

	batch := &pgx.Batch{}
	batch.Queue(numbers, 1)
	batch.Queue(insert, d.next())
	sent := d.call(name+".SendBatch", on, ctx, batch).is("BatchSend", "owner", on, "queries", []any{numbers, insert}, "args", [][]any{{1}, {d.id}})
	d.call("pgx.BatchResults.Close", sent.results[0]).is("BatchClose", "results", sent.values["results"], "ok", true)
	d.check("a batch is durable", d.isDurable(), isFinal)
}

func (d *database) failedCommits(pool *pgxpool.Pool) {
	ctx := d.Context()
	begin := func() pgx.Tx {
		tx := must(pool.Begin(ctx))
		must(tx.Exec(ctx, insert, d.next()))
		return tx
	}
	tx := begin()
	d.call("pgx.Tx.Exec", tx, ctx, insert, d.id).is("TxExec", "ok", false)
	d.call("pgx.Tx.Commit", tx, ctx).is("TxCommit", "ok", false, "applied", false)

	tx = begin()
	d.proxy.LoseRequest("commit")
	d.call("pgx.Tx.Commit", tx, ctx).is("TxCommit", "ok", false, "applied", false)

	tx = begin()
	d.proxy.LoseReply("commit")
	d.call("pgx.Tx.Commit", tx, ctx).is("TxCommit", "ok", false, "applied", true)

	d.id = 1000
	d.proxy.LoseReply("VALUES (1000)")
	d.call("pgxpool.Pool.Exec", pool, ctx, "INSERT INTO seen VALUES (1000)").is("DBExec", "ok", false)
	d.check("an insert whose reply was lost is durable", d.isDurable(), true)

	d.proxy.LoseReply("begin")
	d.call("pgxpool.Pool.Begin", pool, ctx).is("TxBegin", "ok", false)
}

func (d *database) savepoints(pool *pgxpool.Pool) {
	ctx := d.Context()
	tx := must(pool.Begin(ctx))
	nested := result[pgx.Tx](d.call("pgx.Tx.Begin", tx, ctx).is("TxSavepoint", "tx", tx, "ok", true))
	must(nested.Exec(ctx, insert, d.next()))
	d.check("the commit of a savepoint", nested.Commit(ctx), nil)
	d.check("what a savepoint has committed is durable", d.isDurable(), false)
	d.call("pgx.Tx.Commit", tx, ctx).is("TxCommit", "ok", true, "applied", true)
	d.call("pgx.Tx.Begin", tx, ctx).is("TxSavepoint", "ok", false)
}

func (d *database) rows(pool *pgxpool.Pool) {
	query := func(n int) pgx.Rows { return must(pool.Query(d.Context(), numbers, n)) }
	rows := query(1)
	d.call("pgx.Rows.Next", rows).is("RowNext", "rows", rows, "more", true)
	d.call("pgx.Rows.Scan", rows, new(int)).is("RowScan", "rows", rows, "ok", true)
	d.call("pgx.Rows.Values", rows).is("RowScan", "rows", rows, "ok", true)
	d.call("pgx.Rows.Next", rows).is("RowNext", "more", false)
	d.call("pgx.Rows.Err", rows).is("RowErr", "rows", rows, "ok", true)

	byHand := pgx.RowToFunc[int](func(row pgx.CollectableRow) (n int, err error) {
		d.call("pgx.CollectableRow.Scan", row, &n)
		return n, nil
	})
	rows = query(2)
	d.check("the rows", d.call("pgx.CollectRows", pgx.CollectRows[int], rows, byHand).is("RowCollect", "rows", rows, "ok", true).results[0], []int{1, 2})
	d.call("pgx.AppendRows", pgx.AppendRows[int, []int], []int{0}, query(2), byHand).is("RowCollect", "ok", true)
	d.call("pgx.CollectOneRow", pgx.CollectOneRow[int], query(0), byHand).is("RowCollect", "ok", false)
	d.call("pgx.CollectExactlyOneRow", pgx.CollectExactlyOneRow[int], query(2), byHand).is("RowCollect", "ok", false)
}

// lateErrors shows that the first step of a query or a batch does not tell whether it has succeeded.
func (d *database) lateErrors(pool *pgxpool.Pool) {
	ctx := d.Context()
	rows := result[pgx.Rows](d.call("pgxpool.Pool.Query", pool, ctx, failLate, 3).is("DBQuery", "ok", true))
	for rows.Next() {
	}
	d.call("pgx.Rows.Err", rows).is("RowErr", "ok", false)
	d.call("pgx.CollectOneRow", pgx.CollectOneRow[int], must(pool.Query(ctx, failLate, 3)), pgx.RowTo[int]).is("RowCollect", "ok", false)
	d.call("pgx.Row.Scan", pool.QueryRow(ctx, failLate, 3), new(int)).is("RowScan", "ok", false)
	d.call("pgxpool.Pool.Query", pool, ctx, "no SQL", 1).is("DBQuery", "ok", false)

	batch := &pgx.Batch{}
	batch.Queue(insert, d.next())
	batch.Queue(failLate, 3)
	d.call("pgx.BatchResults.Close", pool.SendBatch(ctx, batch)).is("BatchClose", "ok", false)
	d.check("a part of a failed batch is durable", d.isDurable(), false)
	d.call("pgxpool.Pool.CopyFrom", pool, ctx, pgx.Identifier{"seen"}, []string{"id"}, pgx.CopyFromRows([][]any{{d.id}, {d.id}})).is("TableCopy", "ok", false)
}
