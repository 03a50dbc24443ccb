package spec

import (
	"go/types"
	"regexp"
)

var aliasSpelling = regexp.MustCompile(`\b(byte|rune|any)\b`)

var aliased = map[string]string{"byte": "uint8", "rune": "int32", "any": "interface{}"}

// GoTypeName names a Go type in a specification.
func GoTypeName(t types.Type) Name {
	text := types.TypeString(types.Unalias(t), nil)
	return Name(aliasSpelling.ReplaceAllStringFunc(text, func(word string) string { return aliased[word] }))
}

// HasFewValues reports whether a Go type has fewer values than an int64, so that a program may run out of them.
func HasFewValues(t types.Type) bool { return bitsOf(t) < 64 }

// bitsOf returns how many bits tell a type's values apart, up to 64.
func bitsOf(t types.Type) (bits int64) {
	switch t := t.Underlying().(type) {
	case *types.Struct:
		for field := range t.Fields() {
			if field.Name() != "_" { // Go's == skips it
				bits += bitsOf(field.Type())
			}
		}
		return min(bits, 64)
	case *types.Array:
		return min(min(t.Len(), 64)*bitsOf(t.Elem()), 64)
	case *types.Basic:
		switch t.Kind() {
		case types.Bool:
			return 1
		case types.Int8, types.Uint8:
			return 8
		case types.Int16, types.Uint16:
			return 16
		case types.Int32, types.Uint32:
			return 32
		}
	}
	return 64
}

// HookName names the contract of a func type, or with a field that of a func field of a struct type.
func HookName(t *types.TypeName, field string) string {
	name := t.Pkg().Path() + "." + t.Name()
	if field == "" {
		return name
	}
	return "(" + name + ")." + field
}
