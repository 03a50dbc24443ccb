package annotations

import (
	"fmt"
	"go/constant"
	"go/token"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

type lexemeKind uint8

const (
	endOfText lexemeKind = iota
	endOfLine            // where Go's rule inserts a semicolon
	word
	number // text is the value in decimal
	quoted // text is the value
	symbol
	illegal // text is the complaint
)

// A lexeme is a token of an annotation. The word token is taken, both by go/token and by the logic.
type lexeme struct {
	syntax.Range
	kind       lexemeKind
	text       string
	startsLine bool
	from, to   int // its place in the one-line form of the annotation
}

// symbols is ordered so that the longest match comes first.
var symbols = strings.Fields(`<==> ==> ... <<= >>= &^= :: := == != <= >= && || << >> &^ += -= *= /= %= &= |= ^= ++ --
	+ - * / % & | ^ < > = ! ? : ; , . ( ) [ ] { } ~`)

// lex splits an annotation that starts at base. It also returns it on one line, without comments.
func lex(text string, base token.Pos) (lexemes []lexeme, oneLine string) {
	var line strings.Builder
	startsLine, gap := true, false
	for at := 0; at < len(text); {
		rest := text[at:]
		next := lexeme{startsLine: startsLine}
		size := 1
		switch {
		case rest[0] == ' ' || rest[0] == '\t' || rest[0] == '\r':
			at, gap = at+1, true
			continue
		case rest[0] == '\n':
			if !startsLine && endsStatement(lexemes[len(lexemes)-1]) {
				end := lexemes[len(lexemes)-1].End
				lexemes = append(lexemes, lexeme{Range: syntax.Range{Pos: end, End: end}, kind: endOfLine, from: line.Len(), to: line.Len()})
			}
			at, gap, startsLine = at+1, true, true
			continue
		case strings.HasPrefix(rest, "//"):
			comment, _, _ := strings.Cut(rest, "\n")
			size = len(strings.TrimRight(comment, "\r"))
			if !strings.HasPrefix(comment, directivePrefix) {
				at += size
				continue
			}
			next.kind, next.text = illegal, "a directive cannot stand inside another annotation; give it a line of its own"
		default:
			next.kind, next.text, size = scan(rest)
		}
		if gap && line.Len() > 0 {
			line.WriteByte(' ')
		}
		next.from = line.Len()
		if written := rest[:size]; next.kind == quoted && strings.ContainsAny(written, "\r\n") {
			line.WriteString(strconv.Quote(next.text))
		} else {
			line.WriteString(written)
		}
		next.to = line.Len()
		next.Range = syntax.Range{Pos: base + token.Pos(at), End: base + token.Pos(at+size)}
		lexemes = append(lexemes, next)
		at, gap, startsLine = at+size, false, false
	}
	end := base
	if len(lexemes) > 0 {
		end = lexemes[len(lexemes)-1].End
	}
	return append(lexemes, lexeme{Range: syntax.Range{Pos: end, End: end}, from: line.Len(), to: line.Len()}), line.String()
}

// endsStatement is Go's rule for where a line break stands for a semicolon.
func endsStatement(last lexeme) bool {
	switch last.kind {
	case word:
		return !token.IsKeyword(last.text)
	case symbol:
		return strings.Contains(") ] } ++ --", last.text) && last.text != "+" && last.text != "-"
	}
	return true
}

func isWordRune(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// scan reads the lexeme that text starts with.
func scan(text string) (kind lexemeKind, value string, size int) {
	first, size := utf8.DecodeRuneInString(text)
	switch {
	case '0' <= first && first <= '9':
		return scanNumber(text)
	case first == '_' || unicode.IsLetter(first):
		size = len(text) - len(strings.TrimLeftFunc(text, isWordRune))
		return word, text[:size], size
	case first == '"' || first == '\'' || first == '`':
		return scanQuoted(text)
	}
	for _, s := range symbols {
		if s[0] == text[0] && strings.HasPrefix(text, s) {
			return symbol, s, len(s)
		}
	}
	return illegal, fmt.Sprintf("unexpected character %#U", first), size
}

func scanNumber(text string) (kind lexemeKind, value string, size int) {
	size = len(text) - len(strings.TrimLeftFunc(text, func(r rune) bool { return r == '.' || isWordRune(r) }))
	written := text[:size]
	tooLarge := fmt.Sprintf("the constant is past the limit of %d bits", syntax.MaxConstantBits)
	if size > 2*syntax.MaxConstantBits {
		return illegal, tooLarge, size
	}
	n := constant.MakeFromLiteral(written, token.INT, 0)
	if mantissa, exponent, ok := strings.Cut(strings.ToLower(written), "e"); ok && n.Kind() == constant.Unknown {
		if len(exponent) > 3 {
			return illegal, tooLarge, size
		}
		n = constant.ToInt(constant.MakeFromLiteral(mantissa+"e"+exponent, token.FLOAT, 0))
	}
	switch {
	case n.Kind() != constant.Int:
		return illegal, fmt.Sprintf("%s is not an integer, the only kind of number in annotations", syntax.Shorten(written)), size
	case constant.BitLen(n) > syntax.MaxConstantBits:
		return illegal, tooLarge, size
	}
	return number, n.ExactString(), size
}

func scanQuoted(text string) (kind lexemeKind, value string, size int) {
	quote := text[0]
	for size = 1; size < len(text) && text[size] != quote && (quote == '`' || text[size] != '\n'); size++ {
		if text[size] == '\\' && quote != '`' && size+1 < len(text) && text[size+1] != '\n' {
			size++
		}
	}
	if size == len(text) || text[size] != quote {
		return illegal, "the literal has no closing quote", size
	}
	size++
	if quote == '\'' {
		if r, _, tail, err := strconv.UnquoteChar(text[1:size-1], quote); err == nil && tail == "" {
			return number, strconv.Itoa(int(r)), size
		}
		return illegal, "a rune literal holds one character; a string takes double quotes", size
	}
	value, err := strconv.Unquote(text[:size])
	if err != nil {
		return illegal, "the string has an invalid escape", size
	}
	return quoted, value, size
}
