package output

import (
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/iglooverify/iglooverify/internal/lang/source"
)

const (
	tabWidth      = 4
	maxContext    = 100 // runes of a long line that are shown before the span, and from its start
	byteOrderMark = "\uFEFF"
)

// sources reads each file once.
type sources struct {
	read  func(name string) ([]byte, error)
	lines map[string][]string
}

func newSources(read func(string) ([]byte, error)) *sources {
	return &sources{read: read, lines: map[string][]string{}}
}

// An excerpt is the source line on which a span starts, cut into the span and what stands before and after it.
type excerpt struct{ before, marked, after string }

func (s *sources) excerpt(span source.Span) (excerpt, bool) {
	if !span.IsValid() {
		return excerpt{}, false
	}
	lines, ok := s.lines[span.File]
	if !ok {
		if src, err := s.read(span.File); err == nil {
			lines = strings.Split(string(src), "\n")
		}
		s.lines[span.File] = lines
	}
	if span.Line > len(lines) {
		return excerpt{}, false
	}
	line := strings.TrimRight(lines[span.Line-1], " \t\r")
	start := min(max(span.Column-1, 0), len(line))
	end := min(start+max(span.End-span.Offset, 0), len(line))
	return excerpt{strings.TrimPrefix(line[:start], byteOrderMark), line[start:end], line[end:]}, true
}

// display returns the line as it is shown, and the marker that goes under it.
func (c excerpt) display() (line, marker string) {
	if runes := []rune(c.before); len(runes) > maxContext {
		c.before = "..." + string(runes[len(runes)-maxContext:])
	}
	if runes := []rune(c.marked); len(runes) > maxContext {
		c.marked, c.after = string(runes[:maxContext]), "..."
	}
	if runes := []rune(c.after); len(runes) > maxContext {
		c.after = string(runes[:maxContext]) + "..."
	}
	var shown strings.Builder
	column := 0
	add := func(text string) int {
		for _, r := range Plain(text) {
			if r == '\t' {
				spaces := tabWidth - column%tabWidth
				shown.WriteString(strings.Repeat(" ", spaces))
				column += spaces
			} else {
				shown.WriteRune(r)
				column += cells(r)
			}
		}
		return column
	}
	start, end := add(c.before), add(c.marked)
	add(c.after)
	return shown.String(), strings.Repeat(" ", start) + strings.Repeat("^", max(end-start, 1))
}

// cells returns the width of a character in a terminal.
func cells(r rune) int {
	if unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf) {
		return 0
	}
	if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
		return 2
	}
	return 1
}
