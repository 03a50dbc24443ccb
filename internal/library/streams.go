package library

import (
	"go/token"
	"go/types"
	"slices"
	"strings"
	"sync"

	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
)

// A Wrapping says how a function is followed down to the stream or the buffer under it.
type Wrapping uint8

// The ways. The zero value is none.
const (
	_             Wrapping = iota
	BySource               // its source is short, and is executed
	ByModel                // see Function.StreamModel
	Copies                 // by its model, unless one of its streams has known code for CopyMethods
	FormatsString          // it returns the text of its operands
	FormatsWrite           // it writes that text to its first argument, in one call
	FormatsAppend          // it appends that text to its first argument
	WritesBinary           // it writes the bytes of its last argument to its first, in one call
	ReadsBinary            // it fills its last argument from its first, by a call of ReadFull
	UsesSession            // the records that it reads and writes are no steps on the connection under it
	Transforms             // see Transformer
)

// The functions and methods that following a stream needs by name.
const (
	ReadFull       = "io.ReadFull"
	ReadAtLeast    = "io.ReadAtLeast"
	SignedDigits   = "strconv.FormatInt"
	UnsignedDigits = "strconv.FormatUint"
	EndOfStream    = "EOF" // in the package of ReadFull
	ReadMethod     = "Read"
	WriteMethod    = "Write"
)

// CopyMethods are those by which the destination and the source of a copy may take it over.
var CopyMethods = [2]string{"ReadFrom", "WriteTo"}

var wrappings = func() map[string]Wrapping {
	table := map[string]Wrapping{
		"io.Copy": Copies, "io.CopyBuffer": Copies, "encoding/binary.Write": WritesBinary, "encoding/binary.Read": ReadsBinary,
	}
	for name := range strings.FieldsSeq("Close CloseWrite Handshake HandshakeContext") {
		table["(*crypto/tls.Conn)."+name] = UsesSession
	}
	for _, t := range transformers {
		for _, name := range t.functions() {
			table[name] = Transforms
		}
	}
	for _, suffix := range []string{"", "f", "ln"} {
		table["fmt.Sprint"+suffix], table["fmt.Fprint"+suffix], table["fmt.Append"+suffix] = FormatsString, FormatsWrite, FormatsAppend
	}
	for owner, names := range map[string]string{
		"bufio":                      "NewReader NewReaderSize NewWriter NewWriterSize NewReadWriter NewScanner",
		"(*bufio.Reader)":            "Reset reset",
		"(*bufio.Scanner)":           "Buffer Split",
		"(*bufio.Writer)":            "Available Buffered Flush Reset Size WriteByte WriteRune",
		"bytes":                      "NewBuffer NewBufferString NewReader",
		"(*bytes.Buffer)":            "Bytes Len Next Read ReadByte Reset String Truncate WriteTo empty",
		"(*bytes.Reader)":            "Len Read ReadByte Reset WriteTo",
		"io":                         "CopyN LimitReader MultiWriter NopCloser ReadAtLeast ReadFull TeeReader WriteString copyBuffer",
		"(*io.LimitedReader)":        "Read",
		"(*io.multiWriter)":          "Write WriteString",
		"(*io.teeReader)":            "Read",
		"net/textproto":              "NewConn NewReader NewWriter",
		"(*net/textproto.Writer)":    "DotWriter PrintfLine closeDot",
		"(*net/textproto.dotWriter)": "Close Write",
		"(*net/textproto.Reader)":    "DotReader closeDot",
		"strings":                    "NewReader",
		"(*strings.Builder)":         "Len Reset",
		"(*strings.Reader)":          "Len Read ReadByte Reset WriteTo",
	} {
		for name := range strings.FieldsSeq(names) {
			table[owner+"."+name] = BySource
		}
	}
	return table
}()

// Wrapping returns how the function is followed down to its stream.
func (f Function) Wrapping() Wrapping {
	if wrappings[f.Name] == 0 && stdmodel.HasStream(f.Name) {
		return ByModel
	}
	return wrappings[f.Name]
}

// HasOpenWrappers reports whether a package has wrappers or buffers whose fields are followed exactly.
func HasOpenWrappers(path string) bool {
	return slices.Contains([]string{"bufio", "bytes", "io", "strings"}, path)
}

// IsUnwrapped reports whether a function returns its argument if that is a wrapper of the type that it makes.
func IsUnwrapped(name string) bool {
	return name == "bufio.NewReaderSize" || name == "bufio.NewWriterSize"
}

// IsMadeByModels reports whether a method is one of those that a wrapper's model calls on the stream.
func IsMadeByModels(method string) bool { return Lists("Read ReadRune UnreadRune Write", method) }

// StreamModel returns the model that makes the function's calls of its stream.
func (f Function) StreamModel() stdmodel.Model { return stdmodel.LookupStream(f.Name) }

// IsBigEndian tells the two byte orders apart. The second result is false for any other type.
func IsBigEndian(order types.Type) (big, known bool) {
	name := order.String()
	return name == "encoding/binary.bigEndian", name == "encoding/binary.bigEndian" || name == "encoding/binary.littleEndian"
}

var streamMethods = func() map[string]*types.Func {
	pkg, methods := types.NewPackage("io", "io"), map[string]*types.Func{}
	variable := func(t types.Type) *types.Var { return types.NewParam(token.NoPos, pkg, "", t) }
	declare := func(iface, method string, data types.Type) {
		named := types.NewNamed(types.NewTypeName(token.NoPos, pkg, iface, nil), nil, nil)
		results := types.NewTuple(variable(types.Typ[types.Int]), variable(types.Universe.Lookup("error").Type()))
		methods[method] = types.NewFunc(token.NoPos, pkg, method, types.NewSignatureType(variable(named), nil, nil, types.NewTuple(variable(data)), results, false))
		named.SetUnderlying(types.NewInterfaceType([]*types.Func{methods[method]}, nil).Complete())
	}
	declare("Reader", ReadMethod, types.NewSlice(types.Typ[types.Byte]))
	declare("Writer", WriteMethod, types.NewSlice(types.Typ[types.Byte]))
	declare("StringWriter", "WriteString", types.Typ[types.String])
	return methods
}()

// FlushResponse returns the method of http.Flusher.
var FlushResponse = sync.OnceValue(func() *types.Func {
	pkg := types.NewPackage("net/http", "http")
	named := types.NewNamed(types.NewTypeName(token.NoPos, pkg, "Flusher", nil), nil, nil)
	method := types.NewFunc(token.NoPos, pkg, FlushMethod, types.NewSignatureType(types.NewParam(token.NoPos, pkg, "", named), nil, nil, nil, nil, false))
	named.SetUnderlying(types.NewInterfaceType([]*types.Func{method}, nil).Complete())
	return method
})

// StreamMethod returns the method of this name that an interface of package io has, or nil. A program need not import io.
func StreamMethod(name string) *types.Func { return streamMethods[name] }

// FitsStreamMethod reports false for a method that has only the name of a stream's, as Header.Write has.
func FitsStreamMethod(method *types.Func) bool {
	usual := streamMethods[method.Name()]
	return usual == nil || types.Identical(usual.Type(), method.Type())
}

// IsOtherStreamMethod reports whether a method, given by its full name, is one that a wrapper may call on its
// stream, and is none of those that StreamMethod returns.
func IsOtherStreamMethod(fullName string) bool {
	_, name, _ := strings.Cut(fullName, ").")
	return slices.Contains(CopyMethods[:], name) || streamMethods[name] != nil && streamMethods[name].FullName() != fullName
}

// StaysInMemory reports whether a wrapper only formats text, or works on a buffer.
func (f Function) StaysInMemory() bool {
	path, _ := splitName(f.Name)
	return f.Wrapping() == FormatsString || f.Wrapping() == FormatsAppend || path == "bytes" || path == "strings"
}
