package stdprobe

import (
	"crypto"
	"crypto/dsa" //lint:ignore SA1019 a rule covers it, so it is probed
	"crypto/tls"
	"io"
	"math/big"
	"net"
	"net/http"
	"os"
	"reflect"
	"runtime"
	"sync"
	"time"
)

// noPort is an address that fails before any socket is opened or name is looked up.
const noPort = "127.0.0.1:-1"

// The first case that names a function applies.
var specialCases = []special{
	never("runtime", "Breakpoint SetCgoTraceback CPUProfile ReadTrace StartTrace StopTrace Set*Profile* SetDefaultGOMAXPROCS Pinner.*",
		"it stops the process, or changes it for all later trials"),
	once("runtime", "GC GOMAXPROCS", 0),
	with("runtime", "SetFinalizer", func(t *trial) any { return new(Record) }, function[func(*Record)]),
	with("runtime", "AddCleanup", drawn, function[func(*int)]),
	once("runtime/debug", "Stack PrintStack ReadBuildInfo FreeOSMemory"),
	once("runtime/debug", "SetGCPercent", 100),
	once("runtime/debug", "SetMaxStack SetMaxThreads", 1<<29),
	once("runtime/debug", "SetMemoryLimit", -1),
	once("runtime/debug", "SetPanicOnFault", false),
	once("runtime/debug", "SetTraceback", "single"),
	once("runtime/debug", "WriteHeapDump", func(t *trial) any { return t.file().Fd() }),

	with("sync", "WaitGroup.Done", locked(func(wg *sync.WaitGroup) { wg.Add(1) })),
	with("sync", "Mutex.Unlock", locked((*sync.Mutex).Lock)),
	with("sync", "RWMutex.Unlock", locked((*sync.RWMutex).Lock)),
	with("sync", "RWMutex.RUnlock", locked((*sync.RWMutex).RLock)),
	with("sync", "rlocker.Unlock", func(t *trial) any {
		l := new(sync.RWMutex).RLocker()
		l.Lock()
		return l
	}),
	with("sync", "Cond.*", orNil(func(t *trial) any {
		c := sync.NewCond(pick(t, spyAs[sync.Locker](t), spyAs[sync.Locker](t), nil))
		go func() {
			for ; t.phase <= calling; runtime.Gosched() {
				c.Broadcast()
			}
		}()
		return c
	})),
	with("sync", "WaitGroup.Go", drawn, function[func()]),
	with("context", "AfterFunc", drawn, function[func()]),
	with("time", "AfterFunc", oneOf(0, time.Hour), function[func()]),
	with("time", "Sleep", oneOf(-1, 0, 1)),
	with("time", "Tick NewTicker", oneOf(-1, 0, time.Hour)),
	with("time", "Ticker.Reset", drawn, oneOf(-1, time.Hour)),
	with("time", "LoadLocation", oneOf("", "UTC", "Local", "../refused")),
	with("reflect", "Value.*Send Value.*Recv Value.Close", func(t *trial) any { return t.composite(reflect.New(reflect.TypeFor[chan any]()).Elem()) }),
	with("reflect", "Value.SetIter*", func(t *trial) any { return t.allocate(reflect.TypeFor[any](), 0).Elem() }),
	with("reflect", "Value.SetMapIndex", func(t *trial) any { return t.draw(reflect.TypeFor[map[any]any]()) }),
	with("reflect", "AppendSlice Value.Slice*", func(t *trial) any { return t.draw(reflect.TypeFor[[]byte]()) }),
	with("reflect", "Select", func(t *trial) any {
		channel := t.composite(reflect.New(reflect.TypeFor[chan *int]()).Elem())
		send := reflect.SelectCase{Dir: reflect.SelectSend, Chan: channel, Send: t.draw(reflect.TypeFor[*int]())}
		return []reflect.SelectCase{pick(t, send, reflect.SelectCase{Dir: reflect.SelectRecv, Chan: channel})}
	}),
	with("reflect", "Value.Call Value.CallSlice", func(t *trial) any { return t.draw(reflect.TypeFor[func(...*int) *int]()) },
		func(t *trial) any { return []reflect.Value{t.draw(pick(t, typesOf(new(int), []*int{})...))} }),
	with("log", "Logger.SetOutput", drawn, func(t *trial) any { return spyAs[io.Writer](t) }),
	with("math", "Jn Yn", oneOf(-1, 0, 1, 7)),
	with("math/big", "Int.ModSqrt", drawn, drawn, big.NewInt(13)),
	with("io", "PipeReader.Read", func(*trial) any {
		r, w := io.Pipe()
		go w.Write([]byte{1})
		return r
	}),
	with("io", "PipeWriter.Write", func(t *trial) any {
		r, w := io.Pipe()
		go io.Copy(io.Discard, r)
		return closeLater(t, w)
	}),
	with("crypto/rsa", "GenerateMultiPrimeKey", drawn, oneOf(1, 2), 64),
	with("crypto/dsa", "GenerateKey", func(*trial) any {
		return &dsa.PrivateKey{PublicKey: dsa.PublicKey{Parameters: dsa.Parameters{P: big.NewInt(503), Q: big.NewInt(251), G: big.NewInt(4)}}}
	}),
	with("crypto", "RegisterHash", crypto.RIPEMD160),
	once("archive/zip", "Register*", 99),
	once("image", "RegisterFormat"),
	with("crypto/dsa", "GenerateParameters", drawn, drawn, dsa.L3072N256+1), // any valid size takes seconds

	confined("fmt", "Scan Scanln", func(t *trial) any {
		os.Stdin = t.file()
		return drawAs[[]any](t)
	}),
	confined("fmt", "Scanf", func(t *trial) any {
		os.Stdin = t.file()
		return "%v"
	}),
	with("os syscall", "Exit", 3),
	with("os syscall", "Getpid Getppid Get*uid Get*gid Getpagesize Getenv LookupEnv Environ ExpandEnv Setenv Unsetenv Clearenv"),
	with("os", "Is* TempDir User*Dir"),
	confined("os", "File.Close File.Set*Deadline File.Name File.Fd File.Read File.ReadAt File.Write File.WriteAt File.WriteString File.Sync"),
	confined("os", "OpenFile", drawn, os.O_RDWR|os.O_CREATE, 0o600),
	confined("os", "Root.OpenFile", drawn, drawn, os.O_RDWR|os.O_CREATE, 0o600),
	confined("os", "Root.Close Root.WriteFile WriteFile ReadFile Open Create Remove Rename File.Truncate"),
	confined("os", "Root.Open Root.Create Root.ReadFile Root.Rename Root.Remove"),
	confined("os", "CreateTemp", "."),
	with("os/signal", "Notify Stop", drawn, []os.Signal{os.Interrupt}),
	with("os/signal", "NotifyContext", drawn, []os.Signal{os.Interrupt}),
	with("os/signal", "Ignore Reset", []os.Signal{os.Interrupt}),
	with("os/signal", "Ignored"),
	once("os/exec", "LookPath", "./missing"),
	once("plugin", "Open", "./missing"),
	with("plugin", "Plugin.Lookup"),

	with("net", "ParseIP ParseCIDR ParseMAC JoinHostPort SplitHostPort IP.String *Addr.String *Addr.AddrPort Buffers.Read"),
	confined("net", "Dial DialTimeout Listen", "tcp", noPort),
	confined("net", "ListenPacket", "udp", noPort),
	confined("net", "ListenUDP", "no network", nil),
	confined("net", "Dialer.Dial", oneOf(nil, new(net.Dialer)), "tcp", noPort),
	confined("net", "Dialer.DialContext", oneOf(nil, new(net.Dialer)), anyContext, "tcp", noPort),
	confined("net", "DialTCP DialUDP DialUnix ListenTCP ListenUnix ListenUnixgram", "no network"),
	confined("net", "Dialer.DialTCP Dialer.DialU*", oneOf(nil, new(net.Dialer)), anyContext, "no network"),
	confined("net", "ListenConfig.Listen*", oneOf(nil, new(net.ListenConfig)), anyContext, "no network", noPort),
	confined("crypto/tls", "Dial", "tcp", noPort, nil),
	confined("crypto/tls", "Listen", "tcp", noPort, oneOf(nil, &tls.Config{Certificates: make([]tls.Certificate, 1)})),
	confined("crypto/tls", "DialWithDialer", oneOf(nil, new(net.Dialer)), "tcp", noPort, nil),
	confined("crypto/tls", "Dialer.Dial", oneOf(nil, new(tls.Dialer)), "tcp", noPort),
	confined("crypto/tls", "Dialer.DialContext", oneOf(nil, new(tls.Dialer)), anyContext, "tcp", noPort),
	confined("io/ioutil", "ReadFile WriteFile"),
	confined("io/ioutil", "TempFile", "."),
	confined("net", "TCPListener.Accept*", orNil(closedListener)),
	confined("net", "UnixListener.Accept*", oneOf(nil, new(net.UnixListener))),
	never("net", "IPConn.*", "it needs a raw socket"),
	confined("net", "UDPConn.WriteTo UDPConn.WriteToUDP", drawn, drawn, peerAddr),
	confined("net", "UDPConn.WriteToUDPAddrPort", drawn, drawn, peerAddrPort),
	confined("net", "UDPConn.WriteMsgUDP", drawn, drawn, nil, peerAddr),
	confined("net", "UDPConn.WriteMsgUDPAddrPort", drawn, drawn, nil, peerAddrPort),
	confined("net", "UnixConn.WriteMsgUnix", drawn, drawn, nil, nil),
	confined("net", "UnixConn.WriteTo*", drawn, drawn, nil),
	confined("net", "*.Close* *.Set*Deadline *.LocalAddr *.RemoteAddr *.Addr *.Read *.Write U*Conn.ReadFrom* U*Conn.ReadMsg*"),
	with("net/http/httptest", "ResponseRecorder.Write"),
	confined("crypto/tls", "Conn.Read Conn.Write Conn.Close Conn.Handshake", orNil(tlsClient)),
	confined("crypto/tls", "Conn.HandshakeContext", orNil(tlsClient), anyContext),
	confined("crypto/tls", "Client Server", func(t *trial) any { return made[*net.TCPConn](t) }, oneOf(nil, new(tls.Config))),
	confined("net/http", "Error", orNil(recorder), drawn, http.StatusTeapot),
	confined("net/http", "NotFound", orNil(recorder), nil),
	confined("net/http", "Redirect", orNil(recorder), orNil(serverRequest), "/next", http.StatusFound),
	confined("net/http", "SetCookie", orNil(recorder)),
	with("net/http", "Request.WithContext", serverRequest, anyContext),
	with("net/http", "NewRequest", "GET", serverURL),
	with("net/http", "NewRequestWithContext", anyContext, "GET", serverURL),
	with("net/http", "DetectContentType Header.Write*"),
	once("net/http", "Get Head Post PostForm", serverURL),
	once("net/http", "Client.Get Client.Head Client.Post Client.PostForm", serverClient, serverURL),
	once("net/http", "Client.Do", serverClient, serverRequest),
	once("net/http", "Transport.RoundTrip", func(*trial) any { return server().Client().Transport }, serverRequest),
	once("net/http", "Serve ServeTLS", closedListener),
	once("net/http", "Server.Serve*", func(*trial) any { return new(http.Server) }, closedListener),
	once("net/http", "ListenAndServe*", noPort),
	once("net/http", "Server.ListenAndServe*", func(*trial) any { return &http.Server{Addr: noPort} }),
	confined("net/rpc", "Client.Call Client.Go", rpcClient),
	confined("database/sql", "DB.*Context DB.BeginTx DB.Conn Conn.*Context Conn.BeginTx Tx.*Context Stmt.*Context", drawn, anyContext),
	confined("database/sql", "Open DB.* Conn.* Tx.* Stmt.* Row.* Rows.*"),
}

func tlsClient(t *trial) any {
	t.foreign = true
	return tls.Client(made[*net.TCPConn](t).(net.Conn), &tls.Config{ServerName: "probe"})
}

func closedListener(t *trial) any {
	l := made[*net.TCPListener](t).(net.Listener)
	l.Close()
	return l
}
