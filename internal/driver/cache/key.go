package cache

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"reflect"
	"slices"
	"strings"
)

// A Key is a hash of plain data.
type Key [sha256.Size]byte

// KeyOf hashes values made of booleans, integers, strings, slices, arrays, structs, pointers and maps
// with string keys. Unlike an encoding by gob, it does not depend on the order of a map.
// Baselines and SARIF fingerprints store its results, so they must stay the same from release to release.
func KeyOf(values ...any) Key {
	var data []byte
	for _, value := range values {
		data = appendValue(data, reflect.ValueOf(value))
	}
	return sha256.Sum256(data)
}

func appendValue(data []byte, v reflect.Value) []byte {
	data = append(data, byte(v.Kind()))
	switch kind := v.Kind(); {
	case kind == reflect.Invalid:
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
	case kind == reflect.Pointer:
		return appendValue(data, v.Elem())
	case kind == reflect.Struct:
		for i := range v.NumField() {
			data = appendValue(data, v.Field(i))
		}
	case kind == reflect.Slice || kind == reflect.Array:
		data = binary.AppendUvarint(data, uint64(v.Len()))
		if v.Type().Elem().Kind() == reflect.Uint8 {
			return appendBytes(data, v)
		}
		for i := range v.Len() {
			data = appendValue(data, v.Index(i))
		}
	case kind == reflect.Map:
		keys := v.MapKeys()
		slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
		data = binary.AppendUvarint(data, uint64(len(keys)))
		for _, key := range keys {
			data = appendValue(appendValue(data, key), v.MapIndex(key))
		}
	default:
		panic("cache: cannot hash a " + v.Type().String())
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

// Short returns enough of the key for people to compare.
func (k Key) Short() string { return hex.EncodeToString(k[:12]) }
