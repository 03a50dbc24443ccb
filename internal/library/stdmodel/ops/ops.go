// Package ops specifies the ready-made operations, which components name as igloo.StreamWrite and so on.
// After a change, run go generate in the folder above.
//
// A connection, file or transaction is an output of type any, so that a guard can tell one from another.
// Every call is a step, whether or not it fails: ok is false where Go returns an error.
package ops

import (
	_ "context"
	_ "crypto/tls"
	_ "database/sql"
	_ "io"
	_ "net"
	_ "net/http"
	_ "net/netip"
	_ "net/url"
	_ "os"
	_ "time"
)

/*igloo
// Connections, files and response bodies share these, because an io.Writer may be any of them.
// Even a call that fails has moved data[:n], or data.
op StreamWrite(to any, data string) (n int, ok bool) where 0 <= n && n <= len(data) && (ok ==> n == len(data))
op StreamRead(from any, size int) (data string, ok bool) where len(data) <= max(size, 0)

// These stand for any number of reads, so they are operations of their own.
op StreamReadFull(from any, size int) (data string, ok bool) where len(data) <= max(size, 0) && ok == (len(data) >= size)
op StreamReadAll(from any) (data string, ok bool)

extern func (w io.Writer) Write(b []byte) (n int, err error)
	performs StreamWrite(w, string(b)) (n, err == nil)
	ensures string(b) == old(string(b))

extern func (w net.Conn) Write(b []byte) (n int, err error)
	performs StreamWrite(w, string(b)) (n, err == nil)
	ensures string(b) == old(string(b))

extern func (w *net.conn) Write(b []byte) (n int, err error)
	performs StreamWrite(w, string(b)) (n, err == nil)
	ensures string(b) == old(string(b))

extern func (w *tls.Conn) Write(b []byte) (n int, err error)
	performs StreamWrite(w, string(b)) (n, err == nil)
	ensures string(b) == old(string(b))

extern func (w *os.File) Write(b []byte) (n int, err error)
	performs StreamWrite(w, string(b)) (n, err == nil)
	ensures string(b) == old(string(b))

extern func (w http.ResponseWriter) Write(b []byte) (n int, err error)
	performs StreamWrite(w, string(b)) (n, err == nil)
	ensures string(b) == old(string(b))

extern func (w io.StringWriter) WriteString(s string) (n int, err error)
	performs StreamWrite(w, s) (n, err == nil)

extern func (w *os.File) WriteString(s string) (n int, err error)
	performs StreamWrite(w, s) (n, err == nil)

extern func io.WriteString(w io.Writer, s string) (n int, err error)
	performs StreamWrite(w, s) (n, err == nil)

extern func (r io.Reader) Read(b []byte) (n int, err error)
	performs StreamRead(r, len(b)) (string(b[:n]), err == nil)
	ensures 0 <= n && n <= len(b)

extern func (r net.Conn) Read(b []byte) (n int, err error)
	performs StreamRead(r, len(b)) (string(b[:n]), err == nil)
	ensures 0 <= n && n <= len(b)

extern func (r *net.conn) Read(b []byte) (n int, err error)
	performs StreamRead(r, len(b)) (string(b[:n]), err == nil)
	ensures 0 <= n && n <= len(b)

extern func (r *tls.Conn) Read(b []byte) (n int, err error)
	performs StreamRead(r, len(b)) (string(b[:n]), err == nil)
	ensures 0 <= n && n <= len(b)

extern func (r *os.File) Read(b []byte) (n int, err error)
	performs StreamRead(r, len(b)) (string(b[:n]), err == nil)
	ensures 0 <= n && n <= len(b)

extern func io.ReadFull(r io.Reader, b []byte) (n int, err error)
	performs StreamReadFull(r, len(b)) (string(b[:n]), err == nil)
	ensures 0 <= n && n <= len(b)

extern func io.ReadAll(r io.Reader) (b []byte, err error)
	performs StreamReadAll(r) (string(b), err == nil)
*/

/*igloo
op DatagramListen(network string, address netip.AddrPort) (conn any, ok bool) where ok ==> conn != nil

// A datagram whose send failed may have gone out all the same.
op DatagramSend(conn any, to netip.AddrPort, data string) (ok bool)

// The system cuts a datagram to the buffer's size in silence, so only a shorter one is known to be whole.
op DatagramRecv(conn any, size int) (from netip.AddrPort, data string, ok bool, whole bool) where len(data) <= max(size, 0) && whole == (ok && len(data) < size)

// endpoint is the address that a net.UDPAddr with these fields stands for.
func endpoint(ip string, port int, zone string) netip.AddrPort

extern func net.ListenUDP(network string, addr *net.UDPAddr) (c *net.UDPConn, err error)
	performs DatagramListen(network, addr == nil ? endpoint("", 0, "") : endpoint(string(addr.IP), addr.Port, addr.Zone)) (c, err == nil)
	ensures err == nil ==> c != nil

extern func (c *net.UDPConn) WriteToUDPAddrPort(b []byte, addr netip.AddrPort) (n int, err error)
	performs DatagramSend(c, addr, string(b)) (err == nil)
	ensures err == nil ==> n == len(b)
	ensures string(b) == old(string(b))

extern func (c *net.UDPConn) WriteToUDP(b []byte, addr *net.UDPAddr) (n int, err error)
	performs DatagramSend(c, endpoint(string(addr.IP), addr.Port, addr.Zone), string(b)) (err == nil)
	ensures err == nil ==> n == len(b)
	ensures string(b) == old(string(b))
	ensures string(addr.IP) == old(string(addr.IP)) && addr.Port == old(addr.Port) && addr.Zone == old(addr.Zone)

extern func (c *net.UDPConn) ReadFromUDPAddrPort(b []byte) (n int, addr netip.AddrPort, err error)
	performs DatagramRecv(c, len(b)) (addr, string(b[:n]), err == nil, err == nil && n < len(b))
	ensures 0 <= n && n <= len(b)

extern func (c *net.UDPConn) ReadFromUDP(b []byte) (n int, addr *net.UDPAddr, err error)
	performs DatagramRecv(c, len(b)) (endpoint(string(addr.IP), addr.Port, addr.Zone), string(b[:n]), err == nil, err == nil && n < len(b))
	ensures 0 <= n && n <= len(b)
*/

/*igloo
op Dial(network string, address string) (conn any, ok bool) where ok ==> conn != nil
op Listen(network string, address string) (listener any, ok bool) where ok ==> listener != nil
op Accept(listener any) (conn any, ok bool) where ok ==> conn != nil

extern func net.Dial(network, address string) (c net.Conn, err error)
	performs Dial(network, address) (c, err == nil)

extern func net.DialTimeout(network, address string, timeout time.Duration) (c net.Conn, err error)
	performs Dial(network, address) (c, err == nil)

extern func (d *net.Dialer) Dial(network, address string) (c net.Conn, err error)
	performs Dial(network, address) (c, err == nil)

extern func (d *net.Dialer) DialContext(ctx context.Context, network, address string) (c net.Conn, err error)
	performs Dial(network, address) (c, err == nil)

extern func net.Listen(network, address string) (l net.Listener, err error)
	performs Listen(network, address) (l, err == nil)

extern func net.ListenPacket(network, address string) (l net.PacketConn, err error)
	performs Listen(network, address) (l, err == nil)

extern func (l net.Listener) Accept() (c net.Conn, err error)
	performs Accept(l) (c, err == nil)

extern func (l *net.TCPListener) Accept() (c net.Conn, err error)
	performs Accept(l) (c, err == nil)

extern func (l *net.UnixListener) Accept() (c net.Conn, err error)
	performs Accept(l) (c, err == nil)

extern func (l *net.TCPListener) AcceptTCP() (c *net.TCPConn, err error)
	performs Accept(l) (c, err == nil)
	ensures err == nil ==> c != nil
*/

/*igloo
op FileOpen(name string, flag int) (file any, ok bool)
op FileCreate(name string) (file any, ok bool)
op FileCreateTemp(dir string, pattern string) (file any, name string, ok bool)
op FileWriteAt(file any, offset int, data string) (n int, ok bool) where 0 <= n && n <= len(data) && (ok ==> n == len(data))
op FileReadAt(file any, offset int, size int) (data string, ok bool, end bool) where len(data) <= max(size, 0) && (ok ==> len(data) >= size) && (end ==> !ok)
op FileTruncate(file any, size int) (ok bool)
op FileSync(file any) (ok bool)
op FileClose(file any) (ok bool)
op FileRename(from string, to string) (ok bool)
op FileRemove(name string) (ok bool)
op FileReadAll(name string) (data string, ok bool)

// It does not sync, and a failure may leave the file cut short.
op FileWriteAll(name string, data string) (ok bool)

// fileName is what the file's Name method returns.
func fileName(file any) string

// writtenBefore is how many bytes the WriteAt that returned err has written. The count that it returns may be less.
func writtenBefore(err error) int

extern func os.Open(name string) (f *os.File, err error)
	performs FileOpen(name, 0) (f, err == nil)
	ensures err == nil ==> f != nil && fileName(f) == name

extern func os.OpenFile(name string, flag int, perm os.FileMode) (f *os.File, err error)
	performs FileOpen(name, flag) (f, err == nil)
	ensures err == nil ==> f != nil && fileName(f) == name

extern func os.Create(name string) (f *os.File, err error)
	performs FileCreate(name) (f, err == nil)
	ensures err == nil ==> f != nil && fileName(f) == name

extern func os.CreateTemp(dir, pattern string) (f *os.File, err error)
	performs FileCreateTemp(dir, pattern) (f, fileName(f), err == nil)
	ensures err == nil ==> f != nil

extern func (f *os.File) Name() (name string)
	requires f != nil
	ensures name == fileName(f)

extern func (f *os.File) WriteAt(b []byte, offset int64) (n int, err error)
	performs FileWriteAt(f, offset, string(b)) (err == nil ? n : writtenBefore(err), err == nil)
	ensures 0 <= n && (err != nil ==> n <= writtenBefore(err))
	ensures string(b) == old(string(b))

extern func (f *os.File) ReadAt(b []byte, offset int64) (n int, err error)
	performs FileReadAt(f, offset, len(b)) (string(b[:n]), err == nil, err == io.EOF)
	ensures 0 <= n && n <= len(b)

extern func (f *os.File) Truncate(size int64) (err error)
	performs FileTruncate(f, size) (err == nil)

extern func (f *os.File) Sync() (err error)
	performs FileSync(f) (err == nil)

extern func (f *os.File) Close() (err error)
	performs FileClose(f) (err == nil)

extern func os.Rename(from, to string) (err error)
	performs FileRename(from, to) (err == nil)

extern func os.Remove(name string) (err error)
	performs FileRemove(name) (err == nil)

extern func os.ReadFile(name string) (b []byte, err error)
	performs FileReadAll(name) (string(b), err == nil)

extern func os.WriteFile(name string, b []byte, perm os.FileMode) (err error)
	performs FileWriteAll(name, string(b)) (err == nil)
	ensures string(b) == old(string(b))
*/

/*igloo
// An os.Root refuses a name that leads out of its folder, through a symbolic link too.
op RootOpen(root any, name string, flag int) (file any, ok bool)
op RootRename(root any, from string, to string) (ok bool)
op RootRemove(root any, name string) (ok bool)
op RootCreate(root any, name string) (file any, ok bool)
op RootReadAll(root any, name string) (data string, ok bool)
op RootWriteAll(root any, name string, data string) (ok bool)

extern func (r *os.Root) Open(name string) (f *os.File, err error)
	performs RootOpen(r, name, 0) (f, err == nil)
	ensures err == nil ==> f != nil

extern func (r *os.Root) OpenFile(name string, flag int, perm os.FileMode) (f *os.File, err error)
	performs RootOpen(r, name, flag) (f, err == nil)
	ensures err == nil ==> f != nil

extern func (r *os.Root) Rename(from, to string) (err error)
	performs RootRename(r, from, to) (err == nil)

extern func (r *os.Root) Remove(name string) (err error)
	performs RootRemove(r, name) (err == nil)
*/

/*igloo
// The body is a StreamWrite, and the first one sends the status 200 unless another went before.
op ResponseStatus(w any, code int)
op ResponseError(w any, code int, message string)

// The status, the header Location and perhaps a short body.
op ResponseRedirect(w any, code int, url string)

// It sends the status 200 unless another went before, as a write does.
op ResponseFlush(w any)

extern func (w http.ResponseWriter) Header() (h http.Header)
	ensures h != nil

extern func (w http.ResponseWriter) WriteHeader(code int)
	requires 100 <= code && code <= 999 // others panic
	performs ResponseStatus(w, code)

extern func http.Error(w http.ResponseWriter, message string, code int)
	requires 100 <= code && code <= 999 // others panic
	performs ResponseError(w, code, message)

extern func http.NotFound(w http.ResponseWriter, r *http.Request)
	performs ResponseError(w, 404, "404 page not found")

extern func http.Redirect(w http.ResponseWriter, r *http.Request, url string, code int)
	requires 100 <= code && code <= 999 // others panic
	performs ResponseRedirect(w, code, url)

extern func (w http.Flusher) Flush()
	performs ResponseFlush(w)
*/

/*igloo
// A request that failed may have arrived. Redirects and retries are inside the step.
op HTTPRequest(method string, url string) (status int, ok bool)

// urlText is the string from which the URL at an address was parsed, while it has these parts.
func urlText(address any, parts url.URL) string

extern func (c *http.Client) Do(req *http.Request) (resp *http.Response, err error)
	performs HTTPRequest(req.Method == "" ? "GET" : req.Method, urlText(req.URL, *req.URL)) (err == nil ? resp.StatusCode : 0, err == nil)
	ensures err == nil ==> resp != nil && resp.Body != nil

extern func (c *http.Client) Get(target string) (resp *http.Response, err error)
	performs HTTPRequest("GET", target) (err == nil ? resp.StatusCode : 0, err == nil)
	ensures err == nil ==> resp != nil && resp.Body != nil

extern func (c *http.Client) Head(target string) (resp *http.Response, err error)
	performs HTTPRequest("HEAD", target) (err == nil ? resp.StatusCode : 0, err == nil)
	ensures err == nil ==> resp != nil && resp.Body != nil

extern func (c *http.Client) Post(target string, contentType string, body io.Reader) (resp *http.Response, err error)
	performs HTTPRequest("POST", target) (err == nil ? resp.StatusCode : 0, err == nil)
	ensures err == nil ==> resp != nil && resp.Body != nil

extern func (c *http.Client) PostForm(target string, data url.Values) (resp *http.Response, err error)
	performs HTTPRequest("POST", target) (err == nil ? resp.StatusCode : 0, err == nil)
	ensures err == nil ==> resp != nil && resp.Body != nil

extern func http.Get(target string) (resp *http.Response, err error)
	performs HTTPRequest("GET", target) (err == nil ? resp.StatusCode : 0, err == nil)
	ensures err == nil ==> resp != nil && resp.Body != nil

extern func http.Head(target string) (resp *http.Response, err error)
	performs HTTPRequest("HEAD", target) (err == nil ? resp.StatusCode : 0, err == nil)
	ensures err == nil ==> resp != nil && resp.Body != nil

extern func http.Post(target string, contentType string, body io.Reader) (resp *http.Response, err error)
	performs HTTPRequest("POST", target) (err == nil ? resp.StatusCode : 0, err == nil)
	ensures err == nil ==> resp != nil && resp.Body != nil

extern func http.PostForm(target string, data url.Values) (resp *http.Response, err error)
	performs HTTPRequest("POST", target) (err == nil ? resp.StatusCode : 0, err == nil)
	ensures err == nil ==> resp != nil && resp.Body != nil

extern func http.NewRequest(method, target string, body io.Reader) (req *http.Request, err error)
	ensures err == nil ==> req != nil && req.Method == (method == "" ? "GET" : method)
	ensures err == nil ==> req.URL != nil && urlText(req.URL, *req.URL) == target

extern func http.NewRequestWithContext(ctx context.Context, method, target string, body io.Reader) (req *http.Request, err error)
	ensures err == nil ==> req != nil && req.Method == (method == "" ? "GET" : method)
	ensures err == nil ==> req.URL != nil && urlText(req.URL, *req.URL) == target

extern func (req *http.Request) WithContext(ctx context.Context) (other *http.Request)
	ensures other != nil && other.Method == req.Method && other.Body == req.Body && other.URL == req.URL
	ensures req.URL != nil ==> urlText(other.URL, *other.URL) == urlText(req.URL, *req.URL)
*/

/*igloo
op TxBegin(db any) (tx any, ok bool)
op TxExec(tx any, query string, args seq[any]) (ok bool)
op TxQuery(tx any, query string, args seq[any]) (rows any, ok bool)
op TxQueryRow(tx any, query string, args seq[any]) (row any)
op RowNext(rows any) (more bool)
op RowScan(rows any) (ok bool)
op TxRollback(tx any) (ok bool)

// A commit that reports an error may have been applied. The program cannot see which, so it must be right for both.
op TxCommit(tx any) (ok bool, applied bool) where ok ==> applied

// committed is whether the database applied the commit that returned err.
func committed(tx any, err error) bool

extern func (db *sql.DB) Begin() (tx *sql.Tx, err error)
	performs TxBegin(db) (tx, err == nil)
	ensures err == nil ==> tx != nil

extern func (db *sql.DB) BeginTx(ctx context.Context, opts *sql.TxOptions) (tx *sql.Tx, err error)
	performs TxBegin(db) (tx, err == nil)
	ensures err == nil ==> tx != nil

extern func (tx *sql.Tx) Exec(query string, args ...any) (r sql.Result, err error)
	performs TxExec(tx, query, seq(args)) (err == nil)
	ensures err == nil ==> r != nil

extern func (tx *sql.Tx) ExecContext(ctx context.Context, query string, args ...any) (r sql.Result, err error)
	performs TxExec(tx, query, seq(args)) (err == nil)
	ensures err == nil ==> r != nil

extern func (tx *sql.Tx) Query(query string, args ...any) (rows *sql.Rows, err error)
	performs TxQuery(tx, query, seq(args)) (rows, err == nil)
	ensures err == nil ==> rows != nil

extern func (tx *sql.Tx) QueryContext(ctx context.Context, query string, args ...any) (rows *sql.Rows, err error)
	performs TxQuery(tx, query, seq(args)) (rows, err == nil)
	ensures err == nil ==> rows != nil

extern func (tx *sql.Tx) QueryRow(query string, args ...any) (row *sql.Row)
	performs TxQueryRow(tx, query, seq(args)) (row)
	ensures row != nil

extern func (tx *sql.Tx) QueryRowContext(ctx context.Context, query string, args ...any) (row *sql.Row)
	performs TxQueryRow(tx, query, seq(args)) (row)
	ensures row != nil

extern func (rows *sql.Rows) Next() (more bool)
	performs RowNext(rows) (more)

extern func (rows *sql.Rows) Scan(dest ...any) (err error)
	performs RowScan(rows) (err == nil)

extern func (rows *sql.Row) Scan(dest ...any) (err error)
	performs RowScan(rows) (err == nil)

extern func (tx *sql.Tx) Commit() (err error)
	performs TxCommit(tx) (err == nil, committed(tx, err))

extern func (tx *sql.Tx) Rollback() (err error)
	performs TxRollback(tx) (err == nil)
*/

/*igloo
// Each is a transaction of its own. One that failed may have been applied.
op DBExec(db any, query string, args seq[any]) (ok bool)
op DBQuery(db any, query string, args seq[any]) (rows any, ok bool)
op DBQueryRow(db any, query string, args seq[any]) (row any)

// The connection is the db of the statements and transactions that run on it.
op DBConn(db any) (conn any, ok bool)

extern func (db *sql.DB) Exec(query string, args ...any) (r sql.Result, err error)
	performs DBExec(db, query, seq(args)) (err == nil)
	ensures err == nil ==> r != nil

extern func (db *sql.DB) ExecContext(ctx context.Context, query string, args ...any) (r sql.Result, err error)
	performs DBExec(db, query, seq(args)) (err == nil)
	ensures err == nil ==> r != nil

extern func (db *sql.DB) Query(query string, args ...any) (rows *sql.Rows, err error)
	performs DBQuery(db, query, seq(args)) (rows, err == nil)
	ensures err == nil ==> rows != nil

extern func (db *sql.DB) QueryContext(ctx context.Context, query string, args ...any) (rows *sql.Rows, err error)
	performs DBQuery(db, query, seq(args)) (rows, err == nil)
	ensures err == nil ==> rows != nil

extern func (db *sql.DB) QueryRow(query string, args ...any) (row *sql.Row)
	performs DBQueryRow(db, query, seq(args)) (row)
	ensures row != nil

extern func (db *sql.DB) QueryRowContext(ctx context.Context, query string, args ...any) (row *sql.Row)
	performs DBQueryRow(db, query, seq(args)) (row)
	ensures row != nil
*/

/*igloo
// The owner is the database or the transaction in which the statement will run.
op StmtPrepare(owner any, query string) (stmt any, ok bool)
op StmtBind(tx any, stmt any) (bound any)
op StmtExec(stmt any, args seq[any]) (ok bool)
op StmtQuery(stmt any, args seq[any]) (rows any, ok bool)
op StmtQueryRow(stmt any, args seq[any]) (row any)

extern func (owner *sql.DB) Prepare(query string) (stmt *sql.Stmt, err error)
	performs StmtPrepare(owner, query) (stmt, err == nil)
	ensures err == nil ==> stmt != nil

extern func (owner *sql.DB) PrepareContext(ctx context.Context, query string) (stmt *sql.Stmt, err error)
	performs StmtPrepare(owner, query) (stmt, err == nil)
	ensures err == nil ==> stmt != nil

extern func (owner *sql.Tx) Prepare(query string) (stmt *sql.Stmt, err error)
	performs StmtPrepare(owner, query) (stmt, err == nil)
	ensures err == nil ==> stmt != nil

extern func (owner *sql.Tx) PrepareContext(ctx context.Context, query string) (stmt *sql.Stmt, err error)
	performs StmtPrepare(owner, query) (stmt, err == nil)
	ensures err == nil ==> stmt != nil

extern func (tx *sql.Tx) Stmt(stmt *sql.Stmt) (bound *sql.Stmt)
	performs StmtBind(tx, stmt) (bound)
	ensures bound != nil

extern func (tx *sql.Tx) StmtContext(ctx context.Context, stmt *sql.Stmt) (bound *sql.Stmt)
	performs StmtBind(tx, stmt) (bound)
	ensures bound != nil

extern func (stmt *sql.Stmt) Exec(args ...any) (r sql.Result, err error)
	performs StmtExec(stmt, seq(args)) (err == nil)
	ensures err == nil ==> r != nil

extern func (stmt *sql.Stmt) ExecContext(ctx context.Context, args ...any) (r sql.Result, err error)
	performs StmtExec(stmt, seq(args)) (err == nil)
	ensures err == nil ==> r != nil

extern func (stmt *sql.Stmt) Query(args ...any) (rows *sql.Rows, err error)
	performs StmtQuery(stmt, seq(args)) (rows, err == nil)
	ensures err == nil ==> rows != nil

extern func (stmt *sql.Stmt) QueryContext(ctx context.Context, args ...any) (rows *sql.Rows, err error)
	performs StmtQuery(stmt, seq(args)) (rows, err == nil)
	ensures err == nil ==> rows != nil

extern func (stmt *sql.Stmt) QueryRow(args ...any) (row *sql.Row)
	performs StmtQueryRow(stmt, seq(args)) (row)
	ensures row != nil

extern func (stmt *sql.Stmt) QueryRowContext(ctx context.Context, args ...any) (row *sql.Row)
	performs StmtQueryRow(stmt, seq(args)) (row)
	ensures row != nil
*/
