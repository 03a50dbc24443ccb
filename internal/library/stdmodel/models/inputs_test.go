package models

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"io"
	"iter"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing/iotest"
	"time"
)

// A world draws one call's arguments. Two worlds with one seed draw equal values in separate memory.
type world struct {
	*rand.Rand
	arenas map[reflect.Type]reflect.Value // slices are cut from these, so that they overlap
	calls  []string                       // what the callbacks saw
}

func newWorld(seed uint64) *world {
	return &world{Rand: rand.New(rand.NewPCG(seed, 1)), arenas: map[reflect.Type]reflect.Value{}}
}

func pick[T any](w *world, choices ...T) T { return choices[w.IntN(len(choices))] }

func (w *world) integer() int64 {
	switch w.IntN(6) {
	case 0:
		return int64(w.Uint64()) >> w.IntN(64)
	case 1:
		return pick[int64](w, 1, -1)<<pick(w, 7, 8, 14, 15, 16, 31, 32, 56, 63) - w.Int64N(2)
	case 2:
		return pick[int64](w, 0, 8, 10, 10, 10, 16, 32, 64)
	}
	return w.Int64N(7) - 1
}

func (w *world) text() string {
	switch w.IntN(8) {
	case 0:
		return pick(w, "", "", "+", "0") + strconv.FormatInt(w.integer(), 10)
	case 1:
		return pick(w, "true", "F", "TRUE", "false", "1s", "-2h", "{}", "1_0", "-0", "9223372036854775808",
			"18446744073709551615", "18446744073709551616", "-9223372036854775809", "İ", "\xff", "é ", "a\n\nb", "a\nb\n",
			"k", "K", "\u212a", "s", "\u017f", "A", "B")
	case 2:
		return pick(w, "", "a", "[a]", "::1", "[::1]", "[", "a]") + pick(w, ":", ":1", ":b", "", ":[")
	}
	var s string
	for range pick(w, 0, 1, 1, 2, 4, 8) {
		s += pick(w, "a", "a", "b", " ")
	}
	return s
}

// An errorList cannot be compared.
type errorList []error

func (errorList) Error() string { return "list" }

// special draws the types that need more than their structure.
func (w *world) special(t reflect.Type) (any, bool) {
	switch t {
	case reflect.TypeFor[error]():
		return pick(w, nil, nil, io.EOF, errors.New("x"), fmt.Errorf("%w", io.EOF), error(&strconv.NumError{Err: io.EOF}), error(errorList{})), true
	case reflect.TypeFor[any]():
		return pick[any](w, nil, 1, "a\nb", math.NaN(), new(any), new(*strconv.NumError), map[string][]int{"k": {1}}), true
	case reflect.TypeFor[context.Context]():
		return pick(w, nil, context.Background(), context.TODO()), true
	case reflect.TypeFor[io.Reader]():
		r := io.Reader(strings.NewReader(w.text()))
		return pick(w, nil, r, iotest.OneByteReader(r), iotest.DataErrReader(r), iotest.TimeoutReader(iotest.HalfReader(r))), true
	case reflect.TypeFor[time.Time]():
		return time.Unix(w.integer(), w.integer()).In(time.FixedZone("", w.IntN(99999))), true
	case reflect.TypeFor[*bytes.Buffer]():
		return pick(w, nil, new(bytes.Buffer), bytes.NewBufferString(w.text())), true
	case reflect.TypeFor[*bytes.Reader]():
		return pick(w, nil, new(bytes.Reader), bytes.NewReader([]byte(w.text()))), true
	case reflect.TypeFor[*strings.Reader]():
		return pick(w, nil, new(strings.Reader), strings.NewReader(w.text())), true
	case reflect.TypeFor[*strings.Builder]():
		return pick(w, nil, new(strings.Builder)), true
	case reflect.TypeFor[iter.Seq[int]]():
		return pick(w, nil, slices.Values(w.Perm(w.IntN(4)))), true
	}
	return nil, false
}

func (w *world) draw(t reflect.Type) reflect.Value {
	v := reflect.New(t).Elem()
	if x, ok := w.special(t); ok {
		if x != nil {
			v.Set(reflect.ValueOf(x))
		}
		return v
	}
	switch {
	case t.Kind() == reflect.Uint8:
		v.SetUint(pick[uint64](w, 'a', 'a', 'b', ' ', 0, 1, 0x80, 0xff, w.Uint64N(256)))
	case v.CanInt():
		v.SetInt(w.integer())
	case v.CanUint():
		v.SetUint(uint64(w.integer()))
	case v.CanFloat():
		v.SetFloat(pick(w, 0, math.Copysign(0, -1), 1, 2, -1, math.NaN(), math.Inf(1)))
	case t.Kind() == reflect.Bool:
		v.SetBool(w.IntN(2) == 0)
	case t.Kind() == reflect.String:
		v.SetString(w.text())
	case t.Kind() == reflect.Slice && w.IntN(12) > 0:
		v.Set(w.slice(t))
	case t.Kind() == reflect.Map && w.IntN(8) > 0:
		v.Set(reflect.MakeMap(t))
		for range w.IntN(4) {
			v.SetMapIndex(w.draw(t.Key()), w.draw(t.Elem()))
		}
	case t.Kind() == reflect.Func && w.IntN(16) > 0:
		v.Set(w.callback(t))
	}
	return v
}

func (w *world) slice(t reflect.Type) reflect.Value {
	const size = 24
	arena, ok := w.arenas[t]
	if !ok {
		arena = reflect.MakeSlice(t, size, size)
		continued := w.IntN(6) == 0 // long varints
		for i := range size {
			arena.Index(i).Set(w.draw(t.Elem()))
			if continued && t.Elem().Kind() == reflect.Uint8 && w.IntN(10) > 0 {
				arena.Index(i).SetUint(0x80 + w.Uint64N(128))
			}
		}
		w.arenas[t] = arena
	}
	start := w.IntN(6)
	end := start + pick(w, 0, 1, 1, 2, 3, w.IntN(13), w.IntN(13))
	return arena.Slice3(start, end, end+w.IntN(6))
}

// callback logs its arguments, and answers by their hash, so that the order of calls does not change the answers.
func (w *world) callback(t reflect.Type) reflect.Value {
	salt := w.Uint64()
	return reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value {
		call := w.describe(args)
		w.calls = append(w.calls, call)
		if t.NumOut() == 0 {
			return nil
		}
		hash := fnv.New32a()
		fmt.Fprint(hash, salt, call)
		return []reflect.Value{reflect.ValueOf(hash.Sum32()%3 > 0)}
	})
}

// describe prints values, with the place of each slice that shares the arguments' memory.
func (w *world) describe(values []reflect.Value) string {
	var text strings.Builder
	for _, v := range values {
		switch {
		case v.CanInt():
			fmt.Fprintf(&text, "%d ", v.Int())
		case v.Kind() != reflect.Func:
			fmt.Fprintf(&text, "%#v ", v)
		}
		if arena, ok := w.arenas[v.Type()]; ok && v.Cap() > 0 {
			if offset := (v.Pointer() - arena.Pointer()) / v.Type().Elem().Size(); offset < uintptr(arena.Len()) {
				fmt.Fprintf(&text, "(at %d, cap %d) ", offset, v.Cap())
			}
		}
	}
	return text.String()
}

func init() {
	sameTypeAsNew = func(err error) bool { return reflect.TypeOf(err) == reflect.TypeOf(errors.New("")) }
	identical = func(a, b any) bool {
		x, y := reflect.ValueOf(a), reflect.ValueOf(b)
		switch x.Kind() {
		case reflect.Slice:
			return x.Pointer() == y.Pointer() && x.Len() == y.Len() && x.Cap() == y.Cap()
		case reflect.Map:
			return x.Pointer() == y.Pointer()
		case reflect.Float64:
			return math.Float64bits(x.Float()) == math.Float64bits(y.Float())
		}
		return a == b
	}
}
