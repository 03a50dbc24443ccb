// Package spy stands in for os, net, crypto/tls, net/http, net/rpc and database/sql in a compiled random program.
//
// Nothing here touches a file or a socket. Each call is recorded as the ready-made operation that docs/library.md says
// it is, or as I/O that is no operation, and gets a random answer that the real function could give: it may fail, and
// move fewer bytes than it was asked to. The rest of the standard library is the real one, so what an adapter or
// a decoder does to a handle is observed, not assumed.
package spy

import (
	"bufio"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"log/slog"
	"reflect"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
)

var errFailed = errors.New("the spy fails")

// A handle is a part of each stand-in that operations name.
type handle struct{ id env.Handle }

func newHandle() handle { return handle{env.NewHandle()} }

// Handle is how the runner learns which handle a parameter is.
func (h handle) Handle() env.Handle { return h.id }

// notNil ends a run that calls a method on a nil file, connection or transaction, which docs/effects.md rules out.
func notNil[T any](p *T) *T {
	if p == nil {
		env.Stop()
	}
	return p
}

func rarely() bool { return env.Below(4) == 0 }

func failure(ok bool) error {
	if ok {
		return nil
	}
	return errFailed
}

// record burns fuel too, because a library may loop on a handle.
func record(op string, args ...any) {
	env.Step()
	env.Do("igloo."+op, args...)
}

// attempt is an operation whose one input is ok.
func attempt(op string, outputs ...any) error {
	ok := !rarely()
	record(op, append(outputs, ok)...)
	return failure(ok)
}

// open is an operation whose inputs are a new handle and ok.
func open[T interface{ Handle() env.Handle }](made T, op string, outputs ...any) (T, error) {
	ok := !rarely()
	record(op, append(outputs, made.Handle(), ok)...)
	if !ok {
		var none T
		return none, errFailed
	}
	return made, nil
}

// plainIO is I/O that no specification can allow.
func plainIO(function string) error {
	env.Step()
	env.Do(function)
	return failure(!rarely())
}

// A tally is code of unknown type that writes memory which the entry may reach by another way.
type tally struct{ count *int }

func (t tally) bump() {
	if t.count != nil {
		*t.count++
	}
}

func (t tally) String() string { t.bump(); return "tally" }
func (t tally) Error() string  { return t.String() }

func init() {
	env.StandIns.Reset = reset
	env.StandIns.Makers = []any{
		func(count *int) fmt.Stringer { return tally{count} },
		func(count *int) error { return tally{count} },
		func(count *int) io.Writer { return newStream(count) },
		func(count *int) io.Reader { return newStream(count) },
		func(count *int) io.StringWriter { return newStream(count) },
		func() *log.Logger { return log.New(newStream(nil), "", 0) },
		func() *bufio.Writer { return bufio.NewWriterSize(newStream(nil), 1) },
		func() Conn { return newConn() },
		func() Listener { return &TCPListener{listener{newHandle()}} },
		func() ResponseWriter { return newResponse() },
		func() *TCPListener { return &TCPListener{listener{newHandle()}} },
		func() *UnixListener { return &UnixListener{listener{newHandle()}} },
		func() *TLSConn { return &TLSConn{newSocket()} },
		func() *Root { return &Root{newHandle()} },
		func() *DB { return &DB{newHandle()} },
		func() *Tx { return &Tx{handle: newHandle()} },
		newTCPConn, newUDPConn, newFile,
	}
}

var firstLogger = slog.Default()

// reset undoes what a run may have installed in the standard library.
func reset() {
	slog.SetDefault(firstLogger)
	// The whole logger is replaced, since a run may have ended while it held the lock.
	reflect.ValueOf(log.Default()).Elem().Set(reflect.ValueOf(log.New(Stderr, "", 0)).Elem())
	flag.CommandLine = flag.NewFlagSet("", flag.ContinueOnError)
	flag.CommandLine.SetOutput(Stderr)
	routes, services = nil, nil
}
