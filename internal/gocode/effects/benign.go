package effects

import (
	"go/types"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/library"
)

// Benign reports whether a method of this name is benign, provided that it has the usual signature.
func Benign(method string) bool { return library.BenignSignatures(method) != nil || method == OfType }

// BenignMethod reports whether a method is assumed to do no I/O where its receiver's type is unknown.
func BenignMethod(method *types.Func) bool { return Benign(method.Name()) && !isUnusual(method) }

// IsCancel reports whether a function type is one of package context's, whose unknown values are benign too.
func IsCancel(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == "context"
}

// isUnusual reports whether a method has a benign name and another signature.
func isUnusual(method *types.Func) bool {
	usual := library.BenignSignatures(method.Name())
	if usual == nil {
		return false
	}
	signature := method.Signature()
	text := strings.TrimSpace("(" + spell(signature.Params()) + ") " + spell(signature.Results()))
	return !slices.Contains(usual, text)
}

var spellings = strings.NewReplacer("[]byte", "[]uint8", "rune", "int32", "interface{}", "any")

// spell writes a list of types in one of the ways that Go allows for each.
func spell(list *types.Tuple) string {
	var texts []string
	for v := range list.Variables() {
		texts = append(texts, spellings.Replace(types.TypeString(types.Unalias(v.Type()), nil)))
	}
	return strings.Join(texts, ", ")
}
