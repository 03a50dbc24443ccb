package spy

import (
	"context"
	"database/sql"
	"database/sql/driver"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
)

// These do no I/O, so they are the real ones.
type (
	Out         = sql.Out
	Null[T any] = sql.Null[T]
)

// These stand in for the handles of database/sql.
type (
	DB struct{ handle }
	Tx struct {
		handle
		done bool
	}
	Stmt struct{ handle }
	Rows struct {
		handle
		onRow, closed bool
	}
	Row struct {
		handle
		ok bool
	}
)

func (db *DB) Begin() (*Tx, error) { return open(&Tx{handle: newHandle()}, "TxBegin", notNil(db).id) }
func (db *DB) Ping() error         { return plainIO("DB.Ping") }

func (db *DB) BeginTx(context.Context, *sql.TxOptions) (*Tx, error) { return db.Begin() }

// A heldConn stands in for sql.Conn.
type heldConn struct{ db DB }

func (db *DB) Conn(context.Context) (*heldConn, error) {
	return open(&heldConn{DB{newHandle()}}, "DBConn", notNil(db).id)
}

func (c *heldConn) Handle() env.Handle { return notNil(c).db.id }

func (c *heldConn) BeginTx(context.Context, *sql.TxOptions) (*Tx, error) { return notNil(c).db.Begin() }

func (c *heldConn) ExecContext(_ context.Context, query string, args ...any) (sql.Result, error) {
	return notNil(c).db.Exec(query, args...)
}

// A statement is run by a pool, a transaction or a prepared statement, whose operations differ in their prefix and outputs.
type statement struct {
	prefix  string
	outputs []any
	ok      bool
}

// newStatement converts the arguments as database/sql does, unless the statement's transaction is over.
func newStatement(prefix string, over bool, args []any, outputs ...any) statement {
	return statement{prefix, append(outputs, env.Opaque), !over && convert(args) && !rarely()}
}

func convert(args []any) bool {
	for _, arg := range args {
		if out, ok := arg.(Out); ok {
			scan(out.Dest)
		} else if _, err := driver.DefaultParameterConverter.ConvertValue(arg); err != nil {
			return false
		}
	}
	return true
}

func (s statement) exec() (sql.Result, error) {
	record(s.prefix+"Exec", append(s.outputs, s.ok)...)
	if !s.ok {
		return nil, errFailed
	}
	return driver.RowsAffected(1), nil
}

func (s statement) query() (*Rows, error) {
	rows := &Rows{handle: newHandle()}
	record(s.prefix+"Query", append(s.outputs, rows.id, s.ok)...)
	if !s.ok {
		return nil, errFailed
	}
	return rows, nil
}

func (s statement) queryRow() *Row {
	row := &Row{newHandle(), s.ok}
	record(s.prefix+"QueryRow", append(s.outputs, row.id)...)
	return row
}

func (db *DB) run(query string, args []any) statement {
	return newStatement("DB", false, args, notNil(db).id, query)
}
func (tx *Tx) run(query string, args []any) statement {
	return newStatement("Tx", notNil(tx).done, args, tx.id, query)
}
func (s *Stmt) run(args []any) statement { return newStatement("Stmt", false, args, notNil(s).id) }

func (db *DB) Exec(query string, args ...any) (sql.Result, error) { return db.run(query, args).exec() }
func (db *DB) Query(query string, args ...any) (*Rows, error)     { return db.run(query, args).query() }
func (db *DB) QueryRow(query string, args ...any) *Row            { return db.run(query, args).queryRow() }
func (tx *Tx) Exec(query string, args ...any) (sql.Result, error) { return tx.run(query, args).exec() }
func (tx *Tx) Query(query string, args ...any) (*Rows, error)     { return tx.run(query, args).query() }
func (tx *Tx) QueryRow(query string, args ...any) *Row            { return tx.run(query, args).queryRow() }
func (s *Stmt) Exec(args ...any) (sql.Result, error)              { return s.run(args).exec() }
func (s *Stmt) Query(args ...any) (*Rows, error)                  { return s.run(args).query() }
func (s *Stmt) QueryRow(args ...any) *Row                         { return s.run(args).queryRow() }

func (db *DB) Prepare(query string) (*Stmt, error) {
	return open(&Stmt{newHandle()}, "StmtPrepare", notNil(db).id, query)
}
func (tx *Tx) Prepare(query string) (*Stmt, error) {
	return open(&Stmt{newHandle()}, "StmtPrepare", notNil(tx).id, query)
}

func (tx *Tx) Stmt(s *Stmt) *Stmt {
	bound := &Stmt{newHandle()}
	record("StmtBind", notNil(tx).id, notNil(s).id, bound.id)
	return bound
}

func (tx *Tx) ExecContext(_ context.Context, query string, args ...any) (sql.Result, error) {
	return tx.Exec(query, args...)
}

func (tx *Tx) QueryContext(_ context.Context, query string, args ...any) (*Rows, error) {
	return tx.Query(query, args...)
}

func (tx *Tx) QueryRowContext(_ context.Context, query string, args ...any) *Row {
	return tx.QueryRow(query, args...)
}

// Commit may report an error although it was applied.
func (tx *Tx) Commit() error {
	applied := !notNil(tx).done && !rarely()
	ok := applied && !rarely()
	tx.done = true
	record("TxCommit", tx.id, ok, applied)
	return failure(ok)
}

func (tx *Tx) Rollback() error {
	ok := !notNil(tx).done && !rarely()
	tx.done = true
	record("TxRollback", tx.id, ok)
	return failure(ok)
}

func (r *Rows) Next() bool {
	notNil(r).onRow = !r.closed && env.Below(3) > 0
	r.closed = !r.onRow
	record("RowNext", r.id, r.onRow)
	return r.onRow
}

func (r *Rows) Close() error {
	notNil(r).onRow, r.closed = false, true
	return nil
}

func (r *Rows) Scan(dest ...any) error { return scanRow(notNil(r).id, r.onRow, dest) }
func (r *Row) Scan(dest ...any) error  { return scanRow(notNil(r).id, r.ok, dest) }

// scanRow may fail after it has filled some destinations.
func scanRow(rows env.Handle, ok bool, dest []any) error {
	for _, d := range dest {
		ok = ok && !rarely() && scan(d)
	}
	record("RowScan", rows, ok)
	return failure(ok)
}

// scan stores a column in the kinds of destination that programs use.
func scan(dest any) bool {
	column := int64(5 + env.Below(3))
	switch dest := dest.(type) {
	case sql.Scanner:
		return dest.Scan(column) == nil
	case *int:
		if dest != nil {
			*dest = int(column)
			return true
		}
	}
	return false
}
