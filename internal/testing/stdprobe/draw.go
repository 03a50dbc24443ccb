package stdprobe

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// maxDepth bounds how deep a drawn value nests.
const maxDepth = 5

// confinedName is the one string that a function gets if it can touch the machine.
const confinedName = "file"

// docs/effects.md assumes that loggers and their handlers come from their constructors.
var (
	neverZero = []string{"*log.Logger", "*slog.Logger"}
	neverNil  = []string{"*slog.TextHandler", "*slog.JSONHandler", "*slog.MultiHandler", "stdprobe.cancellation", "*zap.Logger"}
)

func pick[T any](t *trial, choices ...T) T { return choices[t.IntN(len(choices))] }

func drawAs[T any](t *trial) T {
	value, _ := reflect.TypeAssert[T](t.draw(reflect.TypeFor[T]()))
	return value
}

// draw returns a value of exactly that type.
func (t *trial) draw(typ reflect.Type) reflect.Value {
	t.drawing++
	defer func() { t.drawing-- }()
	v := reflect.New(typ).Elem()
	if content := t.content(typ); content.IsValid() {
		v.Set(content.Convert(typ))
	}
	return v
}

// content returns something that converts to the type, or an invalid value for its zero.
func (t *trial) content(typ reflect.Type) reflect.Value {
	kind := typ.Kind()
	switch {
	case slices.Contains(neverNil, typ.String()):
		return t.construct(typ)
	case isComposite(typ) && kind != reflect.Struct && (t.drawing > maxDepth+1 || t.IntN(8) == 0):
		return reflect.Value{}
	case kind == reflect.Interface:
		return t.boxed(typ)
	case t.confined && typ.PkgPath() != "" && isComposite(typ) && kind != reflect.Func, t.confined && kind == reflect.Pointer:
		return t.construct(typ)
	case slices.Contains(neverZero, typ.String()):
		return t.construct(typ)
	case t.IntN(5) > 0:
		if v := t.construct(typ); v.IsValid() {
			return v
		}
	}
	v := reflect.New(typ).Elem()
	switch {
	case kind == reflect.Bool:
		v.SetBool(t.IntN(2) == 0)
	case v.CanInt():
		v.SetInt(t.integer())
	case v.CanUint():
		v.SetUint(uint64(max(t.integer(), 0)))
		if t.extreme || kind == reflect.Uint8 || t.phase != preparing {
			v.SetUint(pick(t, v.Uint(), t.Uint64(), t.Uint64(), math.MaxUint64))
		}
	case v.CanFloat():
		v.SetFloat(t.float())
	case v.CanComplex():
		v.SetComplex(complex(t.float(), t.float()))
	case kind == reflect.String && t.confined:
		v.SetString(confinedName)
	case kind == reflect.String:
		v.SetString(string(t.data()))
	case kind == reflect.Func:
		return t.spyFunc(typ)
	case kind == reflect.UnsafePointer:
		return reflect.ValueOf(unsafe.Pointer(t.allocate(reflect.TypeFor[*byte](), 64).UnsafePointer()))
	default:
		return t.composite(v)
	}
	return v
}

func (t *trial) composite(v reflect.Value) reflect.Value {
	switch typ := v.Type(); typ.Kind() {
	case reflect.Pointer:
		target := t.allocate(typ.Elem(), 0)
		if typ.Elem().Kind() != reflect.Struct {
			target.Elem().Set(t.draw(typ.Elem()))
		} else {
			t.composite(target.Elem())
		}
		return target
	case reflect.Slice:
		return t.slice(typ.Elem())
	case reflect.Array:
		for i := range min(v.Len(), 64) {
			v.Index(i).Set(t.draw(typ.Elem()))
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				value.Set(t.draw(field.Type))
			}
		}
	case reflect.Map:
		v = reflect.MakeMap(typ)
		t.mark(v.UnsafePointer(), nil, 0)
		for range t.IntN(3) {
			if key := t.draw(typ.Key()); key.Comparable() {
				v.SetMapIndex(key, t.draw(typ.Elem()))
			}
		}
	case reflect.Chan: // neither a send nor a receive blocks
		v = reflect.MakeChan(reflect.ChanOf(reflect.BothDir, typ.Elem()), 2)
		t.mark(v.UnsafePointer(), nil, 0)
		v.Send(t.draw(typ.Elem()))
	}
	return v
}

// allocate returns a marked slice of that many elements, or a pointer to one if the count is 0.
func (t *trial) allocate(elem reflect.Type, count int) reflect.Value {
	const unshared = 16 // the runtime packs smaller objects together, and frees them together
	size := max(count, 1, unshared/int(max(elem.Size(), 1))+1)
	memory := reflect.MakeSlice(reflect.SliceOf(elem), size, size)
	t.mark(memory.UnsafePointer(), elem, count)
	if count == 0 {
		return memory.Index(0).Addr()
	}
	return memory.Slice3(0, count, count)
}

func (t *trial) slice(elem reflect.Type) reflect.Value {
	if elem == reflect.TypeFor[byte]() {
		return reflect.ValueOf(t.buffer(t.data()))
	}
	length := pick(t, 0, 1, 1, 2, 2, 3)
	s := t.allocate(elem, length+pick(t, 1, 4)).Slice(0, length)
	for i := range length {
		s.Index(i).Set(t.draw(elem))
	}
	return s
}

// buffer copies data into marked memory, with room to append.
func (t *trial) buffer(data []byte) []byte {
	return append(t.allocate(reflect.TypeFor[byte](), len(data)+pick(t, 1, 128)).Bytes()[:0], data...)
}

func (t *trial) integer() int64 {
	if t.extreme && t.phase == preparing && t.IntN(4) == 0 {
		return pick[int64](t, math.MinInt64, math.MaxInt64, math.MinInt32, math.MaxInt32, int64(t.Uint64())>>t.IntN(64))
	}
	return pick[int64](t, -1, 0, 0, 1, 1, 2, 3, 4, 8, 10, 12, 16, 32, 64, 'e')
}

func (t *trial) float() float64 {
	return pick(t, 0, 1, -1, 0.5, 1e300, -1e-300, t.NormFloat64(), math.NaN(), math.Inf(1), math.Inf(-1))
}

// boxed returns what an interface holds: a spy, one of the library's values, or plain data.
func (t *trial) boxed(iface reflect.Type) reflect.Value {
	if iface.NumMethod() == 0 && t.sources[iface] == nil || iface == reflect.TypeFor[any]() {
		return t.anything()
	}
	if len(t.spiesFor(iface)) == 0 || t.IntN(3) == 0 {
		if v := t.construct(iface); v.IsValid() {
			t.foreign = true
			return v
		}
	}
	return t.spyFor(iface, false)
}

// A Record is plain data for encoders and decoders.
type Record struct {
	Number int
	Text   string
	Bytes  []byte
	Next   *Record
	Any    any
}

func (t *trial) anything() reflect.Value {
	if t.IntN(3) > 0 { // else the same again, since some functions need two of one type
		t.lastAny = t.IntN(2 * len(plainTypes))
	}
	if t.drawing == 1 && (strings.Contains(t.name, "Unmarshal") || strings.Contains(t.name, ".Decode")) && t.IntN(2) == 0 {
		return t.draw(pick(t, destinations...))
	}
	if t.lastAny < len(plainTypes) {
		return t.draw(plainTypes[t.lastAny])
	}
	if t.lastAny%3 > 0 {
		return t.spyFor(reflect.TypeFor[any](), false)
	}
	spy := t.spyFor(reflect.TypeFor[any](), true)
	holder := t.allocate(reflect.StructOf([]reflect.StructField{{Name: "Any", Type: spy.Type()}}), 0)
	holder.Elem().Field(0).Set(spy)
	return holder
}
