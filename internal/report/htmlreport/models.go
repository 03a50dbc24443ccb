package htmlreport

import (
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/internal/report/output"
)

type chainView struct {
	Name, FullName string
	Verdict        badge
	Links          []linkView
	RestsOn        []step
}

type linkView struct {
	Badge   badge
	Text    string
	Place   place
	Details []string
}

func toneOf(s finding.Status) status {
	switch s {
	case finding.Proved:
		return proved
	case finding.Unproved:
		return unproved
	}
	return trusted
}

func (b *builder) chains() (views []chainView) {
	for _, chain := range b.run.Chains() {
		view := chainView{Name: spec.Name(chain.Name).Short(), FullName: chain.Name, Verdict: badge{toneOf(chain.Status), chain.Verdict()}}
		for _, link := range chain.Links {
			view.Links = append(view.Links, linkView{badge{toneOf(link.Status), string(link.Status)}, link.Text, b.place(link.Span), link.Bounds})
		}
		for _, note := range chain.RestsOn {
			view.RestsOn = append(view.RestsOn, step{Text: note.Text, Place: b.place(note.Span)})
		}
		views = append(views, view)
	}
	return views
}

func (b *builder) systems() (views []linkView) {
	for _, m := range b.run.Models() {
		standing, text := output.Standing(b.run.World, m)
		view := linkView{Badge: badge{toneOf(standing), string(standing)}, Text: spec.Name(m.Name).Short() + ": " + text, Place: b.place(m.Span)}
		for _, left := range m.Left {
			view.Details = append(view.Details, "left to show: "+left)
		}
		for _, instance := range m.Instances {
			extent := outcome.Extent(instance)
			view.Details = append(append(view.Details, "explored "+extent[0]), extent[1:]...)
		}
		views = append(views, view)
	}
	return views
}
