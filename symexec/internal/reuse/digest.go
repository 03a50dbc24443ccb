package reuse

import (
	"crypto/sha256"
	"encoding/binary"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// A digest is a hash of plain data.
type digest [sha256.Size]byte

// hashOf hashes plain data, whose maps have strings for keys. It leaves out every place in the source.
func hashOf(values ...any) digest { return sha256.Sum256(appendValue(nil, reflect.ValueOf(values))) }

func appendValue(data []byte, v reflect.Value) []byte {
	data = append(data, byte(v.Kind()))
	switch kind := v.Kind(); {
	case kind == reflect.Invalid || v.Type() == reflect.TypeFor[source.Span]():
	case kind == reflect.Bool:
		return strconv.AppendBool(data, v.Bool())
	case v.CanInt():
		return binary.AppendVarint(data, v.Int())
	case v.CanUint():
		return binary.AppendUvarint(data, v.Uint())
	case kind == reflect.String:
		return append(binary.AppendUvarint(data, uint64(v.Len())), v.String()...)
	case kind == reflect.Pointer || kind == reflect.Interface:
		return appendValue(data, v.Elem())
	case kind == reflect.Struct:
		for i := range v.NumField() {
			data = appendValue(data, v.Field(i))
		}
	case kind == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8:
		return append(binary.AppendUvarint(data, uint64(v.Len())), v.Bytes()...)
	case kind == reflect.Slice || kind == reflect.Array:
		data = binary.AppendUvarint(data, uint64(v.Len()))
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
		panic("reuse: cannot hash a " + v.Type().String())
	}
	return data
}
