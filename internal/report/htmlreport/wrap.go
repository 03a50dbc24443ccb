package htmlreport

import (
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/iglooverify/iglooverify/internal/report/output"
)

// cellWidth is no less than the advance of the usual monospaced fonts, at the 13 pixels of the diagrams.
const cellWidth = 8

// hanging starts each further line of a wrapped text.
const hanging = "  "

func widthOf(text string) int {
	total := 0
	for _, r := range output.Plain(text) {
		total += cells(r) * cellWidth
	}
	return total
}

// cells errs on the wide side for scripts that monospaced fonts lack, since text must stay in its box.
func cells(r rune) int {
	switch {
	case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		return 0
	case r <= unicode.MaxASCII, unicode.In(r, unicode.Latin, unicode.Greek, unicode.Cyrillic) && width.LookupRune(r).Kind() != width.EastAsianFullwidth:
		return 1
	}
	return 2
}

// wrap breaks text into lines of at most limit cells, since SVG does not. It breaks before && or || if it can,
// or else at a space, or else anywhere.
func wrap(text string, limit int) []string {
	text = strings.ReplaceAll(output.Plain(text), "\t", " ")
	rest := strings.TrimLeft(text, " ")
	first := strings.Repeat(" ", min(len(text)-len(rest), limit/2))
	var lines []string
	for indent := first; ; indent = first + hanging {
		end := fitting(rest, limit-len(indent))
		if end == len(rest) {
			return append(lines, indent+rest)
		}
		ahead := rest[:min(len(rest), end+len(" &&"))]
		if at := max(strings.LastIndex(ahead, " &&"), strings.LastIndex(ahead, " ||")); at > end/3 {
			end = at
		} else if at := strings.LastIndex(rest[:end+1], " "); at > 0 {
			end = at
		}
		lines, rest = append(lines, indent+rest[:end]), strings.TrimLeft(rest[end:], " ")
	}
}

// fitting returns the length of the longest start of text that fits, which has at least one character.
func fitting(text string, limit int) int {
	for i, r := range text {
		limit -= cells(r)
		if limit < 0 && i > 0 {
			return i
		}
	}
	return len(text)
}
