package stdprobe

import (
	"bytes"
	"context"
	"crypto"
	"crypto/ecdh"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/hkdf"
	"crypto/pbkdf2"
	cryptorand "crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"errors"
	"flag"
	"hash"
	"hash/crc32"
	"hash/crc64"
	"hash/maphash"
	htmltemplate "html/template"
	"io"
	"iter"
	"log"
	"log/slog"
	"maps"
	"math/rand/v2"
	"mime/multipart"
	"net/http/httptest"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"text/template"
	"time"
	"unique"
	"weak"
)

// instances stand for generic functions, and for the literals that a library hands out.
var instances = map[string]any{
	"crypto/hkdf.Expand": hkdf.Expand[hash.Hash], "crypto/hkdf.Extract": hkdf.Extract[hash.Hash], "crypto/hkdf.Key": hkdf.Key[hash.Hash],
	"crypto/pbkdf2.Key":       pbkdf2.Key[hash.Hash],
	"errors.AsType":           errors.AsType[timeoutError],
	"hash/maphash.Comparable": maphash.Comparable[any], "hash/maphash.WriteComparable": maphash.WriteComparable[any],
	"iter.Pull": iter.Pull[*int], "iter.Pull2": iter.Pull2[int, *int],
	"maps.Clone":      maps.Clone[map[string]*int],
	"math/rand/v2.N":  rand.N[int],
	"reflect.TypeFor": reflect.TypeFor[Record], "reflect.TypeAssert": reflect.TypeAssert[*Record],
	"runtime.AddCleanup": runtime.AddCleanup[Record, *int],
	"slices.AppendSeq":   slices.AppendSeq[[]*int], "slices.Sorted": slices.Sorted[int],
	"slices.SortedFunc": slices.SortedFunc[*int], "slices.SortedStableFunc": slices.SortedStableFunc[*int],
	"unique.Make": unique.Make[any], "weak.Make": weak.Make[Record],

	"context.WithCancel$1":      func(c cancellation) { c.cancel() },
	"context.WithCancelCause$1": func(cause error, c cancellation) { c.cancelCause(cause) },
}

var instanceTypes = typesOf(unique.Handle[any]{}, weak.Pointer[Record]{})

type timeoutError interface {
	error
	Timeout() bool
}

// A cancellation stands for what a cancel function captures.
type cancellation struct {
	cancel      context.CancelFunc
	cancelCause context.CancelCauseFunc
}

var rsaKey = sync.OnceValue(func() *rsa.PrivateKey { return must(rsa.GenerateKey(cryptorand.Reader, 1024)) })

// spyAs returns a spy, never nil, that implements an interface.
func spyAs[T any](t *trial) T { return t.spyFor(reflect.TypeFor[T](), false).Interface().(T) }

// sequence yields drawn values.
func sequence[T any](t *trial) iter.Seq[T] { return slices.Values(drawAs[[]T](t)) }

var pages = []string{"{{.}}", "{{.Any}}", "{{.String}}", "{{own .}}", "{{call .Any}}", "<script>{{.}}</script>"}

// makers make the values that drawn arguments to a constructor would seldom give. Each is a func(*trial) T.
var makers = []any{
	sequence[int], sequence[*int],
	func(t *trial) reflect.Value {
		v := t.anything()
		if v.Kind() == reflect.Pointer && t.IntN(2) == 0 {
			return v.Elem()
		}
		return v
	},
	func(t *trial) reflect.Type { return pick(t, plainTypes...) },
	func(t *trial) *reflect.MapIter {
		entries := reflect.ValueOf(map[string]*int{"key": drawAs[*int](t)}).MapRange()
		entries.Next()
		return entries
	},
	func(t *trial) *runtime.Func { return runtime.FuncForPC(reflect.ValueOf(check).Pointer()) },
	func(t *trial) *log.Logger {
		if t.IntN(4) == 0 {
			return log.Default()
		}
		return log.New(spyAs[io.Writer](t), "", 0)
	},
	func(t *trial) io.Writer { return slog.NewLogLogger(spyAs[slog.Handler](t), slog.LevelError).Writer() },
	func(t *trial) *multipart.Reader { return multipart.NewReader(spyAs[io.Reader](t), "b") },
	func(t *trial) *multipart.Part {
		t.foreign = true // it reads through an adapter
		return must(multipart.NewReader(bytes.NewReader(t.buffer([]byte(samples["mime"][0]))), "b").NextPart())
	},
	func(t *trial) *httptest.ResponseRecorder { return httptest.NewRecorder() },
	func(t *trial) unique.Handle[any] { return unique.Make[any](drawAs[*int](t)) },
	func(t *trial) weak.Pointer[Record] { return weak.Make(drawAs[*Record](t)) },
	func(t *trial) (c cancellation) {
		_, c.cancel = context.WithCancel(spyAs[context.Context](t))
		_, c.cancelCause = context.WithCancelCause(spyAs[context.Context](t))
		return c
	},
	func(t *trial) *atomic.Pointer[Record] {
		var p atomic.Pointer[Record]
		p.Store(drawAs[*Record](t))
		return &p
	},
	func(t *trial) *atomic.Value {
		var v atomic.Value
		v.Store(drawAs[*Record](t))
		return &v
	},
	func(t *trial) *sync.Map {
		var m sync.Map
		for _, key := range []any{0, 1, "", "a", true, false, nil} {
			m.Store(key, pick[any](t, drawAs[*Record](t), key))
		}
		return &m
	},
	func(t *trial) sync.Locker { return new(sync.RWMutex).RLocker() },
	func(t *trial) *time.Location { return time.FixedZone("zone", 3600) },
	func(t *trial) *time.Timer { return time.NewTimer(time.Hour) },
	func(t *trial) *time.Ticker { return time.NewTicker(time.Hour) },
	func(t *trial) time.Time {
		return pick(t, time.Unix(t.integer(), 0), time.Now().In(time.FixedZone("", int(t.integer()))))
	},
	func(t *trial) *flag.FlagSet {
		set := flag.NewFlagSet("set", flag.ContinueOnError)
		set.SetOutput(spyAs[io.Writer](t))
		set.Var(spyAs[flag.Value](t), "a", "")
		return set
	},
	func(t *trial) slog.Record {
		record := slog.NewRecord(time.Now(), slog.LevelError, "message", 0)
		record.AddAttrs(drawAs[[]slog.Attr](t)...)
		return record
	},
	func(t *trial) slog.Attr { return slog.Any("key", drawAs[any](t)) },
	func(t *trial) *slog.MultiHandler {
		return slog.NewMultiHandler(spyAs[slog.Handler](t), spyAs[slog.Handler](t))
	},
	func(t *trial) *template.Template {
		own := t.spyFunc(reflect.TypeFor[func(any) string]()).Interface()
		return must(template.New("a").Funcs(template.FuncMap{"own": own}).Parse(pick(t, pages...)))
	},
	func(t *trial) *htmltemplate.Template {
		own := t.spyFunc(reflect.TypeFor[func(any) string]()).Interface()
		return must(htmltemplate.New("a").Funcs(template.FuncMap{"own": own}).Parse(pick(t, pages...)))
	},
	func(t *trial) *crc32.Table { return new(*crc32.IEEETable) },
	func(t *trial) *crc64.Table { return new(*crc64.MakeTable(crc64.ISO)) },
	func(t *trial) crypto.Hash { return crypto.SHA256 },
	func(t *trial) crypto.SignerOpts { return pick(t, crypto.SHA256, 0) },
	func(t *trial) func() hash.Hash { t.foreign = true; return sha256.New },
	func(t *trial) elliptic.Curve { return elliptic.P256() },
	func(t *trial) ecdh.Curve { return pick(t, ecdh.P256(), ecdh.X25519()) },
	func(t *trial) *ecdh.PrivateKey { return must(ecdh.X25519().GenerateKey(cryptorand.Reader)) },
	func(t *trial) *ecdh.PublicKey { return must(ecdh.X25519().GenerateKey(cryptorand.Reader)).PublicKey() },
	func(t *trial) *ecdsa.PrivateKey { return must(ecdsa.GenerateKey(elliptic.P256(), cryptorand.Reader)) },
	func(t *trial) *ecdsa.PublicKey {
		return &must(ecdsa.GenerateKey(elliptic.P256(), cryptorand.Reader)).PublicKey
	},
	func(t *trial) *rsa.PrivateKey { return new(*rsaKey()) },
	func(t *trial) *rsa.PublicKey { return new(rsaKey().PublicKey) },
	func(t *trial) ed25519.PrivateKey {
		return t.buffer(ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)))
	},
	func(t *trial) ed25519.PublicKey {
		return t.buffer(ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))[32:])
	},
	func(t *trial) io.Writer { return pick[io.Writer](t, io.Discard, bytes.NewBuffer(drawAs[[]byte](t))) },
}
