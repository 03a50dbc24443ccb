package models

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"
)

func init() {
	anError = errBroken
	callMethod = func(any, string, any) func() (int64, error) { return nil } // no spy takes a copy over
	accessField = func(v any, path string, value any) any {
		at := reflect.ValueOf(v).Elem().FieldByName(path)
		at = reflect.NewAt(at.Type(), at.Addr().UnsafePointer()).Elem()
		if value != nil {
			at.Set(reflect.ValueOf(value))
		}
		return at.Interface()
	}
}

func testedAsCopies() []string {
	return strings.Fields(`io.Copy io.CopyBuffer io.ReadAll io/ioutil.ReadAll (*bufio.Writer).ReadFrom (*bufio.Reader).WriteTo (*bytes.Buffer).ReadFrom
		(*os.File).ReadFrom (*os.File).WriteTo (*net.TCPConn).ReadFrom (*net.TCPConn).WriteTo fmt.Fscan fmt.Fscanf fmt.Fscanln
		net/http.MaxBytesReader (*net/http.maxBytesReader).Read net/http.NewResponseController (*net/http.ResponseController).Flush
		(*net/http.ResponseController).EnableFullDuplex (*net/http.ResponseController).SetReadDeadline (*net/http.ResponseController).SetWriteDeadline
		(*bufio.Reader).Peek (*bufio.Reader).Read (*bufio.Reader).ReadByte (*bufio.Reader).ReadBytes (*bufio.Reader).ReadSlice (*bufio.Reader).ReadString`)
}

// choosing makes the models take buffers that hold any read of a spy, and answer each question as the function says.
func choosing(t *testing.T, answer func() bool) {
	earlier := choose
	t.Cleanup(func() { choose = earlier })
	choose = func(value any) {
		switch value := value.(type) {
		case *string:
			*value = "0123456789"
		case *bool:
			*value = answer()
		}
	}
}

func either[F any](modelled bool, model, real F) F {
	if modelled {
		return model
	}
	return real
}

func TestModelsOfCopies(t *testing.T) {
	var takesGiven bool
	choosing(t, func() bool { return takesGiven })
	newResult = func(string) any { return http.MaxBytesReader(nil, nil, 99) }
	for name, run := range map[string]func(s *spy, modelled bool) string{
		"io.Copy": func(s *spy, modelled bool) string {
			if modelled {
				return fmt.Sprint(copyStream(s, s))
			}
			return fmt.Sprint(io.Copy(s, s))
		},
		"io.CopyBuffer": func(s *spy, modelled bool) string {
			buf := make([]byte, 3)
			if modelled {
				takesGiven = true
				defer func() { takesGiven = false }()
				return fmt.Sprint(copyThrough(s, s, buf)) + string(buf)
			}
			return fmt.Sprint(io.CopyBuffer(s, s, buf)) + string(buf)
		},
		"io.ReadAll": func(s *spy, modelled bool) string {
			return fmt.Sprint(either(modelled, func(r io.Reader) ([]byte, error) { return readAll(r) }, io.ReadAll)(s))
		},
		"bufio.Writer": func(s *spy, modelled bool) string {
			w := bufio.NewWriterSize(s, 8)
			w.WriteString("held")
			readFrom := either(modelled, func(r io.Reader) (int64, error) { return bufferedReadFrom(w, r) }, w.ReadFrom)
			return fmt.Sprint(readFrom(s)) + fmt.Sprint(readFrom(s)) + fmt.Sprint(w.Flush())
		},
		"bufio.Reader": func(s *spy, modelled bool) string {
			r := bufio.NewReaderSize(s, 16)
			r.ReadByte()
			writeTo := either(modelled, func(w io.Writer) (int64, error) { return bufferedWriteTo(r, w) }, r.WriteTo)
			return fmt.Sprint(writeTo(s)) + fmt.Sprint(r.ReadString('x'))
		},
		"bytes.Buffer": func(s *spy, modelled bool) string {
			b := bytes.NewBufferString("held")
			b.ReadByte()
			return fmt.Sprint(either(modelled, func(r io.Reader) (int64, error) { return bufferReadFrom(b, r) }, b.ReadFrom)(s)) + b.String()
		},
		"http.MaxBytesReader": func(s *spy, modelled bool) (seen string) {
			w, body, limit := httptest.NewRecorder(), io.NopCloser(s), int64(s.IntN(20)-1)
			read := http.MaxBytesReader(w, body, limit).Read
			if modelled {
				l := newMaxBytesReader(w, body, limit)
				read = func(p []byte) (int, error) { return maxBytesRead(l, p) }
			}
			for size := range 9 {
				p := make([]byte, size)
				n, err := read(p)
				seen += fmt.Sprint(p, n, err == nil, err == io.EOF)
			}
			return seen
		},
	} {
		for seed := range uint64(trials) {
			model, real := newSpy(seed, "some text that takes several reads"), newSpy(seed, "some text that takes several reads")
			if got, want := run(model, true), run(real, false); got != want || !slices.Equal(model.calls, real.calls) {
				t.Fatalf("%s: the model gives %s after %q, and the library %s after %q", name, got, model.calls, want, real.calls)
			}
		}
	}
}

// A file and a connection choose their own sizes, so only the bytes and the outcomes are compared.
func TestCopiesOfHandles(t *testing.T) {
	choosing(t, func() bool { return false })
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, modelled := range []bool{true, false} {
		name := filepath.Join(t.TempDir(), "f")
		in, err := os.Create(name)
		check(err)
		defer in.Close()
		out, err := os.Open(name)
		check(err)
		defer out.Close()
		l, err := net.Listen("tcp", "127.0.0.1:0")
		check(err)
		defer l.Close()
		client, err := net.Dial("tcp", l.Addr().String())
		check(err)
		server, err := l.Accept()
		check(err)
		defer server.Close()
		for _, ends := range [][2]io.ReadWriteCloser{{in, out}, {client, server}} {
			readFrom := either(modelled, func(r io.Reader) (int64, error) { return copyStream(ends[0], r) }, ends[0].(io.ReaderFrom).ReadFrom)
			writeTo := either(modelled, func(w io.Writer) (int64, error) { return copyOut(ends[1], w) }, ends[1].(io.WriterTo).WriteTo)
			sent, failure := readFrom(iotest.TimeoutReader(strings.NewReader("text")))
			ends[0].Close()
			var got strings.Builder
			if n, err := writeTo(&got); sent != 4 || failure == nil || n != 4 || err != nil || got.String() != "text" {
				t.Errorf("%T, modelled %v: %d, %v in, and %q, %v out", ends[0], modelled, sent, failure, &got, err)
			}
		}
	}
}

// The model makes the reads that the real method made, and its test must then hold of the real results and the real buffer.
func TestModelsOfBufferedReads(t *testing.T) {
	var replayed *replay
	choosing(t, func() bool { return len(replayed.chunks) > 0 })
	models := map[string]any{
		"Peek": bufferedPeek, "Read": bufferedRead, "ReadByte": bufferedReadByte,
		"ReadBytes": bufferedReadBytes, "ReadSlice": bufferedReadBytes, "ReadString": bufferedReadString,
	}
	names := strings.Fields("Peek Read ReadByte ReadBytes ReadSlice ReadString")
	for seed := range uint64(trials / 5) {
		s := newSpy(seed, "\x01a line\x01\x02 and one that does not fit the buffer\x03\x04\x05 end")
		real := bufio.NewReaderSize(s, 16)
		for range 6 {
			name, twin, before := names[s.IntN(len(names))], *real, len(s.calls)
			*field[[]byte](&twin, "buf") = slices.Clone(*field[[]byte](real, "buf"))
			method := reflect.ValueOf(real).MethodByName(name)
			args := drawArguments(s.Rand, method.Type())
			for i := range args {
				args[i] = args[i].Convert(method.Type().In(i))
			}
			results := method.Call(args)
			replayed = &replay{s.calls[before:]}
			*field[reader](&twin, "rd") = replayed
			test := reflect.ValueOf(models[name]).Call(slices.Insert(args, 0, reflect.ValueOf(&twin)))[0]
			twin = *real
			if !test.Call(results)[0].Bool() {
				t.Fatalf("%s%v returns %q after %q, which its model rules out", name, interfaces(args), interfaces(results), s.calls)
			}
		}
	}
}

type replay struct{ chunks []string }

func (r *replay) Read(b []byte) (int, error) {
	n := copy(b, strings.TrimPrefix(r.chunks[0], "read "))
	r.chunks = r.chunks[1:]
	return n, nil
}

type runeSpy struct {
	*spy
	*strings.Reader
}

func (s runeSpy) Read(b []byte) (int, error) { return s.spy.Read(b) }

// Scanning reads a stream by its runes if it has them, and else by Read, as the model does.
func TestModelOfScanning(t *testing.T) {
	turns := 0
	choosing(t, func() bool { turns--; return turns >= 0 })
	defer func(earlier func(any, string, any) func() (int64, error)) { callMethod = earlier }(callMethod)
	callMethod = func(v any, name string, _ any) func() (int64, error) {
		return either(reflect.ValueOf(v).MethodByName(name).IsValid(), func() (int64, error) { return 0, nil }, nil)
	}
	ownWork = func() error { return nil }
	for i, scan := range []func(io.Reader){
		func(r io.Reader) { fmt.Fscan(r, new(int)) }, func(r io.Reader) { fmt.Fscanln(r, new(int)) }, func(r io.Reader) { fmt.Fscanf(r, "%d", new(int)) },
		func(r io.Reader) { turns = 1; scanReads(r) },
	} {
		plain, rich := newSpy(1, "12 3"), runeSpy{newSpy(1, "12 3"), strings.NewReader("12 3")}
		scan(plain)
		scan(rich)
		if len(plain.calls) == 0 || len(rich.calls) > 0 || rich.Len() == 4 {
			t.Errorf("scanner %d makes the calls %q of a plain reader, and %q of one with runes", i, plain.calls, rich.calls)
		}
	}
}

// A controller flushes a response that can, and otherwise only returns an error.
func TestModelsOfController(t *testing.T) {
	var refuses bool
	choosing(t, func() bool { return refuses })
	newResult = func(string) any { return new(http.ResponseController) }
	for _, refuses = range []bool{false, true} {
		model, real := httptest.NewRecorder(), httptest.NewRecorder()
		modelled := newController(model)
		controller := http.NewResponseController(either[http.ResponseWriter](refuses, struct{ http.ResponseWriter }{real}, real))
		controllerSet(modelled)
		controller.SetReadDeadline(time.Time{})
		controller.SetWriteDeadline(time.Time{})
		controller.EnableFullDuplex()
		if model.Flushed || real.Flushed || (controllerFlush(modelled) == nil) != (controller.Flush() == nil) || model.Flushed != real.Flushed {
			t.Errorf("where it refuses is %v, the model has flushed: %v, and the library: %v", refuses, model.Flushed, real.Flushed)
		}
	}
}
