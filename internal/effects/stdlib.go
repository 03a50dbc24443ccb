package effects

import (
	"slices"
	"strings"
)

var (
	// Packages whose variables hold code that does I/O, like http.DefaultTransport.
	ioPackages = strings.Fields(`net net/http/... net/rpc/... net/smtp os/... syscall/... internal/poll internal/syscall/...
		database/sql/... log/syslog plugin`)

	// Packages whose functions without a body enter the kernel.
	systemPackages = strings.Fields(`syscall/... internal/syscall/... crypto/x509/internal/macos vendor/golang.org/x/sys/...`)

	// Packages whose source says little of what they do. Rules alone describe them.
	tableOnly = strings.Fields(`runtime internal/runtime/... reflect internal/reflectlite internal/abi sync/atomic internal/sync
		internal/race internal/msan internal/asan internal/godebug internal/cpu internal/synctest unique weak`)
)

func isIOPackage(path string) bool { return matchesPackage(ioPackages, path) }
func isSystemPackage(path string) bool {
	return matchesPackage(systemPackages, path) && !strings.HasSuffix(path, "/cpu")
}
func isTableOnly(path string) bool { return matchesPackage(tableOnly, path) }

func stdRules() []rule {
	return slices.Concat(contractRules(), runtimeRules(), reflectRules(), syncRules(), textRules(), loggingRules(),
		encodingRules(), computingRules(), systemRules())
}

// contractRules state what the documentation of io.Reader and io.Writer promises.
func contractRules() []rule {
	return []rule{
		on("...", "*.Write *.WriteAt *.WriteTo* *.WriteMsg* WriteFile *.WriteFile", onlyReads(byteSlices)),
		on("...", "*.Read *.ReadAt *.ReadFrom* *.ReadMsg*", borrows(byteSlices)),
	}
}

func runtimeRules() []rule {
	const hidden = "internal/race internal/msan internal/asan internal/godebug internal/cpu internal/synctest"
	return []rule{
		on("runtime", "**", sets(every), returns(every)),
		on("runtime", "KeepAlive FuncForPC Func.* CallersFrames", unwritten(every)),
		on("runtime", "SetFinalizer AddCleanup", keeps(every), reaches(every, "func", every), panics),
		on("runtime", "Goexit", endsRoutine),
		on("internal/runtime/... internal/abi", "**", returns(every)),
		on("internal/runtime/atomic", "**", sets(0), storesIn(0, every)),
		on("internal/runtime/syscall/...", "**", system),
		on(hidden, "**", blank),
		on("internal/synctest", "Run", calls(0, "func")),
		on("unique weak", "**", returns(every), returnsShared),
		on("runtime/debug", "Stack PrintStack ReadBuildInfo SetGC* SetM* SetPanicOnFault SetTraceback FreeOSMemory", blank, quiet),
		on("maps", "clone", blank, returns(0)),
		on("maps", "Clone", blank, wraps(0)),
	}
}

func reflectRules() []rule {
	const both = "reflect internal/reflectlite"
	return []rule{
		on(both, "**", returns(every), panics),
		on(both, "TypeOf TypeFor Value.Type DeepEqual", blank),
		on(both, "Value.Set* Value.Clear Value.Grow Value.Close Copy Append*", overwrites(0), storesIn(0, every)),
		on(both, "Value.SetIter*", overwrites(every)),
		on(both, "MapIter.Next MapIter.Reset", sets(0), storesIn(0, every)),
		on(both, "Value.Send Value.TrySend Select", overwrites(0), keeps(every)),
		on(both, "Value.Recv Value.TryRecv Select", returnsShared, makesUnknown),
		// Their results write, or call, at some later time.
		on(both, "Swapper MakeFunc", overwrites(every), keeps(every)),
		on(both, "Value.Method Value.MethodByName", reflects(0, "*")),
		on(both, "Value.Call Value.CallSlice Value.Seq Value.Seq2", overwrites(every), reflects(every, "*", every), reaches(every, "func", every)),
		// The dynamic type of these results is unknown.
		on(both, "Value.Interface TypeAssert", makesUnknown, reflects(0, strings.Join(reflectedMethods, " "))),
		on(both, "New NewAt Zero Value.Convert Value.Seq Value.Seq2 Value.Fields Value.Methods", makesUnknown),
	}
}

func syncRules() []rule {
	const context = "Deadline Done Err Value"
	return []rule{
		on("sync/atomic", "**", returns(every)),
		on("sync/atomic", "Add* And* Or* Store* Swap* CompareAndSwap* *.Add *.And *.Or *.Store *.Swap *.CompareAndSwap", sets(0), storesIn(0, every)),
		on("sync/atomic", "Value.Store Value.Swap Value.CompareAndSwap", panics),
		on("internal/sync", "HashTrieMap.*", sets(0), returns(every), storesIn(0, every), reaches(last, "func", 0), panics),
		// The state of a lock is no part of any value that a program can read.
		on("sync", "Mutex.* RWMutex.* rlocker.* WaitGroup.* Cond.* Once.* Pool.* Map.*", blank),
		on("sync", "RWMutex.RLocker", returns(0), ownCode),
		on("sync", "WaitGroup.Add WaitGroup.Done WaitGroup.Wait Map.*", panics),
		on("sync", "WaitGroup.Go", keeps(1), calls(1, "func")),
		on("sync", "Cond.Wait", reaches(0, "Lock Unlock")),
		on("sync", "Once.Do", calls(1, "func")),
		on("sync", "Pool.Get", returns(0), reaches(0, "func")),
		on("sync", "Map.Load* Map.Swap", returns(every)),
		on("sync", "Pool.Put Map.Store Map.LoadOrStore Map.Swap Map.CompareAndSwap", sets(0), storesIn(0, every)),
		on("sync", "Map.Range", calls(1, "func", 0)),

		on("context", "** With*$* AfterFunc$* *.propagateCancel$*", blank, ownCode),
		on("context", "*.Value *.Err Cause", returns(0)),
		on("context", "*.Done", returnsShared),
		on("context", "With*", wraps(every), calls(0, context), panics),
		on("context", "*.Deadline", reaches(0, "Deadline")),
		on("context", "*.Value Cause", reaches(0, "Value")),
		on("context", "*.String", formats(0)),
		on("context", "AfterFunc", keeps(1), calls(1, "func"), calls(0, context)),
		on("context", "WithCancelCause$*", storesIn(1, 0)),

		on("time", "**", silent, unkept(every), makesHarmless),
		on("time", "Now Since Until Sleep Unix* Parse ParseDuration LoadLocation Duration.* Month.* Weekday.* After Tick", blank),
		on("time", "NewTimer NewTicker Timer.* Ticker.* AfterFunc", blank),
		on("time", "After Tick NewTimer NewTicker LoadLocation", returnsShared),
		on("time", "NewTicker Ticker.Reset Timer.*", panics),
		on("time", "AfterFunc", keeps(1), calls(1, "func")),
		on("time", "Time.*", safe),
		on("time", "Time.In", panics),
		on("time", "Time.In Date ParseInLocation Location.*", unwritten(every)),
	}
}

func formats(which int) edit { return reflects(which, "Error String Format GoString") }

func textRules() []rule {
	scans := all(overwrites(last), reaches(last, "Scan"), panics)
	return []rule{
		on("fmt", "Sprint* Errorf Print* Fprint* Append*", blank, formats(last)),
		on("fmt", "Print*", quiet, borrows(every)),
		on("fmt", "Fprint*", calls(0, "Write"), borrows(last)),
		on("fmt", "Append*", sets(0), returns(0), borrows(last)),
		on("fmt", "Sscan* Fscan* Scan*", blank, scans),
		on("fmt", "Fscan*", calls(0, "Read ReadRune UnreadRune")),
		on("fmt", "Scan*", observed("a read of the standard input")),

		on("errors", "New Is As AsType Join", blank, inError(every)),
		on("errors", "Is", reaches(0, "Is Unwrap", 1)),
		on("errors", "As", reaches(0, "As Unwrap", 1), overwrites(1), storesIn(1, 0), panics),
		on("errors", "AsType", reaches(0, "As Unwrap"), returns(0)),

		on("strconv", "Itoa Atoi Parse* Quote* Unquote* FormatBool CanBackquote Is* AppendBool AppendQuote*", safe),
		on("strings bytes", `Clone Compare Contains* Count Cut* Equal* Fields* Has* Index* LastIndex* Join Map Replace ReplaceAll
			Split* Title To* Trim* NewReader NewBuffer*`, safe),
		on("strings bytes", "*Func Map", panics),
		on("internal/bytealg", "**", unwritten(every)),
		on("unicode/utf8", "Decode* Full* Rune* Valid* AppendRune", safe),
		on("unicode", "IsControl IsDigit IsGraphic IsLetter IsLower IsMark IsNumber IsP* IsS* IsTitle IsUpper To*", safe),
		on("regexp", "Compile* MustCompile* Match MatchString Regexp.*", unkept(every), silent, makesHarmless),
		on("regexp", "Match Regexp.Match* Regexp.Find* Regexp.Split Regexp.Replace*", unwritten(every), unstored(every), borrows(0), noReaderCalls),

		on("sort", "Slice SliceStable SliceIsSorted", blank, calls(1, "func"), panics),
		on("sort", "Slice SliceStable", overwrites(0)),
		// The slice that this loop body appends to is no part of the sequence that calls it.
		on("slices", "AppendSeq$1", blank, storesIn(1, 0), storesIn(2, 0)),
		on("slices", "AppendSeq", sets(0)),
		on("slices", "Sorted*", unwritten(every)),
		on("io", "discard.ReadFrom", unkept(every)),
	}
}

// noReaderCalls is for the matchers that share their code with those that read from an io.RuneReader.
func noReaderCalls(d *draft) {
	if d.ID[0] == '(' {
		d.Params[0].Callback = nil
	}
}

func loggingRules() []rule {
	const levels = "Debug* Info* Warn* Error* Log LogAttrs"
	const methods = "Logger.Debug* Logger.Info* Logger.Warn* Logger.Error* Logger.Log*"
	attributes := all(formats(every), reflects(every, "LogValue MarshalJSON MarshalText AppendText"))
	handles := all(reaches(0, "Write func"), reaches(0, "Enabled Handle", every))
	return []rule{
		on("log", "**", blank, quiet, formats(last)),
		on("log", "New", blank, wraps(0)),
		on("log", "Default Writer", returnsShared),
		on("log", "SetOutput", blank, quiet, keeps(0), calls(0, "Write")),
		on("log", "Logger.SetOutput", blank, sets(0), storesIn(0, 1)),
		on("log", "Logger.Writer", returns(0)),
		on("log", "Logger.Print* Logger.Fatal* Logger.Panic* Logger.Output", reaches(0, "Write")),
		on("log", "Fatal* Panic* Logger.Fatal* Logger.Panic*", exits),
		on("log", "Panic* Logger.Panic*", panics),

		on("log/slog", "**", blank, quiet, returns(every), ownCode),
		on("log/slog", levels+" With "+methods+" Logger.With *.Handle *.WithAttrs Value.String Value.Resolve Attr.String", attributes),
		on("log/slog", "New NewTextHandler NewJSONHandler NewMultiHandler NewLogLogger", borrows(every), wraps(every)),
		on("log/slog", "With Logger.With *.WithAttrs", borrows(last)),
		on("log/slog", "Default With", returnsShared),
		on("log/slog", "SetDefault", keeps(0), reaches(0, "Write func Enabled Handle")),
		on("log/slog", methods+" *.Handle handlerWriter.Write", handles),
		on("log/slog", methods+" *.Enabled", reaches(0, "Enabled Level")),
		on("log/slog", "Logger.With* *.WithAttrs *.WithGroup", reaches(0, "WithAttrs WithGroup func", every)),
		on("log/slog", "Record.Add* *.Set *.Unmarshal*", sets(0), storesIn(0, every)),
		on("log/slog", "*.AppendText", sets(1)),
		on("log/slog", "Record.Attrs", calls(1, "func", 0)),
		on("log/slog", "New Value.* *.Unmarshal*", panics),

		// The flag package prints only its usage message.
		on("flag", "**", silent),
	}
}

func encodingRules() []rule {
	const (
		marshal   = "MarshalJSON MarshalText IsZero"
		unmarshal = "UnmarshalJSON UnmarshalText"
		getters   = "Uint16 Uint32 Uint64"
		putters   = "PutUint16 PutUint32 PutUint64"
	)
	reads := all(sets(0), reaches(0, "Read ReadByte"))
	writes := all(sets(0), reaches(0, "Write"))
	return []rule{
		on("encoding/json", "Marshal MarshalIndent Unmarshal Valid Encoder.Encode Decoder.Decode Decoder.Token Decoder.More", blank, panics),
		on("encoding/json", "Marshal MarshalIndent", reflects(0, marshal)),
		on("encoding/json", "Unmarshal", overwrites(1), reflects(1, unmarshal, 0)),
		on("encoding/json", "Encoder.Encode", writes, reflects(1, marshal)),
		on("encoding/json", "Decoder.Decode Decoder.Token Decoder.More", sets(0), reaches(0, "Read")),
		on("encoding/json", "Decoder.Decode", overwrites(1), reflects(1, unmarshal)),
		on("encoding/json", "Valid", safe),
		on("encoding/json", "Compact Indent HTMLEscape", onlyReads(byteSlices), unkept(every)),

		on("encoding/binary", "Read Write Size Encode Decode Append", blank, panics),
		on("encoding/binary", "Read", calls(0, "Read")),
		on("encoding/binary", "Write", calls(0, "Write")),
		on("encoding/binary", "Read Decode", overwrites(2), calls(1, getters, 0)),
		on("encoding/binary", "Write Encode Append", calls(1, putters)),
		on("encoding/binary", "Encode Append", sets(0), returns(0)),

		on("encoding/gob", "NewEncoder NewDecoder Encoder.Encode* Decoder.Decode* Register*", blank, panics),
		on("encoding/gob", "NewEncoder NewDecoder", wraps(0)),
		on("encoding/gob", "Register*", reflects(last, "GobEncode GobDecode MarshalBinary UnmarshalBinary")),
		on("encoding/gob", "Encoder.Encode*", writes, reflects(1, "GobEncode MarshalBinary MarshalText")),
		on("encoding/gob", "Decoder.Decode*", reads, overwrites(1), reflects(1, "GobDecode UnmarshalBinary UnmarshalText")),

		on("encoding/xml", "Marshal MarshalIndent Unmarshal Encoder.Encode Encoder.EncodeElement Decoder.Decode*", blank, panics),
		on("encoding/xml", "Marshal MarshalIndent", reflects(0, "MarshalXML MarshalXMLAttr MarshalText")),
		on("encoding/xml", "Encoder.Encode Encoder.EncodeElement", writes, reflects(1, "MarshalXML MarshalXMLAttr MarshalText", 0)),
		on("encoding/xml", "Decoder.Decode*", reads, reaches(0, "Token func")),
		on("encoding/xml", "Unmarshal Decoder.Decode*", overwrites(1), reflects(1, "UnmarshalXML UnmarshalXMLAttr UnmarshalText", 0)),

		on("encoding/asn1", "Marshal* Unmarshal*", blank, panics),
		on("encoding/asn1", "Unmarshal*", overwrites(1), storesIn(1, 0), returns(0)),

		on("text/template html/template", "Template.Execute Template.ExecuteTemplate", blank, panics, sets(0), calls(1, "Write"),
			reflects(last, "*", last), reaches(last, "func", last), reaches(0, "func", last)),
	}
}

func computingRules() []rule {
	const (
		pure = `math/... hash/... crypto crypto/aes crypto/cipher crypto/des crypto/dsa crypto/ecdh crypto/ecdsa crypto/ed25519
			crypto/elliptic crypto/fips140 crypto/hkdf crypto/hmac crypto/hpke crypto/md5 crypto/mlkem crypto/pbkdf2 crypto/rand
			crypto/rc4 crypto/rsa crypto/sha1 crypto/sha256 crypto/sha3 crypto/sha512 crypto/subtle crypto/internal/... net/netip net/url`
		hashes = "crypto/md5 crypto/sha1 crypto/sha256 crypto/sha3 crypto/sha512 crypto/hmac crypto/internal/fips140/... hash/..."
	)
	return []rule{
		on(pure, "**", silent, unkept(every), makesHarmless),
		on("crypto", "RegisterHash", keeps(every)),
		on("math math/cmplx", "**", safe),
		on("crypto/internal/sysrand crypto/internal/fips140/drbg", "Read", blank, sets(0)),
		on("crypto/internal/fips140", "CAST PCT", blank, calls(last, "func")),
		on("crypto/rand", "Read Text", blank, sets(last)),
		on("math/rand math/rand/v2", "Int Int31 Int32 Int63 Int64 Uint Uint32 Uint64 Float* NormFloat64 ExpFloat64", safe),
		on(hashes, "Sum Sum[0-9]* Checksum* Equal", onlyReads(every), safe),
		on("crypto/hmac crypto/internal/fips140/hmac crypto/aes crypto/des crypto/rc4", "New NewCipher", onlyReads(byteSlices)),
		on("crypto/ed25519", "Sign Verify* NewKeyFromSeed PrivateKey.Sign", onlyReads(every)),
		on(hashes, "*.Sum", sets(1), returns(1)),
		on("crypto/ecdsa crypto/rsa", "Sign* Verify* Encrypt* DecryptOAEP DecryptPKCS1v15 PrivateKey.Sign", onlyReads(byteSlices)),
		on("crypto/ecdsa", "Verify VerifyASN1", blank, reaches(0, "Params"), panics),
		on("hash/crc32 hash/crc64", "Update", onlyReads(every)),
		on("crypto/hmac", "New", unwritten(every)),
		on("crypto/subtle", "ConstantTimeCompare", onlyReads(every), safe),
		on("net/netip", "Parse* AddrFrom* AddrPortFrom *.String *.Is* *.Compare AddrPort.Addr AddrPort.Port", safe),
	}
}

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
		on("os net internal/poll", closing+" "+addresses, blank, quiet, ownCode),
		on("net", addresses, returns(0)),
		on("os", "File.Name File.Fd Is* TempDir UserHomeDir UserC*Dir", blank),
		on("os net", "File.Read File.ReadAt File.Write File.WriteAt File.WriteString File.Sync *onn.Read *onn.Write", blank, observed(systemCall)),
		on("os net", "File.Read File.ReadAt *onn.Read", sets(1)),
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
		on("database/sql", "DB.Close Conn.Close Stmt.Close Rows.Close", blank, quiet),
		on("database/sql", "Rows.Err Row.Err", blank),
	}
}
