// Package explain reads the explanation of each code from docs/findings.md, so that the two cannot differ.
//
// The page is embedded in the executable. Each heading of the form "### IG101: title" starts an entry.
package explain

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/iglooverify/iglooverify/docs"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// An Entry explains one code.
type Entry struct {
	Code     finding.Code
	Title    string
	Markdown string // the cause, a faulty sample and its mend
}

var (
	heading  = regexp.MustCompile(`^### (IG\d{3}): (.+)$`)
	wantMark = regexp.MustCompile(`// want (IG\d{3})`)
	link     = regexp.MustCompile(`\[([^\]]+)\]\(([a-z-]+\.md)[^)]*\)`)
)

// All returns the entries in the order of their codes.
func All() []Entry {
	var entries []Entry
	inEntry := false
	for line := range strings.Lines(strings.ReplaceAll(docs.Findings, "\r\n", "\n")) {
		if match := heading.FindStringSubmatch(strings.TrimSpace(line)); match != nil {
			entries, inEntry = append(entries, Entry{Code: finding.Code(match[1]), Title: match[2]}), true
		} else if strings.HasPrefix(line, "## ") {
			inEntry = false
		} else if inEntry {
			entries[len(entries)-1].Markdown += line
		}
	}
	for i := range entries {
		entries[i].Markdown = strings.TrimSpace(entries[i].Markdown)
	}
	return entries
}

// Lookup returns the entry for a code, written as IG101, ig101 or 101.
func Lookup(code string) (Entry, error) {
	want := finding.Code("IG" + strings.TrimPrefix(strings.ToUpper(strings.TrimSuffix(code, ":")), "IG"))
	for _, entry := range All() {
		if entry.Code == want {
			return entry, nil
		}
	}
	return Entry{}, fmt.Errorf(`no finding has the code %q: "iglooverify explain" lists the codes`, code)
}

// Cause returns the entry's first paragraph, on one line.
func (e Entry) Cause() string {
	paragraph, _, _ := strings.Cut(e.Markdown, "\n\n")
	return strings.ReplaceAll(paragraph, "\n", " ")
}

// Anchor returns the fragment of the entry's heading in the rendered page.
func (e Entry) Anchor() string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == ' ':
			return '-'
		case r == '-' || 'a' <= r && r <= 'z' || '0' <= r && r <= '9':
			return r
		}
		return -1
	}, strings.ToLower(string(e.Code)+" "+e.Title))
}

// Text returns the entry for a terminal, with its samples indented.
func (e Entry) Text() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %s\n\n", e.Code, e.Title)
	inSample := false
	for line := range strings.Lines(e.Markdown + "\n") {
		switch {
		case strings.HasPrefix(line, "```"):
			inSample = !inSample
		case inSample && line != "\n":
			text.WriteString("    " + wantMark.ReplaceAllString(strings.ReplaceAll(line, "\t", "    "), "// <- $1"))
		default:
			text.WriteString(link.ReplaceAllString(line, "$1 (docs/$2)"))
		}
	}
	return text.String()
}
