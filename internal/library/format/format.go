// Package format says which pieces the text of a printing function of package fmt consists of.
package format

import (
	"regexp"
	"strings"
)

// A Piece is a literal, the text of an operand, or unknown text. The zero value is an empty literal.
type Piece struct {
	Literal string
	Verb    byte // if set, the piece is Operand under this verb, with no flag, width or precision
	Operand int
	Unknown bool
}

var unknown = Piece{Unknown: true}

// directive matches those that take exactly the next operand.
var directive = regexp.MustCompile(`^%[#0+\- ]*[0-9]{0,5}(\.[0-9]{0,5})?[a-zA-Z]`)

// Printf returns the pieces for a format and a number of operands.
func Printf(format string, operands int) (pieces []Piece) {
	next := 0
	for format != "" {
		literal, _, _ := strings.Cut(format, "%")
		switch spelt := directive.FindString(format); {
		case literal != "":
			pieces, format = append(pieces, Piece{Literal: literal}), format[len(literal):]
		case strings.HasPrefix(format, "%%"):
			pieces, format = append(pieces, Piece{Literal: "%"}), format[2:]
		case spelt == "" || next == operands:
			return append(pieces, unknown)
		case len(spelt) == 2:
			pieces, format, next = append(pieces, Piece{Verb: spelt[1], Operand: next}), format[2:], next+1
		default:
			pieces, format, next = append(pieces, unknown), format[len(spelt):], next+1
		}
	}
	if next < operands {
		pieces = append(pieces, unknown)
	}
	return pieces
}

// Wraps returns which operands of fmt.Errorf its result wraps, if they are errors. It reports false if that is not known.
func Wraps(format string, operands int) ([]bool, bool) {
	var wraps []bool
	for format != "" {
		_, rest, found := strings.Cut(format, "%")
		switch spelt := directive.FindString("%" + rest); {
		case !found:
			format = ""
		case strings.HasPrefix(rest, "%"):
			format = rest[1:]
		case spelt == "":
			return nil, false
		default:
			wraps, format = append(wraps, strings.HasSuffix(spelt, "w")), rest[len(spelt)-1:]
		}
	}
	return wraps, len(wraps) == operands
}

// Println returns the pieces for a number of operands.
func Println(operands int) (pieces []Piece) {
	for i := range operands {
		if i > 0 {
			pieces = append(pieces, Piece{Literal: " "})
		}
		pieces = append(pieces, Piece{Verb: 'v', Operand: i})
	}
	return append(pieces, Piece{Literal: "\n"})
}

// Print returns the pieces for some operands, given which are known to be strings. Between others there may be a space.
func Print(isString []bool) (pieces []Piece) {
	for i := range isString {
		if i > 0 && !isString[i-1] && !isString[i] {
			pieces = append(pieces, unknown)
		}
		pieces = append(pieces, Piece{Verb: 'v', Operand: i})
	}
	return pieces
}

// EndsLine reports whether a function that takes no format, given by its name, prints as Println does.
func EndsLine(function string) bool { return strings.HasSuffix(function, "ln") }

// IsVerbatim reports whether the piece of a string, whose type has no methods, is that string.
func (p Piece) IsVerbatim() bool { return p.Verb == 's' || p.Verb == 'v' }

// IsDecimal reports whether the piece of an integer, whose type has no methods, is that integer in base 10.
func (p Piece) IsDecimal() bool { return p.Verb == 'd' || p.Verb == 'v' }
