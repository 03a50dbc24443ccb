package stdmodel

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
)

// A database is a driver whose one table has one row. The query "bad" fails.
type database struct {
	refuse, loseReply bool // how a commit fails
	applied           bool
}

var errDatabase = errors.New("the database failed")

func (d *database) Connect(context.Context) (driver.Conn, error) { return d, nil }
func (d *database) Driver() driver.Driver                        { return nil }
func (d *database) Close() error                                 { return nil }
func (d *database) Begin() (driver.Tx, error)                    { return d, nil }
func (d *database) Rollback() error                              { return nil }

func (d *database) Commit() error {
	d.applied = !d.refuse
	if d.refuse || d.loseReply {
		return errDatabase
	}
	return nil
}

func (d *database) Prepare(query string) (driver.Stmt, error) {
	if query == "bad" {
		return nil, errDatabase
	}
	return &table{}, nil
}

type table struct{ read bool }

func (t *table) Close() error                               { return nil }
func (t *table) NumInput() int                              { return -1 }
func (t *table) Columns() []string                          { return []string{"n"} }
func (t *table) Exec([]driver.Value) (driver.Result, error) { return driver.RowsAffected(1), nil }
func (t *table) Query([]driver.Value) (driver.Rows, error)  { return &table{}, nil }

func (t *table) Next(row []driver.Value) error {
	if t.read {
		return io.EOF
	}
	t.read, row[0] = true, int64(7)
	return nil
}

func transactions(o *observer) {
	const db, tx = "(*database/sql.DB).", "(*database/sql.Tx)."
	ctx := context.Background()
	for _, d := range []*database{{}, {refuse: true}, {loseReply: true}} {
		o.committed = func() bool { return d.applied }
		pool := sql.OpenDB(d)
		t := o.want(o.call(db+"Begin", (*sql.DB).Begin, pool), "db", pool, "ok", true).values["tx"].(*sql.Tx)
		statements(o, t, "good")
		statements(o, t, "bad")
		o.want(o.call(tx+"Commit", (*sql.Tx).Commit, t), "tx", t, "ok", !d.refuse && !d.loseReply, "applied", !d.refuse)
		o.want(o.call(tx+"Rollback", (*sql.Tx).Rollback, t), "ok", false)

		begun := o.want(o.call(db+"BeginTx", (*sql.DB).BeginTx, pool, ctx, &sql.TxOptions{}), "ok", true)
		o.want(o.call(tx+"Rollback", (*sql.Tx).Rollback, begun.values["tx"]), "ok", true)
		pool.Close()
		o.want(o.call(db+"Begin", (*sql.DB).Begin, pool), "ok", false)
	}
}

func statements(o *observer, t *sql.Tx, query string) {
	const tx = "(*database/sql.Tx)."
	ctx, args, ok := context.Background(), []any{1, "a"}, query != "bad"
	for _, s := range []step{
		o.call(tx+"Exec", (*sql.Tx).Exec, t, query, args),
		o.call(tx+"ExecContext", (*sql.Tx).ExecContext, t, ctx, query, args),
		o.call(tx+"Query", (*sql.Tx).Query, t, query, args),
		o.call(tx+"QueryContext", (*sql.Tx).QueryContext, t, ctx, query, args),
	} {
		if rows := o.want(s, "tx", t, "query", query, "args", args, "ok", ok).values["rows"]; !isNil(rows) {
			for _, more := range []bool{true, false} {
				o.want(o.call("(*database/sql.Rows).Next", (*sql.Rows).Next, rows), "more", more)
				o.want(o.call("(*database/sql.Rows).Scan", (*sql.Rows).Scan, rows, []any{new(int)}), "ok", more)
			}
			o.want(o.call("(*database/sql.Rows).Err", (*sql.Rows).Err, rows), "rows", rows, "ok", true)
		}
	}
	for _, s := range []step{
		o.call(tx+"QueryRow", (*sql.Tx).QueryRow, t, query, args),
		o.call(tx+"QueryRowContext", (*sql.Tx).QueryRowContext, t, ctx, query, args),
	} {
		row := o.want(s, "tx", t, "query", query, "args", args).values["row"]
		o.want(o.call("(*database/sql.Row).Err", (*sql.Row).Err, row), "rows", row, "ok", ok)
		o.want(o.call("(*database/sql.Row).Scan", (*sql.Row).Scan, row, []any{new(int)}), "rows", row, "ok", ok)
	}
}

// pools runs statements outside a transaction, and prepared ones.
func pools(o *observer) {
	const db, tx = "(*database/sql.DB).", "(*database/sql.Tx)."
	ctx, args, pool := context.Background(), []any{1, "a"}, sql.OpenDB(&database{})
	defer pool.Close()
	t := o.call(db+"Begin", (*sql.DB).Begin, pool).values["tx"].(*sql.Tx)
	defer t.Rollback()
	for query, ok := range map[string]bool{"good": true, "bad": false} {
		for _, s := range []step{
			o.call(db+"Exec", (*sql.DB).Exec, pool, query, args),
			o.call(db+"ExecContext", (*sql.DB).ExecContext, pool, ctx, query, args),
			o.call(db+"Query", (*sql.DB).Query, pool, query, args),
			o.call(db+"QueryContext", (*sql.DB).QueryContext, pool, ctx, query, args),
			o.call(db+"QueryRow", (*sql.DB).QueryRow, pool, query, args),
			o.call(db+"QueryRowContext", (*sql.DB).QueryRowContext, pool, ctx, query, args),
		} {
			o.succeeds(o.want(s, "db", pool, "query", query, "args", args), ok)
		}
		for _, s := range []step{
			o.want(o.call(db+"Prepare", (*sql.DB).Prepare, pool, query), "owner", pool),
			o.want(o.call(db+"PrepareContext", (*sql.DB).PrepareContext, pool, ctx, query), "owner", pool),
			o.want(o.call(tx+"Prepare", (*sql.Tx).Prepare, t, query), "owner", t),
			o.want(o.call(tx+"PrepareContext", (*sql.Tx).PrepareContext, t, ctx, query), "owner", t),
		} {
			if stmt := o.want(s, "query", query, "ok", ok).values["stmt"].(*sql.Stmt); ok {
				o.want(o.call(tx+"Stmt", (*sql.Tx).Stmt, t, stmt), "tx", t, "stmt", stmt)
				o.want(o.call(tx+"StmtContext", (*sql.Tx).StmtContext, t, ctx, stmt), "tx", t, "stmt", stmt)
				prepared(o, stmt, true)
				stmt.Close()
				prepared(o, stmt, false)
			}
		}
	}
}

// heldConnections runs statements on one connection of a pool.
func heldConnections(o *observer) {
	const name = "(*database/sql.Conn)."
	ctx, args, pool := context.Background(), []any{1, "a"}, sql.OpenDB(&database{})
	conn := o.want(o.call("(*database/sql.DB).Conn", (*sql.DB).Conn, pool, ctx), "db", pool, "ok", true).values["conn"].(*sql.Conn)
	for query, ok := range map[string]bool{"good": true, "bad": false} {
		for _, s := range []step{
			o.call(name+"ExecContext", (*sql.Conn).ExecContext, conn, ctx, query, args),
			o.call(name+"QueryContext", (*sql.Conn).QueryContext, conn, ctx, query, args),
			o.call(name+"QueryRowContext", (*sql.Conn).QueryRowContext, conn, ctx, query, args),
		} {
			o.succeeds(o.want(s, "db", conn, "query", query, "args", args), ok)
		}
		o.want(o.call(name+"PrepareContext", (*sql.Conn).PrepareContext, conn, ctx, query), "owner", conn, "ok", ok)
	}
	o.want(o.call(name+"BeginTx", (*sql.Conn).BeginTx, conn, ctx, &sql.TxOptions{}), "db", conn, "ok", true).values["tx"].(*sql.Tx).Rollback()
	conn.Close()
	pool.Close()
	o.want(o.call(name+"BeginTx", (*sql.Conn).BeginTx, conn, ctx, &sql.TxOptions{}), "ok", false)
	o.want(o.call("(*database/sql.DB).Conn", (*sql.DB).Conn, pool, ctx), "ok", false)
}

func prepared(o *observer, stmt *sql.Stmt, ok bool) {
	const name = "(*database/sql.Stmt)."
	ctx, args := context.Background(), []any{1, "a"}
	for _, s := range []step{
		o.call(name+"Exec", (*sql.Stmt).Exec, stmt, args),
		o.call(name+"ExecContext", (*sql.Stmt).ExecContext, stmt, ctx, args),
		o.call(name+"Query", (*sql.Stmt).Query, stmt, args),
		o.call(name+"QueryContext", (*sql.Stmt).QueryContext, stmt, ctx, args),
		o.call(name+"QueryRow", (*sql.Stmt).QueryRow, stmt, args),
		o.call(name+"QueryRowContext", (*sql.Stmt).QueryRowContext, stmt, ctx, args),
	} {
		o.succeeds(o.want(s, "stmt", stmt, "args", args), ok)
	}
}

// succeeds checks the outcome of a statement, which for a single row comes with its Scan, and releases its rows.
func (o *observer) succeeds(s step, ok bool) {
	if row, isRow := s.values["row"]; isRow {
		s = o.call("(*database/sql.Row).Scan", (*sql.Row).Scan, row, []any{new(int)})
	} else if rows := s.values["rows"]; !isNil(rows) {
		rows.(*sql.Rows).Close()
	}
	o.want(s, "ok", ok)
}
