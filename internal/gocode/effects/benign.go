package effects

import (
	"go/types"
	"slices"
	"strings"
)

// benignSignatures lists the methods that are assumed to do no I/O where their receiver's type is unknown.
// The name alone says too little: a logger has an Error(string), and a socket a Close(code int, reason string).
var benignSignatures = map[string][]string{
	"Close":            {"() error", "()"},
	"SetDeadline":      {"(time.Time) error"},
	"SetReadDeadline":  {"(time.Time) error"},
	"SetWriteDeadline": {"(time.Time) error"},
	"LocalAddr":        {"() net.Addr"},
	"RemoteAddr":       {"() net.Addr"},
	"Addr":             {"() net.Addr"},
	"Network":          {"() string"},

	"Deadline": {"() time.Time, bool"},
	"Done":     {"() <-chan struct{}"},
	"Err":      {"() error"},
	"Value":    {"(any) any", "() database/sql/driver.Value, error"},

	"Error":     {"() string"},
	"Unwrap":    {"() error", "() []error"},
	"Is":        {"(error) bool"},
	"As":        {"(any) bool"},
	"Timeout":   {"() bool"},
	"Temporary": {"() bool"},

	"Int63":  {"() int64"}, // of a source of math/rand
	"Uint64": {"() uint64"},

	"String":           {"() string"},
	"GoString":         {"() string"},
	"Format":           {"(fmt.State, int32)"},
	"LogValue":         {"() log/slog.Value"},
	"IsZero":           {"() bool"},
	"MarshalJSON":      {"() []uint8, error"},
	"MarshalText":      {"() []uint8, error"},
	"MarshalBinary":    {"() []uint8, error"},
	"GobEncode":        {"() []uint8, error"},
	"AppendText":       {"([]uint8) []uint8, error"},
	"AppendBinary":     {"([]uint8) []uint8, error"},
	"MarshalXML":       {"(*encoding/xml.Encoder, encoding/xml.StartElement) error"},
	"MarshalXMLAttr":   {"(encoding/xml.Name) encoding/xml.Attr, error"},
	"UnmarshalJSON":    {"([]uint8) error"},
	"UnmarshalText":    {"([]uint8) error"},
	"UnmarshalBinary":  {"([]uint8) error"},
	"GobDecode":        {"([]uint8) error"},
	"UnmarshalXML":     {"(*encoding/xml.Decoder, encoding/xml.StartElement) error"},
	"UnmarshalXMLAttr": {"(encoding/xml.Attr) error"},
}

// reflectedMethods turn a value into text or back. Libraries look for them by reflection.
var reflectedMethods = []string{
	"Error", "String", "GoString", "Format", "LogValue", "IsZero",
	"MarshalJSON", "MarshalText", "MarshalBinary", "AppendText", "AppendBinary", "GobEncode", "MarshalXML", "MarshalXMLAttr",
	"UnmarshalJSON", "UnmarshalText", "UnmarshalBinary", "GobDecode", "UnmarshalXML", "UnmarshalXMLAttr",
}

// Benign reports whether a method of this name is benign, provided that it has the usual signature.
func Benign(method string) bool { return benignSignatures[method] != nil || method == OfType }

// BenignMethod reports whether a method is assumed to do no I/O where its receiver's type is unknown.
func BenignMethod(method *types.Func) bool { return Benign(method.Name()) && !isUnusual(method) }

// IsCancel reports whether a function type is one of package context's, whose unknown values are benign too.
func IsCancel(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == "context"
}

// isUnusual reports whether a method has a benign name and another signature.
func isUnusual(method *types.Func) bool {
	usual := benignSignatures[method.Name()]
	if usual == nil {
		return false
	}
	signature := method.Signature()
	text := strings.TrimSpace("(" + spell(signature.Params()) + ") " + spell(signature.Results()))
	return !slices.Contains(usual, text)
}

var spellings = strings.NewReplacer("[]byte", "[]uint8", "rune", "int32", "interface{}", "any")

// spell writes a list of types in one of the ways that Go allows for each.
func spell(list *types.Tuple) string {
	var texts []string
	for v := range list.Variables() {
		texts = append(texts, spellings.Replace(types.TypeString(types.Unalias(v.Type()), nil)))
	}
	return strings.Join(texts, ", ")
}
