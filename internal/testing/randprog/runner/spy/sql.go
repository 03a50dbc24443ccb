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

// statement converts the arguments as database/sql does, and reports whether the statement succeeds.
func (tx *Tx) statement(args []any) bool {
	if notNil(tx).done {
		return false
	}
	for _, arg := range args {
		if out, ok := arg.(Out); ok {
			scan(out.Dest)
		} else if _, err := driver.DefaultParameterConverter.ConvertValue(arg); err != nil {
			return false
		}
	}
	return !rarely()
}

func (tx *Tx) Exec(query string, args ...any) (sql.Result, error) {
	ok := tx.statement(args)
	record("TxExec", tx.id, query, env.Opaque, ok)
	if !ok {
		return nil, errFailed
	}
	return driver.RowsAffected(1), nil
}

func (tx *Tx) Query(query string, args ...any) (*Rows, error) {
	rows, ok := &Rows{handle: newHandle()}, tx.statement(args)
	record("TxQuery", tx.id, query, env.Opaque, rows.id, ok)
	if !ok {
		return nil, errFailed
	}
	return rows, nil
}

func (tx *Tx) QueryRow(query string, args ...any) *Row {
	row := &Row{newHandle(), tx.statement(args)}
	record("TxQueryRow", tx.id, query, env.Opaque, row.id)
	return row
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
