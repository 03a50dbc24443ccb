package library

func systemRules() []Rule {
	const (
		closing   = "*.Close *.CloseRead *.CloseWrite *.SetDeadline *.SetReadDeadline *.SetWriteDeadline"
		addresses = "*.LocalAddr *.RemoteAddr *.Addr"
		identity  = "Getpid Getppid Getuid Geteuid Getgid Getegid Getpagesize Getenv LookupEnv Environ ExpandEnv Exit"
		request   = "Get Head Post PostForm Client.Do Client.Get Client.Head Client.Post Client.PostForm"
	)
	return []Rule{
		on("syscall", "Syscall* RawSyscall* AllThreadsSyscall*", System),
		on("syscall os", identity+" Setenv Unsetenv Clearenv", Blank),
		on("syscall os", "Exit", Exits),
		on("syscall", "Close Gettimeofday Time", Silent),
		on("syscall", "Write Pwrite Send*", OnlyReads(ByteSlices)),
		on("os", "File.Name File.Fd Is* TempDir UserHomeDir UserC*Dir", Blank),
		on("os", "IsTimeout", Reaches(0, "Timeout")),
		on("os net internal/poll", closing+" "+addresses, Blank, Quiet, OwnCode),
		on("net", addresses, Returns(0)),
		on("os net", "File.Name Root.Close *.CloseRead *.CloseWrite *Listener.Addr", NotNil(Receiver)),
		on("os net", "File.Read File.ReadAt File.Write File.WriteAt File.WriteString File.Sync conn.Read conn.Write", Blank, Observed(systemCall)),
		on("os net", "File.Read File.ReadAt conn.Read", Sets(1)),
		on("net", "ParseIP ParseCIDR ParseMAC JoinHostPort SplitHostPort IP.String *Addr.String *Addr.AddrPort", Safe),
		on("os os/exec", "**", NamesIO(systemCall)),
		on("net", "**", NamesIO("a use of the network")),
		// A connection keeps its handshake as a function value, whose source would make each holder of it a writer.
		on("crypto/tls", "Client Server", Blank, Wraps(Every)),
		// Its ciphers are never the caller's, and it formats only errors, and not the certificates and all else that it holds.
		on("crypto/tls", "Conn.Handshake* Conn.Read Conn.Write Conn.Close", Blank, Panics, Overwrites(0), Reaches(0, "Close Read Write")),
		on("crypto/tls", "Conn.Handshake* Conn.Read Conn.Write", Reaches(0, "func Get Put Public Sign SignMessage Decrypt")),
		on("crypto/tls", "Conn.Read", Sets(1)),
		on("crypto/tls", "Conn.Close", Reaches(0, "SetWriteDeadline Error Format")),
		on("crypto/tls", "Conn.HandshakeContext", Reaches(1, "Done Err Value"), Reaches(0, "func", 1)),
		on("os/signal", "Notify NotifyContext Stop Ignore* Reset", Silent),
		on("os/signal", "Notify", Keeps(0), Sets(0)),
		on("plugin", "Open Plugin.Lookup", Observed("the loading of a plugin"), MakesUnknown),
		on("net/http", "DetectContentType", Blank),
		on("net/http", "Header.Write*", Silent, Unwritten(0)),
		on("net/http", request+" Transport.RoundTrip", Observed("an HTTP request"), MakesUnknown),
		on("net/http", "Serve ServeTLS ListenAndServe* Server.Serve* Server.ListenAndServe*", Observed("an HTTP server")),
		on("database/sql", "Open* DB.Begin* DB.Conn DB.Exec* DB.Ping* DB.Prepare* DB.Query* Conn.* Tx.* Stmt.* Row.Scan Rows.Next* Rows.Scan",
			Observed("a database call")),
		on("database/sql", "*.Exec* *.Query*", Reflects(Last, ValuerMethod)), // it follows pointers to find a Valuer
		on("database/sql", "Row.Scan Rows.Scan", Overwrites(Last), Reflects(Last, "Scan")),
		on("database/sql", "DB.Close Conn.Close Stmt.Close Rows.Close", Blank, Quiet),
		on("database/sql", "Rows.Err Row.Err", Blank),
		on("database/sql", "DB.SetMax* DB.SetConnMax*", Blank, Quiet, Sets(0), NotNil(Receiver)), // they may close idle connections
		on("database/sql", "Rows.Columns", Blank, Returns(0), ReturnsShared, NotNil(Receiver)),
		on("database/sql", "*.Close *.Err", NotNil(Receiver), InError(Receiver)),
	}
}

// operationRules say where the functions of the ready-made operations panic. Their contracts say that they do not otherwise.
func operationRules() []Rule {
	return []Rule{
		on("io", "WriteString ReadFull ReadAll", NotNil(0)),
		on("net", "UDPConn.ReadFromUDP* UDPConn.WriteToUDP* Dialer.Dial Dialer.DialContext", NotNil(Receiver)),
		on("net", "Dialer.DialContext", NotNil(1)),
		on("crypto/tls", "Conn.Read Conn.Write", NotNil(Receiver)),
		on("os", "Root.Open Root.OpenFile Root.Rename Root.Remove Root.Create Root.ReadFile Root.WriteFile", NotNil(Receiver)),
		on("net", "Dialer.DialTCP Dialer.DialU* ListenConfig.Listen*", NotNil(Receiver), NotNil(1)),
		on("net", "UnixListener.AcceptUnix", NotNil(Receiver)),
		on("crypto/tls", "DialWithDialer Dialer.Dial*", NotNil(0)),
		on("crypto/tls", "Dialer.DialContext", NotNil(1)),
		on("io/ioutil", "ReadAll", NotNil(0)),
		on("net/http", "Error NotFound Redirect SetCookie Client.Do Client.Get Client.Head Client.Post*", NotNil(0)),
		on("net/http", "Redirect Client.Do", NotNil(1)),
		on("database/sql", "DB.Begin* DB.Exec* DB.Query* DB.Prepare* DB.Conn Conn.BeginTx Conn.*Context Tx.* Stmt.* Rows.Next *.Scan", NotNil(Receiver)),
		on("database/sql", "DB.BeginTx DB.ExecContext DB.Query*Context DB.PrepareContext DB.Conn Conn.BeginTx Conn.*Context Tx.*Context Stmt.*Context", NotNil(1)),
		on("database/sql", "Tx.Stmt*", NotNil(Last)),
	}
}
