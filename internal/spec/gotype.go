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
