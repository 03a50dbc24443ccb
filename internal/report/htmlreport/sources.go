package htmlreport

import (
	"bytes"
	"fmt"
	"go/scanner"
	"go/token"
	"path/filepath"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/report/output"
)

const byteOrderMark = "\uFEFF"

// sources reads each file once.
type sources struct {
	read    func(name string) ([]byte, error)
	options output.Options
	files   map[string]*file // nil for one that cannot be read
}

type file struct {
	ID     string // empty unless the page lists it
	Name   string
	Lines  []*line
	Badges []badge // each kind that its lines have
	src    []byte
	styles []style // for each byte
	faulty []bool  // for each byte
}

type line struct {
	ID         string
	Number     int
	Status     status
	Badges     []badge
	Findings   []place // links to the findings on this line
	file       *file
	start, end int
}

// A style is a kind of token.
type style uint8

const (
	ordinary style = iota
	keyword
	literal
	comment
	annotation
)

// Class returns the style's class in the style sheet.
func (s style) Class() string { return [...]string{"", "kw", "lit", "com", "ann"}[s] }

// A piece is a part of a line that looks the same throughout.
type piece struct {
	Text   string
	Style  style
	Faulty bool
}

// A place names a line. It has an anchor if the page shows that line.
type place struct{ Text, Anchor string }

func newSources(read func(string) ([]byte, error), options output.Options) *sources {
	return &sources{read: read, options: options, files: map[string]*file{}}
}

func (s *sources) file(name string) *file {
	f, ok := s.files[name]
	if ok || name == "" {
		return f
	}
	if src, err := s.read(name); err == nil {
		f = &file{Name: s.shorten(name), src: src, styles: stylesOf(src), faulty: make([]bool, len(src))}
		offset := 0
		for text := range bytes.Lines(src) {
			end := offset + len(bytes.TrimRight(text, " \t\r\n"))
			f.Lines = append(f.Lines, &line{Number: len(f.Lines) + 1, file: f, start: offset, end: end})
			offset += len(text)
		}
		if bytes.HasPrefix(src, []byte(byteOrderMark)) {
			f.Lines[0].start = len(byteOrderMark)
		}
	}
	s.files[name] = f
	return f
}

func (s *sources) shorten(name string) string { return filepath.ToSlash(s.options.Shorten(name)) }

// line returns the first line of a span, or nil.
func (s *sources) line(span source.Span) *line {
	if f := s.file(span.File); f != nil && span.IsValid() && span.Line <= len(f.Lines) {
		return f.Lines[span.Line-1]
	}
	return nil
}

// bytes returns the text of a span, or nil.
func (s *sources) bytes(span source.Span) []byte {
	if f := s.file(span.File); f != nil && span.Offset <= span.End && span.End <= len(f.src) {
		return f.src[span.Offset:span.End]
	}
	return nil
}

func (s *sources) place(span source.Span) place {
	if !span.IsValid() {
		return place{}
	}
	at := place{Text: fmt.Sprintf("%s:%d", s.shorten(span.File), span.Line)}
	if l := s.line(span); l != nil {
		at.Anchor = l.ID
	}
	return at
}

func (l *line) text() string {
	if l == nil {
		return ""
	}
	return strings.TrimSpace(string(l.file.src[l.start:l.end]))
}

// Pieces cuts the line where its look changes.
func (l *line) Pieces() []piece {
	var pieces []piece
	f, from := l.file, l.start
	for i := from + 1; i <= l.end; i++ {
		if i == l.end || f.styles[i] != f.styles[from] || f.faulty[i] != f.faulty[from] {
			pieces = append(pieces, piece{string(f.src[from:i]), f.styles[from], f.faulty[from]})
			from = i
		}
	}
	return pieces
}

// scan calls visit for Go's tokens until it returns false. It passes over errors.
func scan(src []byte, visit func(offset int, kind token.Token, text string) bool) {
	// The scanner drops carriage returns from a token's text, whose length would then be wrong.
	src = bytes.ReplaceAll(src, []byte("\r"), []byte(" "))
	positions := token.NewFileSet().AddFile("", -1, len(src))
	var s scanner.Scanner
	s.Init(positions, src, nil, scanner.ScanComments)
	for {
		if pos, kind, text := s.Scan(); kind == token.EOF || !visit(positions.Offset(pos), kind, text) {
			return
		}
	}
}

func stylesOf(src []byte) []style {
	styles := make([]style, len(src))
	scan(src, func(offset int, kind token.Token, text string) bool {
		look := ordinary
		switch {
		case kind == token.COMMENT && (strings.HasPrefix(text, "//igloo:") || strings.HasPrefix(text, "/*igloo")):
			look = annotation
		case kind == token.COMMENT:
			look = comment
		case kind.IsKeyword():
			look = keyword
		case kind.IsLiteral() && kind != token.IDENT:
			look = literal
		}
		for i := offset; look != ordinary && i < min(offset+len(text), len(src)); i++ {
			styles[i] = look
		}
		return true
	})
	return styles
}
