package annotations

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

const (
	directivePrefix = "//igloo:"
	blockPrefix     = "/*igloo"
)

// A form says what a comment is meant to be.
type form uint8

const (
	prose form = iota
	directiveForm
	blockForm
)

// An opening is how a comment starts. The comment's text from body on is the annotation.
type opening struct {
	form  form
	body  int
	exact bool // spelt just as it should be
}

// These tell an annotation that lacks its colon, or has a space too many, from a sentence about igloo.
var (
	directiveShape = regexp.MustCompile(
		`^(\w+\s*($|\*/)|\w+ +(shared +)?[\pL\pN_.]+\(|ignore +(io|overflow)\b|.*(==|!=|<|>|&&|::|\bstate\.\pL))`)
	declarationShape = regexp.MustCompile(
		`^((ghost +)?op|component|pred|func|(extern|prove) +func|type|axiom|lemma) +([\pL\pN_.]* ?[(=:]|forall )`)
)

// lookahead bounds how much of a comment decides its form, after the blanks that open it.
const lookahead = 256

// recognize tells annotations, and attempts at them, from prose. The text starts with // or /*.
//
//	//igloo:entry           exact
//	// igloo:entry          an attempt, which is an error
//	//iglo:entry            an attempt
//	// igloo checks this    prose
func recognize(text string) opening {
	if rest, ok := strings.CutPrefix(text, directivePrefix); ok {
		keyword := strings.TrimLeftFunc(rest, isBlank)
		return opening{directiveForm, len(text) - len(keyword), len(keyword) == len(rest)}
	}
	if rest, ok := strings.CutPrefix(text, blockPrefix); ok && (rest == "*/" || strings.IndexAny(rest, " \t\r\n") == 0) {
		return opening{blockForm, len(blockPrefix), true}
	}
	isBlock := text[1] == '*'
	start := strings.TrimLeft(text[2:], "/*")
	start = strings.TrimLeftFunc(start, isPadding)
	tight := len(start) == len(text)-2 // the first word follows // or /* at once, as it seldom does in prose
	word := firstWord(start)
	named := strings.EqualFold(word, "igloo") // otherwise it has to be a misspelling of that
	if !named && (len(word) < 4 || len(word) > 6 || syntax.Nearest(word, []string{"igloo"}) == "") {
		return opening{}
	}
	afterWord := start[len(word):]
	rest := strings.TrimLeftFunc(afterWord, isBlank)
	afterColon := strings.TrimLeft(rest, ":：")
	colon := len(afterColon) < len(rest)
	if !colon && tight {
		afterColon = strings.TrimLeft(rest, ";.-_=")
	}
	rest = strings.TrimLeftFunc(afterColon, isBlank)
	line, _, _ := strings.Cut(rest[:min(len(rest), lookahead)], "\n")
	line = strings.TrimSpace(line)
	keyword := firstWord(line)
	known := slices.Contains(directiveKeywords, keyword)
	ends := line == "" || line == "*/"

	switch {
	case isBlock && (ends && (named || tight) || declarationShape.MatchString(line) || named && tight && strings.HasPrefix(line, "//")):
		if !colon {
			afterColon = afterWord
		}
		return opening{form: blockForm, body: len(text) - len(afterColon)}
	case colon && known, // as in "// iglo: requires"
		colon && named && (word == "igloo" || tight || !ends && len(rest) == len(afterColon)),
		named && tight && (known || ends),
		named && known && directiveShape.MatchString(line):
		return opening{form: directiveForm, body: len(text) - len(rest)}
	}
	return opening{}
}

func isBlank(r rune) bool { return r != '\n' && unicode.IsSpace(r) }

// isPadding reports whether r may come between a comment's start and "igloo" in a failed attempt at an annotation.
func isPadding(r rune) bool {
	return unicode.IsSpace(r) || r == '@' || r == '+' || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r)
}

func firstWord(text string) string {
	if end := strings.IndexFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }); end >= 0 {
		return text[:end]
	}
	return text
}

// Present reports whether a Go source file may hold an annotation, or something that looks like one.
// Where it says no, Parse finds nothing. It does not parse, so the text of a string may make it say yes.
func Present(src []byte) bool {
	for {
		at := bytes.IndexByte(src, '/')
		if at < 0 || at+1 == len(src) {
			return false
		}
		if src[at+1] != '/' && src[at+1] != '*' {
			src = src[at+1:]
			continue
		}
		start := bytes.TrimLeft(src[at+2:], "/*\r")
		if mayOpen(bytes.TrimLeftFunc(start, isPadding)) {
			return true
		}
		src = start
	}
}

// mayOpen reports whether text starts with "igloo", or with a misspelling of it that a colon or the line's end follows.
func mayOpen(text []byte) bool {
	const window = 16
	head := text[:min(len(text), window)]
	// This runs on every comment of a program, so most are ruled out by their letters alone.
	var seen [4]bool
	for _, b := range head[:min(len(head), 8)] {
		if i := strings.IndexByte("iglo", b|0x20); i >= 0 {
			seen[i] = true
		}
	}
	if !(seen[1] || seen[2]) || !(seen[0] || seen[3]) {
		return false
	}
	word := firstWord(strings.ReplaceAll(string(head), "\r", ""))
	if strings.EqualFold(word, "igloo") {
		return true
	}
	if len(word) < 4 || len(word) > 6 || syntax.Nearest(word, []string{"igloo"}) == "" {
		return false
	}
	line := strings.ReplaceAll(string(text[:min(len(text), 2*lookahead)]), "\r", "")
	return recognize("/*"+line).form != prose
}
