package stdprobe

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"
	"unsafe"
	"weak"
)

// A marker is memory that the probe made for one argument, so a caller could hold another pointer to it.
type marker struct {
	owner int
	weak  weak.Pointer[byte]
	elem  reflect.Type // nil for a map or a channel
	count int          // of elements, or 0 for a single value
}

// A span is a piece of memory, which it keeps alive.
type span struct {
	start unsafe.Pointer
	size  uintptr
}

func (s span) bytes() []byte { return unsafe.Slice((*byte)(s.start), s.size) }

func (s span) overlaps(other span) bool {
	return s.size > 0 && other.size > 0 &&
		uintptr(s.start) < uintptr(other.start)+other.size && uintptr(other.start) < uintptr(s.start)+s.size
}

func (t *trial) mark(start unsafe.Pointer, elem reflect.Type, count int) {
	if elem == nil || elem.Size() > 0 && elem != reflect.TypeFor[time.Location]() { // a Location never changes
		t.markers = append(t.markers, marker{t.owner, weak.Make((*byte)(start)), elem, count})
	}
}

func (m marker) span() span {
	if m.elem == nil {
		return span{unsafe.Pointer(m.weak.Value()), 1}
	}
	return span{unsafe.Pointer(m.weak.Value()), m.elem.Size() * uintptr(max(m.count, 1))}
}

// A cell is a location that a program could read, with what it held before the call.
type cell struct {
	span
	owner  int
	name   string
	direct bool
	before []byte
	value  reflect.Value // of a map or a channel, which has no bytes to compare
}

func (c cell) now() []byte {
	switch c.value.Kind() {
	case reflect.Chan:
		return fmt.Append(nil, c.value.Len())
	case reflect.Map:
		var entries []string
		for key, value := range c.value.Seq2() {
			entries = append(entries, fmt.Sprint(rawBytes(key), rawBytes(value)))
		}
		slices.Sort(entries)
		return fmt.Append(nil, entries)
	}
	return c.bytes()
}

func rawBytes(v reflect.Value) []byte {
	copied := reflect.New(v.Type())
	copied.Elem().Set(v)
	return span{copied.UnsafePointer(), v.Type().Size()}.bytes()
}

// A walker visits the cells that a program can read through a value: by exported fields, or by comparing structs.
type walker struct {
	visit func(c cell, depth int)
	seen  map[span]bool
}

func walk(v reflect.Value, visit func(c cell, depth int)) {
	w := walker{visit, map[span]bool{}}
	w.value(v, "", 0)
}

// value follows the references in v. Depth counts those followed so far, and name is that of v's cell if it has one.
func (w walker) value(v reflect.Value, name string, depth int) {
	if v.Kind() == reflect.Struct {
		for i := range v.NumField() {
			field := v.Type().Field(i)
			switch {
			case field.IsExported():
				w.value(v.Field(i), field.Name, depth)
			case v.CanAddr() && v.Type().Comparable() && !isNeverCompared(v.Type()):
				w.private(v.Field(i), field.Name, depth)
			}
		}
		return
	}
	if v.Kind() == reflect.Array && isComposite(v.Type().Elem()) {
		for i := range v.Len() {
			w.value(v.Index(i), Elements, depth)
		}
		return
	}
	if v.CanAddr() {
		w.private(v, name, depth)
	}
	switch v.Kind() {
	case reflect.Interface:
		if !v.IsNil() {
			w.value(v.Elem(), "", depth)
		}
	case reflect.Pointer:
		if w.enter(v, v.Type().Elem().Size()) {
			w.value(v.Elem(), Pointee, depth+1)
		}
	case reflect.Slice:
		size := v.Type().Elem().Size() * uintptr(v.Cap())
		if !w.enter(v, size) {
			return
		}
		if !isComposite(v.Type().Elem()) {
			w.visit(cell{span: span{v.UnsafePointer(), size}, name: Elements}, depth+1)
			return
		}
		for _, element := range v.Slice(0, v.Cap()).Seq2() {
			w.value(element, Elements, depth+1)
		}
	case reflect.Chan:
		if w.enter(v, 1) {
			w.visit(cell{span: span{v.UnsafePointer(), 1}, name: Channels, value: v}, depth+1)
		}
	case reflect.Map:
		if w.enter(v, 1) {
			w.visit(cell{span: span{v.UnsafePointer(), 1}, name: Maps, value: v}, depth+1)
			for _, element := range v.Seq2() {
				w.value(element, "", depth+1)
			}
		}
	}
}

// private visits the cells that make up v, and follows no reference.
func (w walker) private(v reflect.Value, name string, depth int) {
	switch {
	case v.Kind() == reflect.Struct:
		for i := 0; i < v.NumField() && !isNeverCompared(v.Type()); i++ {
			w.private(v.Field(i), v.Type().Field(i).Name, depth)
		}
	case v.Kind() == reflect.Array && v.Type().Elem().Kind() == reflect.Struct:
		for i := range v.Len() {
			w.private(v.Index(i), Elements, depth)
		}
	case v.Kind() == reflect.Array:
		name = Elements
		fallthrough
	default:
		w.visit(cell{span: span{v.Addr().UnsafePointer(), v.Type().Size()}, name: name}, depth)
	}
}

func (w walker) enter(reference reflect.Value, size uintptr) bool {
	key := span{reference.UnsafePointer(), size}
	first := !reference.IsNil() && size > 0 && !w.seen[key]
	w.seen[key] = true
	return first
}

func isComposite(t reflect.Type) bool { return t.Kind() > reflect.Complex128 }

// isNeverCompared is the assumption of docs/effects.md that nobody compares these by value.
func isNeverCompared(t reflect.Type) bool {
	return t.PkgPath() == "sync" || slices.Contains(strings.Fields("log.Logger time.Timer time.Ticker net.pipe"), t.String())
}

// snapshot notes the cells of each argument, and of the markers that a library's value may hide in it.
func (t *trial) snapshot(args []reflect.Value) {
	seen := map[span]bool{}
	add := func(owner int, v reflect.Value, isArgument bool) {
		walk(v, func(c cell, depth int) {
			if depth > 0 && !seen[c.span] {
				c.owner, c.direct, c.before = owner, isArgument && depth == 1, bytes.Clone(c.now())
				seen[c.span], t.cells = true, append(t.cells, c)
			}
		})
	}
	for i, arg := range args {
		add(i, arg, true)
	}
	for _, m := range t.markers {
		switch start := m.span().start; {
		case start == nil, m.elem == nil:
		case m.count > 0:
			add(m.owner, reflect.SliceAt(m.elem, start, m.count), false)
		default:
			add(m.owner, reflect.NewAt(m.elem, start), false)
		}
	}
}

func (t *trial) findWrites() {
	for _, c := range t.cells {
		if !bytes.Equal(c.before, c.now()) {
			t.see(Observation{Kind: Wrote, Param: c.owner, Cell: c.name, Direct: c.direct})
		}
	}
}

// ownersOf calls found for each argument whose markers v visibly reaches.
func (t *trial) ownersOf(v reflect.Value, found func(owner, depth int)) {
	var spans []span
	for _, m := range t.markers {
		spans = append(spans, m.span())
	}
	walk(v, func(c cell, depth int) {
		for i, s := range spans {
			if s.start != nil && s.overlaps(c.span) {
				found(t.markers[i].owner, depth)
			}
		}
	})
}
