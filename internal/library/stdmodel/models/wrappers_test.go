package models

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net/textproto"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func init() {
	eof = io.EOF
	choose = func(any) {}
	claimField = func(v any, path string) bool {
		at := reflect.ValueOf(v).Elem().FieldByName(path)
		at = reflect.NewAt(at.Type(), at.Addr().UnsafePointer()).Elem()
		if at.IsNil() {
			at.Set(reflect.ValueOf(v))
		}
		return at.Interface() == v
	}
	findField = func(v any, path string, address any) {
		at := reflect.ValueOf(v)
		for name := range strings.SplitSeq(path, ".") {
			at = reflect.Indirect(at).FieldByName(name)
		}
		result := reflect.ValueOf(address).Elem()
		if result.Type().Elem().Kind() != at.Kind() {
			panic(path + " is a " + at.Type().String())
		}
		result.Set(reflect.NewAt(result.Type().Elem(), at.Addr().UnsafePointer()))
	}
}

func testedOnStreams() []string {
	names := []string{"encoding/json.NewEncoder", "encoding/json.NewDecoder", "(*encoding/json.Encoder).Encode"}
	return slices.Concat(names, testedAsCopies(), slices.Collect(maps.Keys(methodModels)), slices.Collect(maps.Keys(readingModels())))
}

var errBroken = errors.New("broken")

// A spy is a stream that records its calls, and now and then fails after a part of the bytes.
type spy struct {
	*rand.Rand
	input string
	calls []string
}

func newSpy(seed uint64, input string) *spy {
	return &spy{Rand: rand.New(rand.NewPCG(seed, 1)), input: input}
}

func (s *spy) Write(b []byte) (int, error) {
	s.calls = append(s.calls, "write "+string(b))
	if s.IntN(8) == 0 {
		return s.IntN(len(b) + 1), errBroken
	}
	return len(b), nil
}

func (s *spy) Read(b []byte) (int, error) {
	n := copy(b[:min(len(b), s.IntN(9))], s.input)
	s.calls, s.input = append(s.calls, "read "+s.input[:n]), s.input[n:]
	if s.IntN(12) == 0 {
		return n, errBroken
	} else if s.input == "" {
		return n, io.EOF
	}
	return n, nil
}

type stringSpy struct{ *spy }

func (s stringSpy) WriteString(text string) (int, error) {
	s.calls = append(s.calls, "as a string")
	return s.Write([]byte(text))
}

var methodModels = map[string]any{
	"(*bufio.Writer).Write": bufferedWrite, "(*bufio.Writer).WriteString": bufferedWriteString,
	"(*bytes.Buffer).Write": bufferAppend, "(*bytes.Buffer).WriteString": bufferAppendString, "(*bytes.Buffer).WriteByte": bufferAppendByte,
	"(*strings.Builder).Write": builderWrite, "(*strings.Builder).WriteString": builderWriteString, "(*strings.Builder).WriteByte": builderWriteByte,
	"(*strings.Builder).WriteRune": builderWriteRune, "(*strings.Builder).Grow": builderGrow, "(*strings.Builder).String": builderString,
}

func drawArguments(random *rand.Rand, method reflect.Type) (args []reflect.Value) {
	for t := range method.Ins() {
		arg := reflect.ValueOf(random.IntN(40) - 1)
		if t.Kind() == reflect.String || t.Kind() == reflect.Slice {
			arg = reflect.ValueOf("abcdefghijklmnopqrstuvwxyz0123456789"[random.IntN(6):][:random.IntN(1+random.IntN(30))])
		}
		args = append(args, arg)
	}
	return args
}

// play calls methods at random, by their models or not, and returns all that could be seen.
func play(receiver any, seed uint64, modelled bool, methods string, state func() any) (seen []string) {
	random, names := rand.New(rand.NewPCG(seed, 2)), strings.Fields(methods)
	for range 12 {
		name := names[random.IntN(len(names))]
		method := reflect.ValueOf(receiver).MethodByName(name)
		args := drawArguments(random, method.Type())
		if model := methodModels[fmt.Sprintf("(%T).%s", receiver, name)]; modelled && model != nil {
			method, args = reflect.ValueOf(model), slices.Insert(args, 0, reflect.ValueOf(receiver))
		}
		results, panicked := call(method, args)
		seen = append(seen, fmt.Sprintln(name, interfaces(results), panicked, state()))
	}
	return seen
}

func TestModelsOfWriters(t *testing.T) {
	for name, run := range map[string]func(seed uint64, modelled bool) []string{
		"bufio.Writer": func(seed uint64, modelled bool) []string {
			stream := newSpy(seed, "")
			w := bufio.NewWriterSize([]io.Writer{stream, stringSpy{stream}}[seed%2], 8)
			return play(w, seed, modelled, "Write WriteString WriteByte Flush", func() any {
				return fmt.Sprint(stream.calls, (*field[[]byte](w, "buf"))[:w.Buffered()])
			})
		},
		"strings.Builder": func(seed uint64, modelled bool) []string {
			b := new(strings.Builder)
			return play(b, seed, modelled, "Write WriteString WriteByte WriteRune Grow String Reset", func() any { return b.String() })
		},
		"bytes.Buffer": func(seed uint64, modelled bool) []string {
			first := make([]byte, 32) // what becomes of it is what an earlier Bytes shows
			b := bytes.NewBuffer(first[:0])
			return play(b, seed, modelled, "Write WriteString WriteByte Next ReadByte", func() any { return fmt.Sprint(b.String(), first) })
		},
	} {
		for seed := range uint64(trials) {
			if got, want := run(seed, true), run(seed, false); !slices.Equal(got, want) {
				t.Fatalf("%s, by its models:\n%s\nby the library:\n%s", name, got, want)
			}
		}
	}
}

func TestCopiedBuilderPanicsAsItsModelDoes(t *testing.T) {
	panics := func(write func(*strings.Builder), isUsed, isReset bool) (did bool) {
		defer func() { did = recover() != nil }()
		var first strings.Builder
		if isUsed {
			write(&first)
		}
		second := first
		if isReset {
			second.Reset()
		}
		write(&second)
		return false
	}
	for i := range 4 {
		isUsed, isReset := i&1 != 0, i&2 != 0
		got := panics(func(b *strings.Builder) { builderWriteByte(b, 'a') }, isUsed, isReset)
		if want := panics(func(b *strings.Builder) { b.WriteByte('a') }, isUsed, isReset); got != want {
			t.Errorf("used %v, reset %v: the model panics: %v; the library: %v", isUsed, isReset, got, want)
		}
	}
}

func TestModelOfEncode(t *testing.T) {
	defer func(earlier func(any)) { choose = earlier }(choose)
	newResult = func(string) any { return new(json.Encoder) }
	for seed := range uint64(trials) {
		model, real := newSpy(seed, ""), newSpy(seed, "")
		modelled, encoder := newJSONEncoder(model), json.NewEncoder(real)
		for _, v := range []any{1, func() {}, strings.Repeat("long", 2000), nil} {
			text, failure := json.Marshal(v)
			ownWork, choose = func() error { return failure }, func(value any) { *value.(*string) = string(text) }
			if got, want := jsonEncode(modelled, v), encoder.Encode(v); fmt.Sprint(got) != fmt.Sprint(want) || !slices.Equal(model.calls, real.calls) {
				t.Fatalf("the model gives %v after %q, and the library %v after %q", got, model.calls, want, real.calls)
			}
		}
	}
}

// A readingModel is one that makes the reads of the methods of a wrapper.
type readingModel struct {
	wrap  func(io.Reader) any
	reads func(any) error
}

func readingModels() map[string]readingModel {
	models := map[string]readingModel{}
	for methods, m := range map[string]readingModel{
		"Scan":                      {func(r io.Reader) any { return bufio.NewScanner(r) }, decoderReads},
		"Decode More Token":         {func(r io.Reader) any { return json.NewDecoder(r) }, decoderReads},
		"Discard ReadLine ReadRune": {func(r io.Reader) any { return bufio.NewReader(r) }, bufferedReads},
		"ReadCodeLine ReadContinuedLine ReadContinuedLineBytes ReadDotBytes ReadDotLines ReadLine ReadLineBytes ReadMIMEHeader ReadResponse": {
			func(r io.Reader) any { return textproto.NewReader(bufio.NewReader(r)) }, textReads},
		"Read": {func(r io.Reader) any { return textproto.NewReader(bufio.NewReader(r)).DotReader() }, dotReads},
	} {
		t := reflect.TypeOf(m.wrap(nil)).Elem()
		for name := range strings.FieldsSeq(methods) {
			models[fmt.Sprintf("(*%s.%s).%s", t.PkgPath(), t.Name(), name)] = m
		}
	}
	return models
}

// The real method only reads, and the model reads the same stream afterwards.
func TestModelsOfReaders(t *testing.T) {
	defer func(earlier func(any)) { choose = earlier }(choose)
	ownWork, newResult = func() error { return nil }, func(string) any { return new(json.Decoder) }
	for name, m := range readingModels() {
		reads := 0
		for seed := range uint64(100) {
			stream := newSpy(seed, "250 [1]\r\nA: b\r\n.\r\n")
			wrapper := m.wrap(stream)
			if _, isDecoder := wrapper.(*json.Decoder); isDecoder && seed%2 == 0 {
				wrapper = newJSONDecoder(stream)
			}
			method := reflect.ValueOf(wrapper).MethodByName(name[strings.LastIndexByte(name, '.')+1:])
			call(method, drawArguments(stream.Rand, method.Type()))
			before, turns := len(stream.calls), 3
			choose = func(value any) {
				if again, ok := value.(*bool); ok {
					*again, turns = turns > 0, turns-1
				}
			}
			m.reads(wrapper)
			if len(stream.calls) != before+3 || slices.ContainsFunc(stream.calls, func(c string) bool { return !strings.HasPrefix(c, "read") }) {
				t.Fatalf("%s and its model make the calls %q", name, stream.calls)
			}
			reads += before
		}
		if reads == 0 {
			t.Errorf("%s never reads", name)
		}
	}
}
