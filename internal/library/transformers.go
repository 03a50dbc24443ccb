package library

import (
	"go/types"
	"slices"
	"strings"
)

// A Transformer is a wrapper that changes the bytes which pass through it, as a compressor or an encoder does.
// Each of its moving methods is any number of calls of its stream, with unknown bytes. One that returns an error
// returns one if a write of that call has failed.
//
// Lists are separated by spaces. A path of fields leads through structs, pointers and the first element of a slice.
// It leads through an interface to the bufio.Reader or bufio.Writer that the wrapper has put there.
// An unexported type has the fields of its StandIn.
type Transformer struct {
	Package, Type string
	Makers        string // the functions that return a new one
	Stream        string // the path of its stream
	Failure       string // the path of a field that holds an error
	Uses          string // the methods that it may call on its stream, with Read or Write first
	Moves         string // its methods, and makers, that call the stream
	Still         string // those that do not, though their summaries may say so
	Stops         bool   // it makes no write after one that has failed
	Reports       string // the methods that return an error ever after such a write
	Hooks         string // the fields that must be nil, since code in them could replace the stream
}

// ResetMethod gives a transformer another stream, and makes it as good as new.
const ResetMethod = "Reset"

// The methods by which a transformer that buffers uses a stream which has a buffer of its own.
const (
	WriteStringMethod = "WriteString"
	FlushMethod       = "Flush"
	ReadByteMethod    = "ReadByte"
)

// NewBuffered names the functions whose results a path may lead through, by the method that the stream is used by.
var NewBuffered = map[string]string{ReadMethod: "bufio.NewReader", WriteMethod: "bufio.NewWriter"}

// Transformers returns all of them.
func Transformers() []Transformer { return slices.Clone(transformers) }

var transformers = func() []Transformer {
	const (
		compresses = "Write Flush Close"
		buffers    = "Write WriteString WriteByte Flush"
		reads      = "Read ReadByte"
	)
	all := []Transformer{
		{Package: "compress/gzip", Type: "Writer", Makers: "NewWriter NewWriterLevel", Stream: "w", Failure: "err",
			Uses: "Write WriteString", Moves: compresses, Still: "Reset", Stops: true, Reports: compresses},
		{Package: "compress/zlib", Type: "Writer", Makers: "NewWriter NewWriterLevel NewWriterLevelDict", Stream: "w", Failure: "err",
			Uses: "Write", Moves: compresses, Still: "Reset", Stops: true, Reports: compresses},
		{Package: "compress/flate", Type: "Writer", Makers: "NewWriter NewWriterDict", Stream: "d.w.writer", Failure: "d.err",
			Uses: "Write", Moves: compresses, Still: "Reset", Stops: true, Reports: "Flush Close"},
		{Package: "compress/lzw", Type: "Writer", Makers: "NewWriter", Stream: "w.wr", Failure: "err",
			Uses: buffers, Moves: "Write Close", Still: "Reset", Stops: true},
		{Package: "encoding/csv", Type: "Writer", Makers: "NewWriter", Stream: "w.wr", Failure: "w.err",
			Uses: buffers, Moves: "Write WriteAll Flush", Still: "Error", Stops: true, Reports: "Write WriteAll Error"},
		{Package: "encoding/xml", Type: "Encoder", Makers: "NewEncoder", Stream: "p.w.wr", Failure: "p.w.err",
			Uses: buffers, Moves: "Encode EncodeElement EncodeToken Flush Close", Stops: true, Reports: "Encode EncodeElement Flush"},
		{Package: "encoding/gob", Type: "Encoder", Makers: "NewEncoder", Stream: "w", Failure: "err", Uses: "Write", Moves: "Encode EncodeValue"},
		{Package: "encoding/hex", Type: "encoder", Makers: "NewEncoder", Stream: "w", Failure: "err",
			Uses: "Write", Moves: "Write", Stops: true, Reports: "Write"},

		{Package: "compress/gzip", Type: "Reader", Makers: "NewReader", Stream: "r.rd", Failure: "err",
			Uses: reads, Moves: "NewReader Read Reset", Still: "Close"},
		{Package: "compress/zlib", Type: "reader", Makers: "NewReader NewReaderDict", Stream: "r.rd", Failure: "err",
			Uses: reads, Moves: "NewReader NewReaderDict Read Reset", Still: "Close"},
		{Package: "compress/flate", Type: "decompressor", Makers: "NewReader NewReaderDict", Stream: "r.rd", Failure: "err",
			Uses: reads, Moves: "Read", Still: "Close Reset"},
		{Package: "compress/lzw", Type: "Reader", Makers: "NewReader", Stream: "r.rd", Failure: "err", Uses: reads, Moves: "Read", Still: "Close Reset"},
		{Package: "compress/bzip2", Type: "reader", Makers: "NewReader", Stream: "r.rd", Failure: "err", Uses: reads, Moves: "Read"},
		{Package: "encoding/csv", Type: "Reader", Makers: "NewReader", Stream: "r.rd", Failure: "r.err", Uses: "Read", Moves: "Read ReadAll"},
		{Package: "encoding/xml", Type: "Decoder", Makers: "NewDecoder", Stream: "r.rd", Failure: "err",
			Uses: reads, Moves: "Decode DecodeElement RawToken Skip Token", Hooks: "CharsetReader t"},
		{Package: "encoding/gob", Type: "Decoder", Makers: "NewDecoder", Stream: "r", Failure: "err", Uses: "Read", Moves: "Decode DecodeValue"},
		{Package: "encoding/hex", Type: "decoder", Makers: "NewDecoder", Stream: "r", Failure: "err", Uses: "Read", Moves: "Read"},
	}
	for _, path := range []string{"encoding/base32", "encoding/base64"} {
		all = append(all,
			Transformer{Package: path, Type: "encoder", Makers: "NewEncoder", Stream: "w", Failure: "err",
				Uses: "Write", Moves: "Write Close", Stops: true, Reports: "Write Close"},
			Transformer{Package: path, Type: "decoder", Makers: "NewDecoder", Stream: "r", Failure: "err", Uses: "Read", Moves: "Read"})
	}
	return all
}()

// Lists reports whether one of a transformer's lists has a name.
func Lists(list, name string) bool { return slices.Contains(strings.Fields(list), name) }

// Direction returns the method by which the transformer mainly uses its stream: ReadMethod or WriteMethod.
func (t Transformer) Direction() string { return strings.Fields(t.Uses)[0] }

func (t Transformer) receiver() string { return "(*" + t.Package + "." + t.Type + ")." }

// functions returns the full names of its makers and of its listed methods.
func (t Transformer) functions() (names []string) {
	for name := range strings.FieldsSeq(t.Makers + " " + t.Moves + " " + t.Still) {
		if Lists(t.Makers, name) {
			names = append(names, t.Package+"."+name)
		} else {
			names = append(names, t.receiver()+name)
		}
	}
	return names
}

// Transformer returns the one that the function makes, or is any method of.
func (f Function) Transformer() (Transformer, bool) {
	for _, t := range transformers {
		name, isInPackage := strings.CutPrefix(f.Name, t.Package+".")
		if strings.HasPrefix(f.Name, t.receiver()) || isInPackage && Lists(t.Makers, name) {
			return t, true
		}
	}
	return Transformer{}, false
}

// HoldsTransformer reports whether a value of t is a transformer, or has one as a field or an element.
func HoldsTransformer(t types.Type) bool {
	switch under := t.Underlying().(type) {
	case *types.Array:
		return HoldsTransformer(under.Elem())
	case *types.Struct:
		named, _ := types.Unalias(t).(*types.Named)
		return named != nil && named.Obj().Pkg() != nil && slices.ContainsFunc(transformers, func(one Transformer) bool {
			return one.Type == named.Obj().Name() && one.Package == named.Obj().Pkg().Path()
		}) || slices.ContainsFunc(slices.Collect(under.Fields()), func(field *types.Var) bool { return HoldsTransformer(field.Type()) })
	}
	return false
}

// IsKeptUp reports whether a field of a package lies on a path of a transformer, or is what is left of the limit of a body.
func IsKeptUp(path, field string) bool {
	return path == "net/http" && field == "n" || slices.ContainsFunc(transformers, func(t Transformer) bool {
		return t.Package == path && slices.Contains(strings.Split(t.Stream+"."+t.Failure, "."), field)
	})
}
