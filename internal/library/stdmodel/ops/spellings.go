package ops

import (
	_ "context"
	_ "crypto/tls"
	_ "database/sql"
	_ "io"
	_ "io/ioutil" //lint:ignore SA1019 programs still call it
	_ "net"
	_ "net/http"
	_ "net/netip"
	_ "os"
)

// The further spellings of the operations. Package library gives each function here the trait Spelling or Described.

/*igloo
// hostPort is what String returns for a TCP or UDP address with these fields.
func hostPort(ip string, port int, zone string) string

// addrPortText is what its String returns.
func addrPortText(address netip.AddrPort) string

extern func (a *net.TCPAddr) String() (s string)
	ensures a != nil ==> s == hostPort(string(a.IP), a.Port, a.Zone)

extern func (a *net.UDPAddr) String() (s string)
	ensures a != nil ==> s == hostPort(string(a.IP), a.Port, a.Zone)

extern func (a netip.AddrPort) String() (s string)
	ensures s == addrPortText(a)

extern func net.DialTCP(network string, from, to *net.TCPAddr) (c *net.TCPConn, err error)
	performs Dial(network, to == nil ? hostPort("", 0, "") : hostPort(string(to.IP), to.Port, to.Zone)) (c, err == nil)
	ensures err == nil ==> c != nil

extern func net.DialUDP(network string, from, to *net.UDPAddr) (c *net.UDPConn, err error)
	performs Dial(network, to == nil ? hostPort("", 0, "") : hostPort(string(to.IP), to.Port, to.Zone)) (c, err == nil)
	ensures err == nil ==> c != nil

extern func net.DialUnix(network string, from, to *net.UnixAddr) (c *net.UnixConn, err error)
	performs Dial(network, to == nil ? "" : to.Name) (c, err == nil)
	ensures err == nil ==> c != nil

extern func (d *net.Dialer) DialTCP(ctx context.Context, network string, from, to netip.AddrPort) (c *net.TCPConn, err error)
	performs Dial(network, addrPortText(to)) (c, err == nil)
	ensures err == nil ==> c != nil

extern func (d *net.Dialer) DialUDP(ctx context.Context, network string, from, to netip.AddrPort) (c *net.UDPConn, err error)
	performs Dial(network, addrPortText(to)) (c, err == nil)
	ensures err == nil ==> c != nil

extern func (d *net.Dialer) DialUnix(ctx context.Context, network string, from, to *net.UnixAddr) (c *net.UnixConn, err error)
	performs Dial(network, to == nil ? "" : to.Name) (c, err == nil)
	ensures err == nil ==> c != nil

extern func tls.Dial(network, address string, config *tls.Config) (c *tls.Conn, err error)
	performs Dial(network, address) (c, err == nil)
	ensures err == nil ==> c != nil

extern func tls.DialWithDialer(d *net.Dialer, network, address string, config *tls.Config) (c *tls.Conn, err error)
	performs Dial(network, address) (c, err == nil)
	ensures err == nil ==> c != nil

extern func (d *tls.Dialer) Dial(network, address string) (c net.Conn, err error)
	performs Dial(network, address) (c, err == nil)

extern func (d *tls.Dialer) DialContext(ctx context.Context, network, address string) (c net.Conn, err error)
	performs Dial(network, address) (c, err == nil)

extern func net.ListenTCP(network string, at *net.TCPAddr) (l *net.TCPListener, err error)
	performs Listen(network, at == nil ? hostPort("", 0, "") : hostPort(string(at.IP), at.Port, at.Zone)) (l, err == nil)
	ensures err == nil ==> l != nil

extern func net.ListenUnix(network string, at *net.UnixAddr) (l *net.UnixListener, err error)
	performs Listen(network, at == nil ? "" : at.Name) (l, err == nil)
	ensures err == nil ==> l != nil

extern func net.ListenUnixgram(network string, at *net.UnixAddr) (l *net.UnixConn, err error)
	performs Listen(network, at == nil ? "" : at.Name) (l, err == nil)
	ensures err == nil ==> l != nil

extern func (config *net.ListenConfig) Listen(ctx context.Context, network, address string) (l net.Listener, err error)
	performs Listen(network, address) (l, err == nil)

extern func (config *net.ListenConfig) ListenPacket(ctx context.Context, network, address string) (l net.PacketConn, err error)
	performs Listen(network, address) (l, err == nil)

extern func (l *net.UnixListener) AcceptUnix() (c *net.UnixConn, err error)
	performs Accept(l) (c, err == nil)
	ensures err == nil ==> c != nil

extern func ioutil.TempFile(dir, pattern string) (f *os.File, err error)
	performs FileCreateTemp(dir, pattern) (f, fileName(f), err == nil)
	ensures err == nil ==> f != nil

extern func ioutil.ReadFile(name string) (b []byte, err error)
	performs FileReadAll(name) (string(b), err == nil)

extern func ioutil.WriteFile(name string, b []byte, perm os.FileMode) (err error)
	performs FileWriteAll(name, string(b)) (err == nil)
	ensures string(b) == old(string(b))

extern func ioutil.ReadAll(r io.Reader) (b []byte, err error)
	performs StreamReadAll(r) (string(b), err == nil)

extern func tls.Listen(network, address string, config *tls.Config) (l net.Listener, err error)
	performs Listen(network, address) (l, err == nil)

extern func (r *os.Root) Create(name string) (f *os.File, err error)
	performs RootCreate(r, name) (f, err == nil)
	ensures err == nil ==> f != nil

extern func (r *os.Root) ReadFile(name string) (b []byte, err error)
	performs RootReadAll(r, name) (string(b), err == nil)

extern func (r *os.Root) WriteFile(name string, b []byte, perm os.FileMode) (err error)
	performs RootWriteAll(r, name, string(b)) (err == nil)
	ensures string(b) == old(string(b))

extern func (db *sql.DB) Conn(ctx context.Context) (conn *sql.Conn, err error)
	performs DBConn(db) (conn, err == nil)
	ensures err == nil ==> conn != nil

extern func (db *sql.Conn) BeginTx(ctx context.Context, opts *sql.TxOptions) (tx *sql.Tx, err error)
	performs TxBegin(db) (tx, err == nil)
	ensures err == nil ==> tx != nil

extern func (db *sql.Conn) ExecContext(ctx context.Context, query string, args ...any) (r sql.Result, err error)
	performs DBExec(db, query, seq(args)) (err == nil)
	ensures err == nil ==> r != nil

extern func (db *sql.Conn) QueryContext(ctx context.Context, query string, args ...any) (rows *sql.Rows, err error)
	performs DBQuery(db, query, seq(args)) (rows, err == nil)
	ensures err == nil ==> rows != nil

extern func (db *sql.Conn) QueryRowContext(ctx context.Context, query string, args ...any) (row *sql.Row)
	performs DBQueryRow(db, query, seq(args)) (row)
	ensures row != nil

extern func (owner *sql.Conn) PrepareContext(ctx context.Context, query string) (stmt *sql.Stmt, err error)
	performs StmtPrepare(owner, query) (stmt, err == nil)
	ensures err == nil ==> stmt != nil

extern func http.SetCookie(w http.ResponseWriter, cookie *http.Cookie)
	ensures true
*/
