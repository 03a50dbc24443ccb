// Package digest hashes plain data: booleans, integers, strings, slices, arrays, structs, pointers, interfaces and maps
// with string keys. Unlike an encoding by gob, a digest does not depend on the order of a map.
package digest

import (
	"crypto/sha256"
	"encoding/binary"
	"reflect"
	"slices"
	"strings"
)

// Of hashes values. Baselines and SARIF fingerprints store its results, so they must stay the same from release to release.
func Of(values ...any) [sha256.Size]byte { return encoder{}.sum(values) }

// Without is Of, but takes all values of type T for equal.
func Without[T any](values ...any) [sha256.Size]byte {
	return encoder{skipped: reflect.TypeFor[T]()}.sum(values)
}

type encoder struct{ skipped reflect.Type }

func (e encoder) sum(values []any) [sha256.Size]byte {
	var data []byte
	for _, value := range values {
		data = e.appendValue(data, reflect.ValueOf(value))
	}
	return sha256.Sum256(data)
}

func (e encoder) appendValue(data []byte, v reflect.Value) []byte {
	data = append(data, byte(v.Kind()))
	switch kind := v.Kind(); {
	case kind == reflect.Invalid || v.Type() == e.skipped:
	case kind == reflect.Bool:
		if v.Bool() {
			return append(data, 1)
		}
		return append(data, 0)
	case v.CanInt():
		return binary.AppendVarint(data, v.Int())
	case v.CanUint():
		return binary.AppendUvarint(data, v.Uint())
	case kind == reflect.String:
		return append(binary.AppendUvarint(data, uint64(v.Len())), v.String()...)
	case kind == reflect.Pointer || kind == reflect.Interface:
		return e.appendValue(data, v.Elem())
	case kind == reflect.Struct:
		for i := range v.NumField() {
			data = e.appendValue(data, v.Field(i))
		}
	case kind == reflect.Slice || kind == reflect.Array:
		data = binary.AppendUvarint(data, uint64(v.Len()))
		if v.Type().Elem().Kind() == reflect.Uint8 {
			return appendBytes(data, v)
		}
		for i := range v.Len() {
			data = e.appendValue(data, v.Index(i))
		}
	case kind == reflect.Map:
		keys := v.MapKeys()
		slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
		data = binary.AppendUvarint(data, uint64(len(keys)))
		for _, key := range keys {
			data = e.appendValue(e.appendValue(data, key), v.MapIndex(key))
		}
	default:
		panic("digest: cannot hash a " + v.Type().String())
	}
	return data
}

func appendBytes(data []byte, v reflect.Value) []byte {
	if v.Kind() == reflect.Slice || v.CanAddr() {
		return append(data, v.Bytes()...)
	}
	for i := range v.Len() {
		data = append(data, byte(v.Index(i).Uint()))
	}
	return data
}
