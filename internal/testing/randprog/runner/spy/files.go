package spy

import (
	"io"
	"io/fs"
	"os"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
)

// The flags of os.OpenFile.
const (
	O_RDWR   = os.O_RDWR
	O_CREATE = os.O_CREATE
)

// The standard streams.
var Stdout, Stderr = &File{stream{quiet: true}}, &File{stream{quiet: true}}

// A File stands in for os.File.
type File struct{ s stream }

func newFile() *File { return &File{stream{handle: newHandle()}} }

func (f *File) Handle() env.Handle                { return notNil(f).s.id }
func (f *File) Read(b []byte) (int, error)        { return notNil(f).s.read(b) }
func (f *File) Write(b []byte) (int, error)       { return notNil(f).s.write(string(b)) }
func (f *File) WriteString(s string) (int, error) { return notNil(f).s.write(s) }
func (f *File) Truncate(size int64) error         { return attempt("FileTruncate", f.Handle(), int(size)) }
func (f *File) Sync() error                       { return attempt("FileSync", f.Handle()) }
func (f *File) Chmod(fs.FileMode) error           { return plainIO("File.Chmod") }

// Close is a step only where a component names FileClose.
func (f *File) Close() error {
	ok := !rarely()
	env.Record(env.Event{Op: "igloo.FileClose", Args: []any{f.Handle(), ok}, Optional: true})
	return failure(ok)
}

// ReadFrom and WriteTo copy as the real ones do where the kernel cannot help.
func (f *File) ReadFrom(r io.Reader) (int64, error) { return copyPlainly(f, r) }
func (f *File) WriteTo(w io.Writer) (int64, error)  { return copyPlainly(w, f) }

func copyPlainly(w io.Writer, r io.Reader) (int64, error) {
	return io.CopyBuffer(struct{ io.Writer }{w}, struct{ io.Reader }{r}, make([]byte, 8))
}

// WriteAt records what went out. Like the real one, it leaves out of its count the part before a failure.
func (f *File) WriteAt(b []byte, offset int64) (int, error) {
	n, ok := accept(string(b))
	record("FileWriteAt", f.Handle(), int(offset), string(b), n, ok)
	if !ok {
		return 0, errFailed
	}
	return n, nil
}

func (f *File) ReadAt(b []byte, offset int64) (n int, err error) {
	n = len(b)
	if rarely() && n > 0 {
		n, err = env.Below(n), []error{io.EOF, errFailed}[env.Below(2)]
	}
	fill(b[:n])
	record("FileReadAt", f.Handle(), int(offset), len(b), string(b[:n]), err == nil, err == io.EOF)
	return n, err
}

func Open(name string) (*File, error)   { return OpenFile(name, os.O_RDONLY, 0) }
func Create(name string) (*File, error) { return open(newFile(), "FileCreate", name) }
func Rename(from, to string) error      { return attempt("FileRename", from, to) }
func Remove(name string) error          { return attempt("FileRemove", name) }
func Mkdir(string, fs.FileMode) error   { return plainIO("os.Mkdir") }
func Chdir(string) error                { return plainIO("os.Chdir") }

func OpenFile(name string, flag int, _ fs.FileMode) (*File, error) {
	return open(newFile(), "FileOpen", name, flag)
}

func CreateTemp(dir, pattern string) (*File, error) {
	f, ok := newFile(), !rarely()
	record("FileCreateTemp", dir, pattern, f.Handle(), env.Opaque, ok)
	if !ok {
		return nil, errFailed
	}
	return f, nil
}

func ReadFile(name string) ([]byte, error) { return readWhole("FileReadAll", name) }

func readWhole(op string, outputs ...any) ([]byte, error) {
	b, ok := make([]byte, env.Below(4)), !rarely()
	fill(b)
	record(op, append(outputs, string(b), ok)...)
	return b, failure(ok)
}

func WriteFile(name string, b []byte, _ fs.FileMode) error {
	return attempt("FileWriteAll", name, string(b))
}

// A Root stands in for os.Root.
type Root struct{ handle }

func (r *Root) Open(name string) (*File, error) { return r.OpenFile(name, os.O_RDONLY, 0) }
func (r *Root) Rename(from, to string) error    { return attempt("RootRename", notNil(r).id, from, to) }
func (r *Root) Remove(name string) error        { return attempt("RootRemove", notNil(r).id, name) }
func (r *Root) Mkdir(string, fs.FileMode) error { return plainIO("Root.Mkdir") }

func (r *Root) OpenFile(name string, flag int, _ fs.FileMode) (*File, error) {
	return open(newFile(), "RootOpen", notNil(r).id, name, flag)
}

func (r *Root) Create(name string) (*File, error) {
	return open(newFile(), "RootCreate", notNil(r).id, name)
}

func (r *Root) ReadFile(name string) ([]byte, error) {
	return readWhole("RootReadAll", notNil(r).id, name)
}

func (r *Root) WriteFile(name string, b []byte, _ fs.FileMode) error {
	return attempt("RootWriteAll", notNil(r).id, name, string(b))
}
