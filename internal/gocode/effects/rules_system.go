package effects

func systemRules() []rule {
	const (
		closing   = "*.Close *.CloseRead *.CloseWrite *.SetDeadline *.SetReadDeadline *.SetWriteDeadline"
		addresses = "*.LocalAddr *.RemoteAddr *.Addr"
		identity  = "Getpid Getppid Getuid Geteuid Getgid Getegid Getpagesize Getenv LookupEnv Environ ExpandEnv Exit"
		request   = "Get Head Post PostForm Client.Do Client.Get Client.Head Client.Post Client.PostForm"
	)
	return []rule{
		on("syscall", "Syscall* RawSyscall* AllThreadsSyscall*", system),
		on("syscall os", identity+" Setenv Unsetenv Clearenv", blank),
		on("syscall os", "Exit", exits),
		on("syscall", "Close Gettimeofday Time", silent),
		on("syscall", "Write Pwrite Send*", onlyReads(byteSlices)),
		on("os", "File.Name File.Fd Is* TempDir UserHomeDir UserC*Dir", blank),
		on("os", "IsTimeout", reaches(0, "Timeout")),
		on("os net internal/poll", closing+" "+addresses, blank, quiet, ownCode),
		on("net", addresses, returns(0)),
		on("os net", "File.Name Root.Close *.CloseRead *.CloseWrite *Listener.Addr", notNil(receiver)),
		on("os net", "File.Read File.ReadAt File.Write File.WriteAt File.WriteString File.Sync conn.Read conn.Write", blank, observed(systemCall)),
		on("os net", "File.Read File.ReadAt conn.Read", sets(1)),
		on("net", "ParseIP ParseCIDR ParseMAC JoinHostPort SplitHostPort IP.String *Addr.String *Addr.AddrPort", safe),
		on("os os/exec", "**", namesIO(systemCall)),
		on("net", "**", namesIO("a use of the network")),
		on("os/signal", "Notify NotifyContext Stop Ignore* Reset", silent),
		on("os/signal", "Notify", keeps(0), sets(0)),
		on("plugin", "Open Plugin.Lookup", observed("the loading of a plugin"), makesUnknown),
		on("net/http", "DetectContentType", blank),
		on("net/http", "Header.Write*", silent, unwritten(0)),
		on("net/http", request+" Transport.RoundTrip", observed("an HTTP request"), makesUnknown),
		on("net/http", "Serve ServeTLS ListenAndServe* Server.Serve* Server.ListenAndServe*", observed("an HTTP server")),
		on("database/sql", "Open* DB.Begin* DB.Conn DB.Exec* DB.Ping* DB.Prepare* DB.Query* Conn.* Tx.* Stmt.* Row.Scan Rows.Next* Rows.Scan",
			observed("a database call")),
		on("database/sql", "Row.Scan Rows.Scan", overwrites(last), reflects(last, "Scan")),
		on("database/sql", "DB.Close Conn.Close Stmt.Close Rows.Close", blank, quiet),
		on("database/sql", "Rows.Err Row.Err", blank),
		on("database/sql", "*.Close *.Err", notNil(receiver), inError(receiver)),
	}
}

// operationRules say where the functions of the ready-made operations panic. Their contracts say that they do not otherwise.
func operationRules() []rule {
	return []rule{
		on("io", "WriteString ReadFull ReadAll", notNil(0)),
		on("net", "UDPConn.ReadFromUDP* UDPConn.WriteToUDP* Dialer.Dial Dialer.DialContext", notNil(receiver)),
		on("net", "Dialer.DialContext", notNil(1)),
		on("crypto/tls", "Conn.Read Conn.Write", notNil(receiver)),
		on("os", "Root.Open Root.OpenFile Root.Rename Root.Remove", notNil(receiver)),
		on("net/http", "Error NotFound", notNil(0)),
		on("database/sql", "DB.Begin* Tx.* Rows.Next *.Scan", notNil(receiver)),
		on("database/sql", "DB.BeginTx Tx.*Context", notNil(1)),
	}
}
