// Package source names places in source files in a form that outlives a token.FileSet.
package source

import (
	"fmt"
	"go/token"
	"path/filepath"
)

// A Span is a range of bytes in a file. Line and Column are those of its start, and ignore //line comments.
type Span struct {
	File         string
	Offset, End  int
	Line, Column int
}

// Of returns the span from pos to end. An invalid end gives an empty span.
func Of(fset *token.FileSet, pos, end token.Pos) Span {
	at := fset.PositionFor(pos, false)
	span := Span{File: at.Filename, Offset: at.Offset, End: at.Offset, Line: at.Line, Column: at.Column}
	if pos.IsValid() && end > pos {
		span.End += int(end - pos)
	}
	return span
}

// IsValid reports whether the span names a place.
func (s Span) IsValid() bool { return s.Line > 0 }

// Contains reports whether other starts inside s.
func (s Span) Contains(other Span) bool {
	return s.File == other.File && s.Offset <= other.Offset && other.Offset < s.End
}

func (s Span) String() string { return fmt.Sprintf("%s:%d:%d", s.File, s.Line, s.Column) }

// Brief returns the line and the file without its folder, as in node.go:12.
func (s Span) Brief() string { return fmt.Sprintf("%s:%d", filepath.Base(s.File), s.Line) }
