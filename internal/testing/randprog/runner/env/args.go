package env

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"unsafe"
)

var (
	texts  = []string{"", "a", "ab", "7", "12 3", "-1", "héé", "\xff\x00z", "abcabc"}
	floats = []float64{0, math.Copysign(0, -1), 1, -1.5, 0.1, 1e18, 1 << 53, math.NaN(), math.NaN(), math.Inf(1), math.Inf(-1)}
)

// An argMaker builds the arguments of one call so that they often share memory.
type argMaker struct {
	rng    *rand.Rand
	hints  []int
	makers []any
	made   []reflect.Value  // the handles so far
	places []reflect.Value  // what a pointer may point at, insides of other arguments included
	shared []reflect.Value  // slices and maps made so far
	fields []unsafe.Pointer // the addresses of the arguments' struct fields
	notes  []string
}

// arguments makes the parameters after the first two, or those of an HTTP handler.
func (m *argMaker) arguments(entry reflect.Type, a, b int) []reflect.Value {
	args := make([]reflect.Value, entry.NumIn())
	if entry.In(0).Kind() != reflect.Int {
		args[0], args[1] = m.call(m.makerOf(entry.In(0))), reflect.New(entry.In(1).Elem())
		args[1].Interface().(Request).SetNumbers(a, b)
		return args
	}
	args[0], args[1] = reflect.ValueOf(&a).Elem(), reflect.ValueOf(&b).Elem()
	for _, i := range m.rng.Perm(len(args) - 2) {
		args[i+2] = reflect.New(entry.In(i + 2)).Elem()
		m.fill(args[i+2], 0)
	}
	return args
}

func (m *argMaker) show(args []reflect.Value) string {
	var shown []string
	for _, arg := range args {
		switch {
		case handleOf(arg) != NoHandle:
			shown = append(shown, handleOf(arg).String())
		case m.makerOf(arg.Type()).IsValid() && !arg.IsZero():
			shown = append(shown, "a "+arg.Type().String()) // printing it might run its methods
		case arg.Kind() == reflect.String:
			shown = append(shown, fmt.Sprintf("%q", arg))
		case arg.Kind() == reflect.Pointer && !arg.IsNil():
			shown = append(shown, fmt.Sprint("&", arg.Elem()))
		default:
			shown = append(shown, fmt.Sprint(arg))
		}
	}
	return strings.Join(append(shown, m.notes...), ", ")
}

// writable lets an unexported field be set.
func writable(v reflect.Value) reflect.Value {
	return reflect.NewAt(v.Type(), v.Addr().UnsafePointer()).Elem()
}

func (m *argMaker) fill(v reflect.Value, depth int) {
	v = writable(v)
	if maker := m.makerOf(v.Type()); maker.IsValid() {
		m.make(v, maker)
		return
	}
	if depth > 0 {
		m.places = append(m.places, v)
	}
	switch {
	case v.CanInt():
		v.SetInt(int64(anyInt(m.rng, m.hints)))
	case v.CanUint():
		v.SetUint(uint64(anyInt(m.rng, m.hints)))
	case v.CanFloat():
		v.SetFloat(floats[m.rng.IntN(len(floats))])
	}
	switch v.Kind() {
	case reflect.Bool:
		v.SetBool(m.rng.IntN(2) == 0)
	case reflect.String:
		v.SetString(texts[m.rng.IntN(len(texts))])
	case reflect.Interface:
		values := []any{1, 2, "a", int8(1), math.NaN(), []int{1}, (*int)(nil)}
		if v.NumMethod() == 0 && m.rng.IntN(6) > 0 {
			v.Set(reflect.ValueOf(values[m.rng.IntN(len(values))]))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			m.fill(v.Field(i), depth)
			m.fields = append(m.fields, v.Field(i).Addr().UnsafePointer())
		}
	case reflect.Array:
		for i := range v.Len() {
			m.fill(v.Index(i), depth)
		}
		if depth > 0 {
			m.shared = append(m.shared, v.Slice(0, v.Len()))
		}
	case reflect.Pointer, reflect.Slice, reflect.Map:
		if m.rng.IntN(12) > 0 && !(m.rng.IntN(3) > 0 && m.alias(v)) && depth < 3 {
			m.allocate(v, depth+1)
		}
	}
}

// alias points v at memory that another argument reaches, if there is any of the right type.
func (m *argMaker) alias(v reflect.Value) bool {
	pool, want := m.shared, v.Type()
	if v.Kind() == reflect.Pointer {
		pool, want = m.places, want.Elem()
	}
	for _, i := range m.rng.Perm(len(pool)) {
		other := pool[i]
		if other.Type() != want {
			continue
		}
		switch v.Kind() {
		case reflect.Pointer:
			other = other.Addr()
		case reflect.Slice:
			low := m.rng.IntN(2)
			other = other.Slice(low, other.Len()-m.rng.IntN(2))
		}
		v.Set(other)
		m.notes = append(m.notes, fmt.Sprintf("(a %v is an alias)", v.Type()))
		return true
	}
	return false
}

func (m *argMaker) allocate(v reflect.Value, depth int) {
	switch t := v.Type(); t.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(t.Elem()))
		m.fill(v.Elem(), depth)
	case reflect.Slice:
		whole := reflect.MakeSlice(t, 5, 5)
		for i := range whole.Len() {
			m.fill(whole.Index(i), depth)
		}
		m.shared = append(m.shared, whole)
		m.places = append(m.places, whole.Slice(1, 4).Convert(reflect.PointerTo(reflect.ArrayOf(3, t.Elem()))).Elem())
		v.Set(whole.Slice(0, 2+m.rng.IntN(4)))
	case reflect.Map:
		v.Set(reflect.MakeMap(t))
		for range m.rng.IntN(4) {
			key, value := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
			m.fill(key, 0)
			m.fill(value, 0)
			v.SetMapIndex(key, value)
		}
		m.shared = append(m.shared, v)
	}
}
