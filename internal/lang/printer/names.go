package printer

import (
	"fmt"
	"go/token"
	"path"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Rename returns an expression as it was written, with each variable spelt as rename says.
// Literals, the names after a dot and the names of what is called stay as they are.
//
//	m in seen && p.seen != "seen"   becomes   m in state.seen && p.seen != "seen"
func Rename(e *spec.Expr, rename func(variable string) string) string {
	return replaceWords(e.Text, isNameRune, func(before, word, after string) string {
		if strings.HasSuffix(before, ".") || strings.HasPrefix(after, "(") || !token.IsIdentifier(word) {
			return word
		}
		return rename(word)
	})
}

// Join returns the expressions as they were written, with a separator between them.
func Join(exprs []*spec.Expr, separator string) string {
	return join(exprs, separator, (*spec.Expr).String)
}

// Type writes a type as it would stand in an annotation of the package from.
// A Go type of that package gets the prefix "go." if a declaration of the specification hides its name.
// qualifier gives the name under which another package is known.
func Type(t *spec.Type, from string, hidden func(spec.Name) bool, qualifier func(path string) string) string {
	return t.Format(func(t *spec.Type) string {
		// The name of a Go type may hold several qualified names, as in map[a/b.K]*c/d.V.
		return replaceWords(string(t.Name), isPathRune, func(_, word, _ string) string {
			switch name := spec.Name(word); {
			case name.Package() == "" || !token.IsIdentifier(name.Short()):
				return word
			case name.Package() != from:
				return qualifier(name.Package()) + "." + name.Short()
			case t.Kind == spec.Go && hidden(name):
				return "go." + name.Short()
			default:
				return name.Short()
			}
		})
	})
}

// PackageName returns the name that a package with this path has by custom: yaml for gopkg.in/yaml.v3.
func PackageName(path string) string {
	if rest := strings.TrimRight(path, "0123456789"); rest != path && (strings.HasSuffix(rest, "/v") || strings.HasSuffix(rest, ".v")) {
		path = rest[:len(rest)-len("/v")]
	}
	return path[strings.LastIndexAny(path, "/-.")+1:]
}

// ShortName drops the folders from each package path in the name of a function or a type, and its major version.
//
//	(*example.com/m/ring.Node).Run   becomes   (*ring.Node).Run
func ShortName(name string) string {
	return Qualify(name, func(importPath string) string {
		if majorVersion.MatchString(importPath) {
			importPath = path.Dir(importPath)
		}
		return path.Base(importPath)
	})
}

var (
	majorVersion  = regexp.MustCompile(`/v([2-9]|[1-9][0-9]+)$`)
	qualifiedName = regexp.MustCompile(`[^\s()*\[\]{},;]*/[^\s()*\[\]{},;]*`)
)

// Qualify replaces each package path that has folders, in the name of a function or a type, by what qualifier gives.
func Qualify(name string, qualifier func(path string) string) string {
	if !strings.Contains(name, "/") {
		return name
	}
	return qualifiedName.ReplaceAllStringFunc(name, func(word string) string {
		end := strings.LastIndexByte(word, '.')
		if end < strings.LastIndexByte(word, '/') {
			end = len(word)
		}
		return qualifier(word[:end]) + word[end:]
	})
}

// Count returns a number with its noun, as in "1 finding" and "2 findings".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func isNameRune(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

func isPathRune(r rune) bool { return isNameRune(r) || strings.ContainsRune("./~+-", r) }

// replaceWords replaces each word of a text that is outside its string and rune literals.
// A word starts with a letter, a digit or an underscore, and goes on while inWord holds.
func replaceWords(text string, inWord func(rune) bool, replace func(before, word, after string) string) string {
	var out strings.Builder
	copied := 0
	for at, r := range text {
		if at < copied {
			continue
		}
		piece := text[at:]
		if literal, err := strconv.QuotedPrefix(piece); err == nil {
			out.WriteString(text[copied:at] + literal)
			copied = at + len(literal)
		} else if isNameRune(r) {
			after := strings.TrimLeftFunc(piece, inWord)
			out.WriteString(text[copied:at] + replace(text[:at], piece[:len(piece)-len(after)], after))
			copied = len(text) - len(after)
		}
	}
	return out.String() + text[copied:]
}
