package effects

import (
	"bytes"
	"go/types"
	"path"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/library"
)

// summarised is all of std, summarised once for all tests.
type summarised struct {
	packages  map[string]*packages.Package
	order     []*packages.Package
	encoded   map[string][]byte
	summaries []*Summary
	index     *Index
}

var (
	stdOnce    sync.Once
	stdLibrary *summarised
)

func standardLibrary(t testing.TB) *summarised {
	stdOnce.Do(func() {
		lib := &summarised{packages: map[string]*packages.Package{}, encoded: map[string][]byte{}, index: NewIndex(), order: load(t, "std")}
		for _, p := range lib.order {
			summarized := summarize(p, lib.index)
			lib.summaries = append(lib.summaries, summarized.Summaries...)
			lib.packages[p.PkgPath], lib.encoded[p.PkgPath] = p, summarized.Encode()
			lib.index.Add(p.PkgPath, lib.encoded[p.PkgPath])
		}
		stdLibrary = lib
	})
	if stdLibrary == nil {
		t.Fatal("the standard library did not load")
	}
	return stdLibrary
}

// find returns the summary of "pkg.Func" or "pkg.Type.Method".
func (lib *summarised) find(t *testing.T, name string) *Summary {
	t.Helper()
	dot := strings.LastIndexByte(name, '.')
	owner, method := name[:dot], name[dot:]
	for _, id := range []string{name, "(" + owner + ")" + method, "(*" + owner + ")" + method, "(*" + owner + "[T])" + method} {
		if s := lib.index.Lookup(ID(id)); s != nil {
			return s
		}
	}
	t.Fatalf("no summary of %s", name)
	return nil
}

// names expands lines of a package's path and some of its functions.
func names(table string) (list []string) {
	for line := range strings.Lines(table) {
		words := strings.Fields(line)
		for i := 1; i < len(words); i++ {
			list = append(list, words[0]+"."+words[i])
		}
	}
	return list
}

// readOnly functions do no I/O, and neither write nor keep anything.
const readOnly = `
	fmt Sprint Sprintf Sprintln Errorf Print Printf Println Fprintf Fprintln
	log Print Printf Println Fatal Fatalf Logger.Printf New Default
	log/slog Info Debug Warn Error Log Logger.Info Logger.With New NewTextHandler NewJSONHandler String Any Default
	errors New Is Unwrap Join
	strings Split Join Contains Fields Map ToUpper TrimSpace Cut NewReader Repeat Builder.String SplitSeq
	strconv Itoa Atoi ParseInt FormatInt Quote ParseFloat FormatFloat
	bytes Equal Compare Split Clone Join ToUpper TrimSpace Index NewReader NewBuffer Buffer.Bytes Buffer.String Buffer.Len
	bufio NewReader NewWriter NewScanner Scanner.Text Scanner.Err
	io WriteString LimitReader MultiWriter NopCloser ReadAll Copy
	sort Search SearchInts IsSorted Sort
	slices Contains Index IndexFunc Clone Equal Max BinarySearch Collect Sorted Values
	maps Keys Values Clone Equal
	sync Mutex.Lock Mutex.Unlock RWMutex.RLock WaitGroup.Add WaitGroup.Wait Pool.Get Map.Load NewCond OnceFunc
	sync/atomic Int64.Load Pointer.Load Value.Load LoadInt32
	time Now Since Sleep After NewTimer NewTicker Timer.Stop Time.Format Time.Add Time.String Parse LoadLocation Date Unix Duration.String
	context Background WithCancel WithTimeout WithDeadline WithValue Cause
	math Sqrt Floor Pow Max
	math/big NewInt Int.Cmp Int.String Int.Bytes
	math/rand Intn Float64 New NewSource Perm Shuffle
	math/rand/v2 IntN N
	crypto/rand Text
	crypto/sha256 New Sum256
	crypto/sha512 Sum512
	crypto/md5 Sum
	crypto/hmac New Equal
	crypto/aes NewCipher
	crypto/ed25519 Sign Verify NewKeyFromSeed
	crypto/ecdsa VerifyASN1
	crypto/subtle ConstantTimeCompare
	hash/crc32 ChecksumIEEE Update
	hash/fnv New64a
	compress/gzip NewReader NewWriter
	encoding/json Marshal MarshalIndent Valid NewEncoder NewDecoder Encoder.Encode
	encoding/binary Write Size Uvarint bigEndian.Uint32
	encoding/hex EncodeToString DecodeString
	encoding/base64 Encoding.EncodeToString Encoding.DecodeString
	encoding/gob NewEncoder
	encoding/xml Marshal
	encoding/pem Decode
	regexp MustCompile MatchString Regexp.Match Regexp.FindSubmatch Regexp.ReplaceAllString
	unicode IsLetter ToUpper
	unicode/utf8 DecodeRune Valid
	net/netip ParseAddr ParseAddrPort AddrFromSlice AddrPort.String
	net/url Parse QueryEscape URL.String Values.Encode
	net ParseIP JoinHostPort SplitHostPort IP.String UDPAddr.String conn.Close conn.SetDeadline conn.LocalAddr TCPListener.Close
	net/http StatusText Header.Get Request.Context DetectContentType
	os Getenv LookupEnv Exit Getpid File.Close File.Name IsNotExist DirFS
	path/filepath Join Base
	flag Parse Args String
	runtime Gosched NumGoroutine KeepAlive Caller GC Goexit`

func TestEverydayFunctionsOnlyRead(t *testing.T) {
	lib := standardLibrary(t)
	for _, name := range names(readOnly) {
		s := lib.find(t, name)
		if lib.index.MayDoIO(s.ID) || s.MakesUnknown || slices.ContainsFunc(s.Params, func(p Param) bool { return p.Written || p.Kept }) {
			t.Errorf("%s: %s %s", name, s, chainToIO(lib.index, s.ID))
		}
	}
}

func TestEverydayFunctionsWriteOnlyTheirTarget(t *testing.T) {
	lib := standardLibrary(t)
	for target, table := range []string{`
		fmt Appendf
		bytes Buffer.Write Buffer.WriteString Buffer.Reset
		strings Builder.Write
		strconv AppendInt
		bufio Writer.Write Writer.Flush Reader.ReadString Scanner.Scan
		sort Ints Slice
		slices Sort SortFunc Insert Delete Reverse
		maps Copy
		sync Pool.Put Map.Store Once.Do
		sync/atomic Int64.Add Pointer.Store Value.Store CompareAndSwapInt32
		time Time.UnmarshalJSON
		math/big Int.Add Int.Exp Int.SetBytes
		math/rand Read
		crypto/rand Read
		crypto/internal/fips140/sha256 Digest.Write
		compress/gzip Writer.Write Writer.Close
		encoding/hex Encode Decode
		encoding/binary AppendUvarint
		runtime Stack`, `
		fmt Sscan
		errors As
		encoding/json Unmarshal Decoder.Decode
		encoding/binary bigEndian.PutUint32
		crypto/internal/fips140/sha256 Digest.Sum`, `
		fmt Sscanf
		encoding/binary Read Decode`,
	} {
		for _, name := range names(table) {
			s := lib.find(t, name)
			for i, p := range s.Params {
				if p.Written != (i == target) || p.Kept || lib.index.MayDoIO(s.ID) {
					t.Errorf("%s, parameter %d: %s", name, i, s)
				}
			}
		}
	}
}

// Rules, and guesses about assembly, must not lose a write to what std itself calls a destination.
func TestDestinationsAreWritten(t *testing.T) {
	lib := standardLibrary(t)
	checked := 0
	for _, p := range lib.order {
		used := map[types.Object]bool{}
		for _, obj := range p.TypesInfo.Uses {
			used[obj] = true
		}
		for _, obj := range p.TypesInfo.Defs {
			fn, ok := obj.(*types.Func)
			if !ok || !fn.Exported() || isInterfaceMethod(fn) || strings.Contains(p.PkgPath, "internal/runtime") {
				continue
			}
			s := lib.index.Lookup(FuncID(fn))
			for i, v := range paramTypes(fn.Signature()) {
				if s == nil || !isBytes(v.Type()) || v.Name() != "dst" && (i != 1 || fn.Name() != "Read") || !used[v] {
					continue
				}
				checked++
				handed := slices.ContainsFunc(s.Params, func(p Param) bool {
					return slices.ContainsFunc(p.Callback, func(c Callback) bool { return slices.Contains(c.Args, i) })
				})
				if !s.Params[i].Written && !handed {
					t.Errorf("%s does not write %s: %s", s.ID, v.Name(), s)
				}
			}
		}
	}
	if checked < 100 {
		t.Errorf("only %d destinations were found", checked)
	}
}

func TestObservedFunctions(t *testing.T) {
	lib := standardLibrary(t)
	for _, name := range names(`
		net Dial DialUDP DialTimeout Listen ListenUDP ListenPacket LookupHost LookupIP Dialer.DialContext ResolveUDPAddr
		net conn.Read conn.Write UDPConn.WriteToUDP UDPConn.ReadFrom TCPListener.Accept
		fmt Scan Scanf Scanln
		os Open Create ReadFile WriteFile Remove RemoveAll Rename Mkdir Stat ReadDir Chdir StartProcess Process.Kill dirFS.Open
		os File.Read File.Write File.WriteString File.Sync File.Seek File.Truncate File.ReadFrom
		os/exec Command Cmd.Run Cmd.Start Cmd.Output LookPath
		os/user Lookup
		path/filepath WalkDir Glob
		syscall Write Read Open Kill Syscall RawSyscall ForkExec
		plugin Open
		log/syslog Dial Writer.Info
		crypto/tls Dial LoadX509KeyPair
		net/http Get Post Client.Do ListenAndServe Serve Server.Serve ServeFile Transport.RoundTrip
		net/smtp SendMail
		database/sql Open DB.Exec DB.QueryRowContext DB.Begin Tx.Commit Rows.Next`) {
		if s := lib.find(t, name); !lib.index.MayDoIO(s.ID) || chainToIO(lib.index, s.ID) == "" {
			t.Errorf("%s does no I/O: %s", name, s)
		}
	}
}

func TestSummariesSay(t *testing.T) {
	lib := standardLibrary(t)
	for name, words := range map[string]string{
		"fmt.Sprint":                 "reflects=Error() reflects=String() reflects=Format() reflects=GoString() !panics",
		"fmt.Fprintf":                "calls=Write() !reaches=",
		"fmt.Println":                "quiet !panics",
		"fmt.Errorf":                 "1:returned",
		"log.Printf":                 "quiet !panics !noreturn",
		"log.Fatal":                  "quiet noreturn !panics",
		"log.Panic":                  "noreturn panics",
		"log.Logger.Printf":          "reaches=Write()",
		"log.SetOutput":              "0:kept calls=Write()",
		"log/slog.SetDefault":        "0:kept reaches=Write()",
		"log/slog.Logger.Info":       "quiet reaches=Write() reaches=Handle( reflects=LogValue()",
		"bufio.Writer.Flush":         "reaches=Write(0)",
		"compress/gzip.Writer.Close": "reaches=Write(",
		"crypto/tls.Conn.Close":      "reaches=Write(",
		"compress/zlib.NewReader":    "makes=*compress/zlib.reader calls=Read",
		"compress/flate.NewReader":   "makes=*compress/flate.decompressor",
		"sync.Once.Do":               "calls=func() !kept",
		"sync.Pool.Put":              "1:in=0",
		"sync.Map.Store":             "1:in=0 2:in=0",
		"sync.WaitGroup.Go":          "1:kept calls=func()",
		"sync.Mutex.Unlock":          "!panics",
		"time.AfterFunc":             "1:kept calls=func()",
		"time.Now":                   "!panics",
		"strconv.Atoi":               "!panics",
		"strings.Repeat":             "panics",
		"context.WithCancel":         "makes=context.WithCancel$1 0:returned",
		"crypto/sha256.New":          "makes=*crypto/internal/fips140/sha256.Digest",
		"crypto/hmac.New":            "makes=*crypto/internal/fips140/hmac.HMAC",
		"encoding/json.Marshal":      "reflects=MarshalJSON()",
		"encoding/json.Unmarshal":    "reflects=UnmarshalJSON(0) !0:",
		"iter.Pull":                  "kept",
		"flag.IntVar":                "0:written kept",
		"flag.Int":                   "shared",
		"os.Exit":                    "noreturn !panics",
		"os.File.Close":              "quiet !panics",
		"os.File.Read":               "1:written",
		"os.File.Write":              "!written",
		"net.rawConn.Read":           "calls=func(",
		"os.DirFS":                   "makes=os.dirFS",
		"os/signal.Notify":           "kept",
		"syscall.Read":               "1:written",
		"net.Dial":                   "makes=?",
		"net.Listen":                 "makes=?",
		"net.TCPListener.Accept":     "makes=?",
		"net.UDPConn.ReadFrom":       "1:written",
		"net/http.Get":               "makes=?",
		"reflect.Value.Set":          "0:written writes=all",
		"reflect.Value.Call":         "reflects=*( reaches=func(",
		"reflect.Value.Method":       "reflects=*(",
		"runtime.Goexit":             "goexits noreturn",
	} {
		expect(t, name, lib.find(t, name).String(), words)
	}
}

// expect checks that text has each of the words, and none that follows a "!".
func expect(t *testing.T, name, text, words string) {
	t.Helper()
	for word := range strings.FieldsSeq(words) {
		if bare, absent := strings.CutPrefix(word, "!"); strings.Contains(text, bare) == absent {
			t.Errorf("%s: want %s, got: %s", name, word, text)
		}
	}
}

func TestEdgesSurviveRules(t *testing.T) {
	lib := standardLibrary(t)
	for from, to := range map[ID]ID{
		"os.RemoveAll":     "os.Remove",
		"os.WriteFile":     "(*os.File).Write",
		"fmt.Println":      "(*os.File).Write",
		"io.ReadAll":       "(io.Reader).Read",
		"net.Dial":         "syscall.Connect",
		"(*os.File).Close": "syscall.Close",
	} {
		chain := lib.index.Search(from, func(_ *Summary, call Call, _ bool) Step {
			if call.Callee == to {
				return Found
			}
			return Descend
		})
		if chain == nil {
			t.Errorf("%s does not reach %s", from, to)
		}
	}
}

func TestAllOfStdIsSummarised(t *testing.T) {
	lib := standardLibrary(t)
	for _, s := range lib.summaries {
		for _, call := range s.Calls {
			if call.IO == failed || call.IO == tooLarge || call.IO == "" && !call.Invoke && lib.index.Lookup(call.Callee) == nil {
				t.Fatalf("%s: %s%s", s.ID, call.Callee, call.IO)
			}
		}
		if got := lib.index.Lookup(s.ID); !equalSummaries(got, s) {
			t.Fatalf("%s decodes as %+v, not %+v", s.ID, got, s)
		}
		if s.doesIO && chainToIO(lib.index, s.ID) == "" {
			t.Errorf("%s does I/O, but no chain shows it", s.ID)
		}
	}
}

func equalSummaries(a, b *Summary) bool {
	return a != nil && a.String() == b.String() && slices.Equal(a.Calls, b.Calls) &&
		bytes.Equal((&Package{Summaries: []*Summary{a}}).Encode(), (&Package{Summaries: []*Summary{b}}).Encode())
}

// A rule that matches nothing is a typing error, or was outlived by a release of Go.
func TestEveryRuleMatches(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("some rules name functions that only Linux has")
	}
	lib := standardLibrary(t)
	declared := map[string][]string{}
	for _, s := range lib.summaries {
		declared[s.ID.Package()] = append(declared[s.ID.Package()], shortName(s.ID))
	}
	for _, r := range library.Rules() {
		for _, pattern := range r.Names {
			if _, err := path.Match(pattern, ""); err != nil {
				t.Errorf("%s: %v", pattern, err)
			}
			matched := false
			for pkg, list := range declared {
				matched = matched || r.MatchesPackage(pkg) && slices.ContainsFunc(list, library.Rule{Names: []string{pattern}}.MatchesName)
			}
			if !matched {
				t.Errorf("%s matches nothing in %s", pattern, r.Packages)
			}
		}
	}
}

func (lib *summarised) closure(path string) []*packages.Package {
	return slices.Collect(packages.Postorder([]*packages.Package{lib.packages[path]}))
}

func TestSizeAndDeterminism(t *testing.T) {
	lib := standardLibrary(t)
	size := 0
	for _, p := range lib.closure("net/http") {
		size += len(lib.encoded[p.PkgPath])
	}
	t.Logf("net/http and its dependencies take %d bytes", size)
	if size > 1<<20 {
		t.Error("that is more than a megabyte")
	}
	for _, path := range []string{"net", "os", "encoding/json", "net/http"} {
		if !bytes.Equal(summarize(lib.packages[path], lib.index).Encode(), lib.encoded[path]) {
			t.Errorf("a second summary of %s differs", path)
		}
	}
}

// BenchmarkHTTP compares the summaries of net/http's closure with merely building its SSA.
func BenchmarkHTTP(b *testing.B) {
	lib := standardLibrary(b)
	closure := lib.closure("net/http")
	b.Run("ssa", func(b *testing.B) {
		for b.Loop() {
			for _, p := range closure {
				program := ssa.NewProgram(p.Fset, 0)
				for _, imported := range p.Types.Imports() {
					program.CreatePackage(imported, nil, nil, true)
				}
				program.CreatePackage(p.Types, p.Syntax, p.TypesInfo, false).Build()
			}
		}
	})
	b.Run("summarize", func(b *testing.B) {
		for b.Loop() {
			index := NewIndex()
			for _, p := range closure {
				index.Add(p.PkgPath, summarize(p, index).Encode())
			}
		}
	})
	b.Run("search", func(b *testing.B) {
		for b.Loop() {
			index := NewIndex()
			for _, p := range closure {
				index.Add(p.PkgPath, lib.encoded[p.PkgPath])
			}
			index.Search("net/http.Get", func(*Summary, Call, bool) Step { return Descend })
		}
	})
}
