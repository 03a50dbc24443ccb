package library

// BenignSignatures returns the signatures with which a method of this name is assumed to do no I/O, where its receiver's
// type is unknown. The name alone says too little: a logger has an Error(string), and a socket a Close(code int, reason string).
func BenignSignatures(method string) []string { return benignSignatures[method] }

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

	"RowsAffected": {"() int64, error"},
	"LastInsertId": {"() int64, error"},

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

// ReflectedMethods turn a value into text or back. Libraries look for them by reflection.
const ReflectedMethods = `Error String GoString Format LogValue IsZero
	MarshalJSON MarshalText MarshalBinary AppendText AppendBinary GobEncode MarshalXML MarshalXMLAttr
	UnmarshalJSON UnmarshalText UnmarshalBinary GobDecode UnmarshalXML UnmarshalXMLAttr`
