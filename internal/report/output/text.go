package output

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

// The terminal's styles.
const (
	bold  = "1"
	faint = "2"
	red   = "1;31"
	green = "1;32"
	amber = "33"
)

func (o Options) paint(style, text string) string {
	if !o.Colour {
		return text
	}
	return "\x1b[" + style + "m" + text + "\x1b[0m"
}

// Text prints the findings with their source lines, and then the summary.
func Text(w io.Writer, run *outcome.Run, o Options) error {
	return o.text(w, run, func(out io.Writer) {
		if o.Verbose {
			o.proofs(out, run)
		}
	})
}

// text prints the errors and findings, then what middle adds, then the notices and the summary.
func (o Options) text(w io.Writer, run *outcome.Run, middle func(io.Writer)) error {
	o.errors(cmp.Or(o.Errors, w), run)
	out := bufio.NewWriter(w)
	o.Findings(out, outcome.ByCause(run.Findings()), run.ReadFile)
	middle(out)
	for _, notice := range run.Notices(o.Shorten) {
		fmt.Fprintln(out, o.paint(amber, "note:"), Plain(notice))
	}
	style := red
	if run.ExitStatus() == outcome.ExitProved {
		style = green
	}
	fmt.Fprintln(out, o.paint(style, run.Summary()))
	return out.Flush()
}

func (o Options) errors(w io.Writer, run *outcome.Run) {
	for _, err := range run.Errors {
		prefix := "iglooverify"
		if err.Span.IsValid() {
			prefix = o.place(err.Span)
		}
		for line := range strings.SplitSeq(prefix+": "+err.Message, "\n") {
			fmt.Fprintln(w, Plain(line))
		}
	}
}

// Findings prints findings as text.
func (o Options) Findings(w io.Writer, findings []finding.Finding, read func(string) ([]byte, error)) {
	files := newSources(read)
	for _, f := range findings {
		fmt.Fprintf(w, "%s %s %s\n", o.paint(bold, Plain(o.place(f.Span))+":"), o.paint(red, string(f.Code)+":"), Plain(f.Message))
		number := fmt.Sprintf("%5d", f.Span.Line)
		gutter := strings.Repeat(" ", len(number))
		if cut, ok := files.excerpt(f.Span); ok {
			line, marker := cut.display()
			fmt.Fprintln(w, o.paint(faint, number+" |"), line)
			fmt.Fprintln(w, o.paint(faint, gutter+" |"), o.paint(red, marker))
		}
		for _, line := range o.Details(f) {
			fmt.Fprintln(w, " ", line)
		}
		if f.Fix != nil {
			fmt.Fprintln(w, " ", fixed(files, f.Fix))
		}
	}
}

// fixed shows the line as a fix would leave it.
func fixed(files *sources, fix *finding.Fix) string {
	cut, ok := files.excerpt(fix.Span)
	if !ok || strings.Contains(fix.NewText, "\n") || len(cut.marked) < fix.Span.End-fix.Span.Offset {
		return "fix: write " + strconv.Quote(fix.NewText)
	}
	cut.marked = fix.NewText
	line, _ := cut.display()
	return "fix: " + strings.TrimSpace(line)
}

func (o Options) proofs(w io.Writer, run *outcome.Run) {
	for _, pkg := range run.Packages {
		if len(pkg.Report.Proofs) == 0 {
			continue
		}
		how := "checked"
		if pkg.Cached {
			how = "cached"
		}
		fmt.Fprintf(w, "%s (%s)\n", Plain(pkg.Path), how)
		for _, proof := range pkg.Report.Proofs {
			verdict := o.paint(red, "not proved")
			if proof.Proved {
				verdict = o.paint(green, "proved")
			}
			if proof.Cached && !pkg.Cached {
				verdict += " (cached)"
			}
			fmt.Fprintf(w, "  %s: %s\n", Plain(proof.Func), verdict)
			for i, note := range proof.Inferred {
				what := "loop"
				if note.Span == proof.Span {
					what = "type"
				}
				if i == 0 || note.Span != proof.Inferred[i-1].Span {
					fmt.Fprintf(w, "    inferred for the %s at %s:\n", what, Plain(o.place(note.Span)))
				}
				fmt.Fprintf(w, "      %s\n", Plain(note.Text))
			}
		}
	}
}
