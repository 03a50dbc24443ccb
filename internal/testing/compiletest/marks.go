package compiletest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// A Mark is a finding that a test expects. In a source it is written «IG004|part of the message|fix|the text at fault».
// The fix and its bar may be left out.
type Mark struct {
	Code        finding.Code
	Says, Fix   string
	Offset, End int
}

var markPattern = regexp.MustCompile(`(?s)«(IG\d+)\|([^|]*)\|(?:([^|»]+)\|([^|»][^»]*)|([^»]*))»`)

// Marks returns a source without its marks, and the marks.
func Marks(marked string) (source string, marks []Mark) {
	for {
		at := markPattern.FindStringSubmatchIndex(marked)
		if at == nil {
			return source + marked, marks
		}
		group := markPattern.FindStringSubmatch(marked)
		source += marked[:at[0]]
		text := group[4] + group[5]
		marks = append(marks, Mark{finding.Code(group[1]), group[2], group[3], len(source), len(source) + len(text)})
		source, marked = source+text, marked[at[1]:]
	}
}

// Mismatches says how the findings in one source differ from its marks, or returns "".
func Mismatches(source string, marks []Mark, findings []finding.Finding) string {
	var problems strings.Builder
	marks = slices.Clone(marks)
	for _, f := range findings {
		fix := ""
		if f.Fix != nil {
			fix = f.Fix.NewText
		}
		i := slices.IndexFunc(marks, func(m Mark) bool {
			return m.Code == f.Code && m.Offset == f.Span.Offset && m.End == f.Span.End && m.Fix == fix && strings.Contains(f.Message, m.Says)
		})
		if i >= 0 {
			marks = slices.Delete(marks, i, i+1)
			continue
		}
		at := source[min(f.Span.Offset, len(source)):min(f.Span.End, len(source))]
		fmt.Fprintf(&problems, "unexpected at %s, %q: %s: %s (fix %q)\n", f.Span, at, f.Code, f.Message, fix)
	}
	for _, m := range marks {
		fmt.Fprintf(&problems, "missing at %q: %s: %s (fix %q)\n", source[m.Offset:m.End], m.Code, m.Says, m.Fix)
	}
	return problems.String()
}
