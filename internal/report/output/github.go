package output

import (
	"bufio"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

var (
	commandData     = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	commandProperty = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

// GitHub prints workflow commands, which GitHub Actions shows beside the lines of a change.
// Users' text appears only inside a command, escaped, so it can never start one.
func GitHub(w io.Writer, run *outcome.Run, o Options) error {
	out := bufio.NewWriter(w)
	files := newSources(run.ReadFile)
	command := func(level, title string, span source.Span, message string) {
		fmt.Fprintf(out, "::%s ", level)
		if span.IsValid() {
			fmt.Fprintf(out, "file=%s,line=%d,", commandProperty.Replace(filepath.ToSlash(o.Shorten(span.File))), span.Line)
		}
		if cut, ok := files.excerpt(span); ok {
			start := utf8.RuneCountInString(cut.before) + 1
			fmt.Fprintf(out, "col=%d,endColumn=%d,", start, start+utf8.RuneCountInString(cut.marked))
		}
		if span.IsValid() { // GitHub marks only ten lines, and its log shows the message without the properties
			first, rest, _ := strings.Cut(message, "\n")
			message = strings.TrimSuffix(first+"\nat "+Plain(o.place(span))+"\n"+rest, "\n")
		}
		fmt.Fprintf(out, "title=%s::%s\n", commandProperty.Replace(title), commandData.Replace(message))
	}
	for _, err := range run.Errors {
		command("error", "iglooverify", err.Span, err.Message)
	}
	for _, f := range run.Findings() {
		lines := append([]string{string(f.Code) + ": " + Plain(f.Message)}, o.Details(f)...)
		command("error", "iglooverify "+string(f.Code), f.Span, strings.Join(lines, "\n"))
	}
	for _, notice := range run.Notices(o.Shorten) {
		command("notice", "iglooverify", source.Span{}, notice)
	}
	fmt.Fprintln(out, run.Summary())
	return out.Flush()
}
