package library

import (
	"bytes"
	"compress/bzip2"
	"compress/flate"
	"compress/gzip"
	"compress/lzw"
	"compress/zlib"
	"encoding/base32"
	"encoding/base64"
	"encoding/csv"
	"encoding/gob"
	"encoding/hex"
	"encoding/xml"
	"errors"
	"go/token"
	"go/types"
	"io"
	"maps"
	"math/rand/v2"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

var makers = map[string]any{
	"compress/bzip2.NewReader": bzip2.NewReader,
	"compress/flate.NewReader": flate.NewReader, "compress/flate.NewReaderDict": flate.NewReaderDict,
	"compress/flate.NewWriter": flate.NewWriter, "compress/flate.NewWriterDict": flate.NewWriterDict,
	"compress/gzip.NewReader": gzip.NewReader, "compress/gzip.NewWriter": gzip.NewWriter, "compress/gzip.NewWriterLevel": gzip.NewWriterLevel,
	"compress/lzw.NewReader": lzw.NewReader, "compress/lzw.NewWriter": lzw.NewWriter,
	"compress/zlib.NewReader": zlib.NewReader, "compress/zlib.NewReaderDict": zlib.NewReaderDict, "compress/zlib.NewWriter": zlib.NewWriter,
	"compress/zlib.NewWriterLevel": zlib.NewWriterLevel, "compress/zlib.NewWriterLevelDict": zlib.NewWriterLevelDict,
	"encoding/base32.NewDecoder": base32.NewDecoder, "encoding/base32.NewEncoder": base32.NewEncoder,
	"encoding/base64.NewDecoder": base64.NewDecoder, "encoding/base64.NewEncoder": base64.NewEncoder,
	"encoding/csv.NewReader": csv.NewReader, "encoding/csv.NewWriter": csv.NewWriter,
	"encoding/gob.NewDecoder": gob.NewDecoder, "encoding/gob.NewEncoder": gob.NewEncoder,
	"encoding/hex.NewDecoder": hex.NewDecoder, "encoding/hex.NewEncoder": hex.NewEncoder,
	"encoding/xml.NewDecoder": xml.NewDecoder, "encoding/xml.NewEncoder": xml.NewEncoder,
}

// A trial is one wrapper over spies that record their calls, and now and then fail after a part of the bytes.
type trial struct {
	*rand.Rand
	Transformer
	input              []byte
	isRich             bool // its streams have every method that a wrapper might look for
	stream             *spy
	calls              []string
	failed, wroteAgain bool
	failedNow, strayed bool
}

type spy struct{ *trial }

func (s *spy) record(method string, size int) (int, error) {
	s.calls, s.wroteAgain, s.strayed = append(s.calls, method), s.wroteAgain || s.failed, s.strayed || s != s.stream
	if s.IntN(6) > 0 {
		return size, nil
	}
	s.failed, s.failedNow = true, true
	return s.IntN(size + 1), errors.New("broken")
}

func (s *spy) Write(b []byte) (int, error) { return s.record("Write", len(b)) }

func (s *spy) Read(b []byte) (int, error) {
	n, err := s.record("Read", min(len(b), len(s.input)))
	s.input = s.input[copy(b[:n], s.input):]
	if n == 0 && err == nil {
		err = io.EOF
	}
	return n, err
}

type richSpy struct{ *spy }

func (s richSpy) called(method string) error {
	_, err := s.record(method, 0)
	return err
}

func (s richSpy) WriteString(text string) (int, error) { return s.record("WriteString", len(text)) }
func (s richSpy) WriteByte(byte) error                 { return s.called("WriteByte") }
func (s richSpy) Flush() error                         { return s.called("Flush") }
func (s richSpy) Close() error                         { return s.called("Close") }
func (s richSpy) UnreadByte() error                    { return s.called("UnreadByte") }
func (s richSpy) ReadRune() (rune, int, error)         { return 0, 0, s.called("ReadRune") }
func (s richSpy) ReadFrom(io.Reader) (int64, error)    { return 0, s.called("ReadFrom") }
func (s richSpy) WriteTo(io.Writer) (int64, error)     { return 0, s.called("WriteTo") }
func (s richSpy) Seek(int64, int) (int64, error)       { return 0, s.called("Seek") }

func (s richSpy) ReadByte() (byte, error) {
	var b [1]byte
	_, err := s.Read(b[:])
	s.calls[len(s.calls)-1] = "ReadByte"
	return b[0], err
}

type document struct {
	Text  string
	Inner struct{ Parts []string }
}

func (r *trial) text() string {
	text := make([]byte, r.IntN([]int{4, 40, 6000, 140_000}[min(r.IntN(12), r.IntN(4))]))
	for i := range text {
		text[i] = byte('a' + i*i/7%26)
	}
	return string(text)
}

func (r *trial) argument(t reflect.Type) any {
	switch t.String() {
	case "io.Reader", "io.Writer":
		r.stream, r.failed = &spy{r}, false
		if r.isRich {
			return richSpy{r.stream}
		}
		return r.stream
	case "int":
		return []int{8, 2, flate.BestSpeed, flate.NoCompression, flate.HuffmanOnly}[r.IntN(5)]
	case "[]uint8":
		return []byte(r.text())
	case "[]string":
		return []string{r.text(), `"`}
	case "[][]string":
		return [][]string{{r.text()}, {}}
	case "interface {}":
		return &document{Text: r.text()}
	case "reflect.Value":
		return reflect.ValueOf(&document{})
	case "xml.Token":
		return xml.CharData(r.text())
	case "xml.StartElement":
		return xml.StartElement{Name: xml.Name{Local: "a"}}
	case "*base32.Encoding":
		return base32.StdEncoding
	case "*base64.Encoding":
		return base64.StdEncoding
	}
	return reflect.Zero(t).Interface()
}

// call makes one call, and holds it to the table. It returns no results if the call panics, as any may.
func (r *trial) call(t *testing.T, name string, function reflect.Value) (results []reflect.Value) {
	var args []reflect.Value
	for param := range function.Type().Ins() {
		args = append(args, reflect.ValueOf(r.argument(param)))
	}
	r.calls, r.failedNow = nil, false
	func() {
		defer func() { _ = recover() }()
		results = function.Call(args)
	}()
	writes, ownsBuffer := r.Direction() == WriteMethod, !r.isRich || !Lists(r.Uses, FlushMethod)
	last := len(results) - 1
	isOK := last >= 0 && results[last].Type() == reflect.TypeFor[error]() && results[last].IsNil()
	for claim, isBroken := range map[string]bool{
		"calls only the listed methods":   slices.ContainsFunc(r.calls, func(method string) bool { return !Lists(r.Uses, method) }),
		"calls only its latest stream":    r.strayed,
		"is still":                        len(r.calls) > 0 && !Lists(r.Moves, name),
		"reports its own failure":         writes && r.failedNow && isOK,
		"stops":                           r.Stops && ownsBuffer && r.wroteAgain,
		"reports an earlier failure":      Lists(r.Reports, name) && ownsBuffer && r.failed && isOK,
		"counts no more than it is given": name == r.Direction() && len(results) == 2 && (results[0].CanInt() && (results[0].Int() < 0 || results[0].Int() > int64(args[0].Len()))),
		"takes all or fails":              name == WriteMethod && len(results) == 2 && isOK && results[0].Int() != int64(args[0].Len()),
	} {
		if isBroken {
			t.Fatalf("it is false that %s %s: it makes the calls %q, and returns %v", name, claim, r.calls, results)
		}
	}
	return results
}

// sample returns bytes that the decoders of a package make some progress with.
func sample(path string) []byte {
	var b bytes.Buffer
	wrappers := map[string]func() io.WriteCloser{
		"compress/gzip": func() io.WriteCloser { return gzip.NewWriter(&b) },
		"compress/zlib": func() io.WriteCloser { return zlib.NewWriter(&b) },
	}
	if wrappers[path] == nil {
		return []byte("BZh91AY&SY" + strings.Repeat("<a>6162,AB</a>\n", 400))
	}
	w := wrappers[path]()
	w.Write([]byte("text"))
	w.Close()
	return b.Bytes()
}

func TestTransformers(t *testing.T) {
	for _, transformer := range transformers {
		t.Run(transformer.Package+"."+transformer.Type, func(t *testing.T) {
			t.Parallel()
			moved, input, names := map[string]bool{}, sample(transformer.Package), strings.Fields(transformer.Makers)
			for seed := range 60 {
				r := &trial{Rand: rand.New(rand.NewPCG(uint64(seed), 1)), Transformer: transformer, input: input, isRich: seed%3 == 0}
				name := names[r.IntN(len(names))]
				made := r.call(t, name, reflect.ValueOf(makers[r.Package+"."+name]))
				moved[name] = moved[name] || len(r.calls) > 0
				if len(made) == 2 && !made[1].IsNil() {
					continue
				}
				wrapper := reflect.ValueOf(made[0].Interface())
				for range 12 {
					method := wrapper.Type().Method(r.IntN(wrapper.NumMethod()))
					r.call(t, method.Name, wrapper.Method(method.Index))
					moved[method.Name] = moved[method.Name] || len(r.calls) > 0
				}
			}
			for name := range strings.FieldsSeq(transformer.Moves) {
				if !moved[name] {
					t.Errorf("%s never calls its stream", name)
				}
			}
		})
	}
}

func TestStandInsHaveTheRealMethods(t *testing.T) {
	names := map[string]string{"net/http.MaxBytesReader": "maxBytesReader"}
	real := map[string]reflect.Type{"net/http.MaxBytesReader": reflect.TypeOf(http.MaxBytesReader(nil, nil, 0))}
	for _, transformer := range transformers {
		maker := transformer.Package + "." + strings.Fields(transformer.Makers)[0]
		for seed := uint64(0); real[maker] == nil && !token.IsExported(transformer.Type); seed++ {
			r := &trial{Rand: rand.New(rand.NewPCG(seed, 1)), Transformer: transformer, input: sample(transformer.Package)}
			names[maker], real[maker] = transformer.Type, reflect.TypeOf(r.call(t, strings.Fields(transformer.Makers)[0], reflect.ValueOf(makers[maker]))[0].Interface())
		}
	}
	var paths []string
	for maker := range maps.Keys(names) {
		paths = append(paths, maker[:strings.LastIndexByte(maker, '.')])
	}
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, paths...)
	if err != nil {
		t.Fatal(err)
	}
	for maker, name := range names {
		path, function, _ := strings.Cut(maker, ".")
		pkg := loaded[slices.IndexFunc(loaded, func(pkg *packages.Package) bool { return pkg.PkgPath == path })]
		standIn := types.NewPointer(StandIn(pkg.Types.Scope().Lookup(function).(*types.Func), name))
		var got, want []string
		for method := range types.NewMethodSet(standIn).Methods() {
			got = append(got, method.Obj().Name())
		}
		for method := range real[maker].Methods() {
			want = append(want, method.Name)
		}
		if real[maker].Elem().Name() != name || !slices.Equal(got, want) {
			t.Errorf("%s has the methods %v, but %s has %v", standIn, got, real[maker], want)
		}
	}
}
