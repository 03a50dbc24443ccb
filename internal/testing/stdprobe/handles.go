package stdprobe

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"encoding/gob"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"net/rpc"
	"net/rpc/jsonrpc"
	"os"
	"sync"
	"time"
)

// pending is what each handle has to be read.
const pending = "1 2 3\n"

// handleMakers make files in the probe's folder, sockets on loopback whose other end is the probe's, and a database in memory.
// Each tells its trial afterwards whether it was read or written.
var handleMakers = []any{
	(*trial).file,
	func(t *trial) *os.Root { return closeLater(t, must(os.OpenRoot("."))) },
	func(t *trial) *net.TCPConn { return t.stream(t.listener("tcp", "127.0.0.1:0")).(*net.TCPConn) },
	func(t *trial) *net.UnixConn { return t.stream(t.listener("unix", "socket")).(*net.UnixConn) },
	func(t *trial) *net.TCPListener { return t.listener("tcp", "127.0.0.1:0").(*net.TCPListener) },
	func(t *trial) *net.UnixListener { return t.listener("unix", "socket").(*net.UnixListener) },
	(*trial).datagramConn,
	func(t *trial) net.Conn {
		near, far := net.Pipe()
		go func() {
			far.Read(make([]byte, 4))
			far.Close()
		}()
		go far.Write([]byte(pending))
		return closeLater(t, near)
	},
	(*trial).database,
	func(t *trial) *sql.Conn { return must(t.database().Conn(context.Background())) },
	func(t *trial) *sql.Tx { return finishLater(t, must(t.database().Begin())) },
	func(t *trial) *sql.Stmt { return must(t.database().Prepare("")) },
	func(t *trial) *sql.Row { return t.database().QueryRow("") },
	func(t *trial) *sql.Rows {
		rows := closeLater(t, must(t.database().Query("")))
		rows.Next()
		return rows
	},
}

func closeLater[T io.Closer](t *trial, handle T) T {
	t.handles = append(t.handles, func() bool {
		handle.Close()
		return false
	})
	return handle
}

func finishLater(t *trial, tx *sql.Tx) *sql.Tx {
	t.handles = append(t.handles, func() bool {
		go tx.Rollback()
		return false
	})
	return tx
}

func (t *trial) file() *os.File {
	f := must(os.CreateTemp(".", "spy"))
	must(f.WriteAt([]byte(pending), 0))
	t.handles = append(t.handles, func() bool {
		offset, _ := f.Seek(0, io.SeekCurrent)
		content := must(os.ReadFile(f.Name()))
		f.Close()
		check(os.Remove(f.Name()))
		return offset != 0 || string(content) != pending
	})
	return f
}

func (t *trial) listener(network, address string) net.Listener {
	if network == "unix" {
		address += string(rune('a' + len(t.handles)))
	}
	return closeLater(t, must(net.Listen(network, address)))
}

func (t *trial) stream(l net.Listener) net.Conn {
	near := must(net.Dial(l.Addr().Network(), l.Addr().String()))
	far := must(l.Accept())
	must(far.Write([]byte(pending)))
	check(far.(interface{ CloseWrite() error }).CloseWrite())
	t.handles = append(t.handles, func() bool {
		left, err := io.ReadAll(near)
		near.Close()
		sent, _ := io.ReadAll(far)
		far.Close()
		return len(sent) > 0 || err == nil && len(left) > 0 && string(left) != pending
	})
	return near
}

// peer is the one socket to which datagrams go.
var peer = sync.OnceValue(listenOnLoopback)

func listenOnLoopback() *net.UDPConn {
	return must(net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}))
}

func peerAddrPort(*trial) any { return peer().LocalAddr().(*net.UDPAddr).AddrPort() }
func peerAddr(t *trial) any   { return net.UDPAddrFromAddrPort(peerAddrPort(t).(netip.AddrPort)) }

func (t *trial) datagramConn() *net.UDPConn {
	const end = "the end of the trial"
	near := listenOnLoopback()
	must(peer().WriteTo([]byte(pending), near.LocalAddr()))
	t.handles = append(t.handles, func() (used bool) {
		near.Close()
		must(peer().WriteTo([]byte(end), peer().LocalAddr()))
		buffer := make([]byte, 64)
		for string(buffer[:must(peer().Read(buffer))]) != end {
			used = true
		}
		return used
	})
	return near
}

var server = sync.OnceValue(func() *httptest.Server { return httptest.NewServer(http.NotFoundHandler()) })

func serverURL(*trial) any     { return server().URL }
func serverClient(*trial) any  { return server().Client() }
func serverRequest(*trial) any { return must(http.NewRequest(http.MethodGet, server().URL, nil)) }

// rpcClient speaks gob or JSON over a pipe, whose other end answers the first request with a sample.
func rpcClient(t *trial) any {
	near, far := net.Pipe()
	speaksJSON, text := t.IntN(2) == 0, pick(t, samples["encoding/json"]...)
	value := pick[any](t, Record{Number: 1, Bytes: []byte("b")}, []byte("b"), 7, time.Time{})
	go func() {
		far.Read(make([]byte, 1))
		go io.Copy(io.Discard, far)
		if speaksJSON {
			fmt.Fprintf(far, `{"id":0,"result":%s}`, text)
			return
		}
		replies := gob.NewEncoder(far)
		replies.Encode(rpc.Response{})
		replies.Encode(value)
	}()
	if speaksJSON {
		return closeLater(t, jsonrpc.NewClient(near))
	}
	return closeLater(t, rpc.NewClient(near))
}

// A database is a driver and all its parts. It notes any call but Close that is made during the trial's call.
type database struct {
	trial *trial
	used  bool
}

func (t *trial) database() *sql.DB {
	d := &database{trial: t}
	db := sql.OpenDB(d)
	t.handles = append(t.handles, func() bool {
		go db.Close() // it waits for ever if a panic left the lock held
		return d.used
	})
	return db
}

func (d *database) use() error {
	d.used = d.used || d.trial.phase == calling
	return nil
}

func (d *database) Connect(context.Context) (driver.Conn, error) { return d, d.use() }
func (d *database) Open(string) (driver.Conn, error)             { return d, d.use() }
func (d *database) Driver() driver.Driver                        { return d }
func (d *database) Prepare(string) (driver.Stmt, error)          { return d, d.use() }
func (d *database) Begin() (driver.Tx, error)                    { return d, d.use() }
func (d *database) Commit() error                                { return d.use() }
func (d *database) Rollback() error                              { return d.use() }
func (d *database) Close() error                                 { return nil }
func (d *database) NumInput() int                                { return -1 }
func (d *database) Columns() []string                            { return []string{"column"} }
func (d *database) Exec([]driver.Value) (driver.Result, error)   { return driver.ResultNoRows, d.use() }
func (d *database) Query([]driver.Value) (driver.Rows, error)    { return d, d.use() }

func (d *database) Next(row []driver.Value) error {
	row[0] = []byte("1")
	return d.use()
}
