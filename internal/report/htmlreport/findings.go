package htmlreport

import (
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/report/explain"
)

type findingView struct {
	finding.Finding
	ID       string
	Title    string // of its code
	Place    place
	Line     *line
	Hints    []step
	Steps    []step
	Sequence *sequence
}

// A step is a line of text about a place.
type step struct {
	Text  string
	Place place
	Code  string // the source line there
}

func findingID(index int) string { return "finding-" + strconv.Itoa(index+1) }

func (b *builder) findings() []findingView {
	titles := map[finding.Code]string{}
	for _, entry := range explain.All() {
		titles[entry.Code] = entry.Title
	}
	var views []findingView
	for i, f := range b.run.Findings() {
		view := findingView{Finding: f, ID: findingID(i), Title: titles[f.Code], Place: b.place(f.Span), Line: b.line(f.Span), Sequence: newSequence(f.Run, f.Cycle)}
		for _, note := range f.Notes {
			if note.Span.IsValid() {
				note.Text = strings.TrimSuffix(note.Text, " at") + " at"
			}
			view.Hints = append(view.Hints, step{Text: note.Text, Place: b.place(note.Span)})
		}
		if fix := f.Fix; fix != nil {
			view.Hints = append(view.Hints, step{Text: "fix: write " + strconv.Quote(fix.NewText) + " at", Place: b.place(fix.Span)})
		}
		for j, note := range f.Trace {
			if j == len(f.Trace)-f.Cycle {
				note.Text = "again and again from here: " + note.Text
			}
			view.Steps = append(view.Steps, step{Text: note.Text, Place: b.place(note.Span), Code: b.line(note.Span).text()})
		}
		views = append(views, view)
	}
	return views
}
