package annotations

import (
	"bytes"
	"go/ast"
	"go/token"
	"strings"
)

// A sourceText recovers the comments of one file byte for byte, so that an offset in one is an offset in the file.
type sourceText struct {
	file *token.File
	src  []byte // nil if it could not be read
}

func newSourceText(file *token.File, read func(string) ([]byte, error)) sourceText {
	text := sourceText{file: file}
	if read != nil {
		if src, err := read(file.Name()); err == nil && len(src) == file.Size() {
			text.src = src
		}
	}
	return text
}

func (s sourceText) line(pos token.Pos) int { return s.file.PositionFor(pos, false).Line }

// of returns a comment's text with its carriage returns.
func (s sourceText) of(comment *ast.Comment) string {
	if s.src != nil {
		raw := s.src[s.file.Offset(comment.Slash):]
		if comment.Text[1] == '/' {
			raw, _, _ = bytes.Cut(raw, []byte("\n"))
			raw = bytes.TrimRight(raw, "\r")
		} else if end := bytes.Index(raw[min(2, len(raw)):], []byte("*/")); end >= 0 {
			raw = raw[:end+4]
		}
		// The file may have changed since it was parsed.
		if text := string(raw); strings.ReplaceAll(text, "\r", "") == comment.Text {
			return text
		}
	}
	return s.padded(comment)
}

// padded puts back, at the end of each line, as many carriage returns as the file's line table says are missing.
func (s sourceText) padded(comment *ast.Comment) string {
	var text strings.Builder
	line := s.line(comment.Slash)
	for part := range strings.Lines(comment.Text) {
		content, continues := strings.CutSuffix(part, "\n")
		text.WriteString(content)
		line++
		if continues && line <= s.file.LineCount() {
			missing := int(s.file.LineStart(line)-comment.Slash) - text.Len() - 1
			text.WriteString(strings.Repeat("\r", max(0, missing)))
		}
		if continues {
			text.WriteByte('\n')
		}
	}
	return text.String()
}
