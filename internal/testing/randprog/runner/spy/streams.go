package spy

import (
	"io"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
)

// alphabet has the bytes that programs branch on.
const alphabet = "QQ\x00\x01\x02a7\n"

// A stream is the reading and writing that connections, files and responses share.
type stream struct {
	handle
	tally
	quiet bool // it is a standard stream, whose use is not observed
	loose bool // it takes every liberty that io.Reader allows, as a file or a socket does not
}

// anyStream is a reader and writer whose type the checker cannot know.
type anyStream struct{ s stream }

func newStream(count *int) *anyStream {
	return &anyStream{stream{handle: newHandle(), tally: tally{count}, loose: true}}
}

func (a *anyStream) Handle() env.Handle                { return a.s.id }
func (a *anyStream) Read(b []byte) (int, error)        { return a.s.read(b) }
func (a *anyStream) Write(b []byte) (int, error)       { return a.s.write(string(b)) }
func (a *anyStream) WriteString(s string) (int, error) { return a.s.write(s) }

// accept decides how much of a write goes out.
func accept(data string) (n int, ok bool) {
	if rarely() {
		return env.Below(max(len(data), 1)), false
	}
	return len(data), true
}

func (s *stream) write(data string) (int, error) {
	if s.quiet {
		return len(data), nil
	}
	n, ok := accept(data)
	record("StreamWrite", s.id, data, n, ok)
	s.bump()
	return n, failure(ok)
}

func fill(b []byte) {
	for i := range b {
		b[i] = alphabet[env.Below(len(alphabet))]
	}
}

// deliver is a read that is not recorded.
func (s *stream) deliver(b []byte) (n int, err error) {
	if rarely() {
		err = []error{io.EOF, io.EOF, errFailed}[env.Below(3)]
	}
	b = b[:min(len(b), 4)]
	switch {
	case s.loose:
		fill(b) // also beyond the count
		n = env.Below(len(b) + 1)
	case err == nil && len(b) > 0:
		n = 1 + env.Below(len(b))
		fill(b[:n])
	}
	s.bump()
	return n, err
}

func (s *stream) read(b []byte) (int, error) {
	n, err := s.deliver(b)
	record("StreamRead", s.id, len(b), string(b[:n]), err == nil)
	return n, err
}

// streamOf returns the stream that a reader is, or nil if it is anything else, such as a wrapper that embeds one.
func streamOf(r io.Reader) *stream {
	switch r := r.(type) {
	case *anyStream:
		return &r.s
	case *File:
		return &notNil(r).s
	case *TCPConn:
		return &notNil(r).s
	case *UDPConn:
		return &notNil(r).s
	case *TLSConn:
		return &notNil(r).s
	}
	return nil
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(b []byte) (int, error) { return f(b) }

// ReadFull is one step on a handle. On any other reader it is the steps that the reader takes.
func ReadFull(r io.Reader, b []byte) (int, error) {
	s := streamOf(r)
	if s == nil {
		return io.ReadFull(r, b)
	}
	n, err := io.ReadFull(readerFunc(s.deliver), b)
	record("StreamReadFull", s.id, len(b), string(b[:n]), err == nil)
	return n, err
}

// ReadAll is one step on a handle, as ReadFull is.
func ReadAll(r io.Reader) ([]byte, error) {
	s := streamOf(r)
	if s == nil {
		return io.ReadAll(r)
	}
	b, err := io.ReadAll(readerFunc(s.deliver))
	record("StreamReadAll", s.id, string(b), err == nil)
	return b, err
}
