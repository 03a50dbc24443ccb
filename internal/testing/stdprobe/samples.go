package stdprobe

import (
	"bytes"
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"encoding/asn1"
	"encoding/gob"
	"encoding/json"
	"io"
	"iter"
	"log/slog"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"
)

// plainTypes are those of the data that an empty interface gets.
var plainTypes = append(typesOf(0, "", 0.5, true, uint8(0), 1i, []byte{}, []uint16{}, []any{}, []*Record{}, map[string]any{}, Record{}, [2]*int{},
	new(error), make(chan *int), func(*Record) *Record { return nil }, iter.Seq[*int](nil), slog.Attr{}), destinations...)

// destinations are the types among them that a decoder fills.
var destinations = typesOf(new(int), new(uint32), new(string), new([]byte), new([]uint16), new(any), new(Record), new(*Record),
	new(map[string]any), new(json.RawMessage), new(asn1.RawValue))

func typesOf(values ...any) (types []reflect.Type) {
	for _, value := range values {
		types = append(types, reflect.TypeOf(value))
	}
	return types
}

// samples are inputs that get past the parsers of the packages with these prefixes.
var samples = map[string][]string{
	"":              {"", "a", "ab a", "1", "-12", "true", "\xff", "é\n", `"q"`},
	"fmt":           {"%v", "%s %d", "%#v %x", "%w", "%v %v %v", "1 2 3\n"},
	"log":           {"%v", "%s %d", "%#v %x", "INFO", `"WARN"`},
	"encoding/json": {`{"Number":1,"Text":"t","Bytes":"YQ==","Next":{},"Any":"x"}`, `{"Any":{"Text":"t"}}`, `"text"`, `[1,2]`, `7`},
	"encoding/xml":  {`<Record Any="a"><Text>t</Text><Bytes>b</Bytes><Any>x</Any></Record>`, `<a>1</a>`},
	"encoding/asn1": {"\x04\x02ab", "\x02\x01\x07rest", "\x30\x03\x02\x01\x07"},
	"encoding/gob":  {gobbed(Record{Number: 1, Bytes: []byte("b")}), gobbed([]byte("b")), gobbed(7), gobbed(time.Time{})},
	"compress/gzip": {compressed(gzip.NewWriter)},
	"compress/zlib": {compressed(zlib.NewWriter)},
	"compress/flat": {compressed(func(w io.Writer) *flate.Writer { return must(flate.NewWriter(w, 1)) })},
	"regexp":        {"a", "(a)(?P<n>b)?", ".*", "$1", "ab"},
	"time":          {time.RFC3339, "2020-01-02T03:04:05Z", `"2020-01-02T03:04:05+01:00"`, "1s", string(must(time.Time{}.MarshalBinary())), zone},
	"net":           {"127.0.0.1", "::1", "127.0.0.1:80", "10.0.0.0/8", "[fe80::1%z]:1", "00:00:5e:00:53:01", "http://u:p@h/a?k=v#f", "k=v"},
	"flag":          {"-a", "-a=1", "a"},
	"go.":           {"%v", "%s %d", "info", "a", "number: 1\ntext: t\nany: {text: t}\nnext: {}", "[1, 2]"},
	"gopkg.in":      {"a", "number: 1\ntext: t\nany: {text: t}\nnext: {}", "[1, 2]"},
	"google.":       {"%v", "a", `"text"`, "\n\x01a", `value: "a"`},
	"github.com":    {"%v", "%s %d", "info", "a", "b", `{"level":"info"}`},
	"mime":          {"--b\r\nA: b\r\n\r\ntext\r\n--b--\r\n"},
}

// zone is a time zone file with one offset.
var zone = "TZif" + strings.Repeat("\x00", 35) + "\x01\x00\x00\x00\x02" + "\x00\x00\x0e\x10\x00\x00" + "Z\x00"

func gobbed(value any) string {
	var encoded bytes.Buffer
	check(gob.NewEncoder(&encoded).Encode(value))
	return encoded.String()
}

func compressed[W io.WriteCloser](newWriter func(io.Writer) W) string {
	var encoded bytes.Buffer
	w := newWriter(&encoded)
	must(w.Write([]byte("some text")))
	check(w.Close())
	return encoded.String()
}

var samplePrefixes = slices.Sorted(maps.Keys(samples))

// data returns text that suits the target, or random bytes in the usual sizes of keys and blocks.
func (t *trial) data() []byte {
	var suitable []string
	for _, prefix := range samplePrefixes {
		if strings.HasPrefix(t.name, prefix) && (prefix == "" || t.IntN(4) > 0) {
			suitable = samples[prefix]
		}
	}
	if strings.HasPrefix(t.name, "encoding") && t.IntN(40) == 0 {
		return bytes.Repeat([]byte("long"), 3000) // more than a bufio.Writer holds
	}
	if t.IntN(8) > 0 && (!strings.HasPrefix(t.name, "crypto") || t.IntN(8) == 0) {
		return []byte(pick(t, suitable...))
	}
	data := make([]byte, pick(t, 4, 8, 12, 16, 16, 24, 32, 32, 32, 64))
	for i := range data {
		data[i] = byte(t.Uint32())
	}
	return data
}
