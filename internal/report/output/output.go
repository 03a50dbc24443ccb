// Package output prints the outcome of a run, for people and for machines.
//
// Each Format only lays out what package outcome has derived. Messages quote the user's source, which may be hostile,
// so each format escapes it for its reader: Plain for terminals and logs, and their own rules for SARIF and GitHub.
package output

import (
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

// Options say how an outcome is printed.
type Options struct {
	Dir     string    // names of files below it are made relative
	Colour  bool      // for text
	Verbose bool      // text lists each proof, with the invariants that were inferred
	Errors  io.Writer // where text puts errors; nil to put them with the rest
	Version string
}

// A Format prints a run.
type Format func(w io.Writer, run *outcome.Run, options Options) error

// Formats are the values of -format.
var Formats = map[string]Format{"text": Text, "json": JSON, "sarif": SARIF, "github": GitHub}

// Shorten returns the name of a file, relative to Dir if that is shorter.
func (o Options) Shorten(name string) string {
	if relative, err := filepath.Rel(o.Dir, name); err == nil && o.Dir != "" && (filepath.IsLocal(relative) || len(relative) < len(name)) {
		return relative
	}
	return name
}

func (o Options) place(span source.Span) string {
	span.File = o.Shorten(span.File)
	return span.String()
}

// Details returns the lines that follow a finding's message: its notes and its trace.
func (o Options) Details(f finding.Finding) []string {
	var lines []string
	for _, note := range f.Notes {
		if note.Span.IsValid() {
			note.Text = strings.TrimSuffix(note.Text, " at") + " at " + o.place(note.Span)
		}
		lines = append(lines, Plain(note.Text))
	}
	if len(f.Run) > 0 {
		lines = append(lines, "the run:")
		for i, step := range f.Trace {
			if i == len(f.Trace)-f.Cycle {
				lines = append(lines, "and then, again and again:")
			}
			lines = append(lines, fmt.Sprintf("%4d. %s", i+1, Plain(step.Text)))
		}
	} else if len(f.Trace) > 0 {
		lines = append(lines, "after:")
		lines = append(lines, o.traceLines(f.Trace)...)
	}
	return lines
}

// traceLines writes a step on each line, behind its place.
func (o Options) traceLines(trace []finding.Note) []string {
	lines, width := make([]string, len(trace)), 0
	for i, step := range trace {
		if step.Span.IsValid() {
			lines[i] = Plain(fmt.Sprintf("%s:%d", o.Shorten(step.Span.File), step.Span.Line))
		}
		width = max(width, utf8.RuneCountInString(lines[i]))
	}
	for i, step := range trace {
		lines[i] = fmt.Sprintf("  %-*s  %s", width, lines[i], Plain(step.Text))
	}
	return lines
}

// Plain escapes what a terminal or a log would act on: control characters, and those that reorder text.
func Plain(text string) string {
	var plain strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if r != '\t' && unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) || r == utf8.RuneError && size == 1 {
			plain.WriteString(strings.Trim(strconv.QuoteToASCII(text[:size]), `"`))
		} else {
			plain.WriteString(text[:size])
		}
		text = text[size:]
	}
	return plain.String()
}
