package htmlreport

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// A sequence is the diagram of a run: a lifeline for each part, and a row for each step.
type sequence struct {
	Width, Height int
	Lanes         []lifeline
	Rows          []row
	Cycle         *frame // round the steps that repeat for ever
}

type frame struct{ X, Y, Width, Height, LabelX, LabelY int }

type lifeline struct {
	X, Left, Width, Bottom int
	Name                   string
}

type row struct {
	Number, X, Y int
	Text         []textLine
	Back         struct{ X, Y, Width, Height int } // keeps the lifelines from crossing the text
	Arrows       string                            // none for a step that a part takes alone
	Last         bool
}

const (
	maxRows      = 300 // the steps of a longer run are only listed
	laneCells    = 24
	actionCells  = 56
	numberMargin = 36
	headHeight   = 30
	rowLine      = 17
)

func newSequence(run []finding.Message, cycle int) *sequence {
	if len(run) == 0 || len(run) > maxRows {
		return nil
	}
	// The environments stand to the right of the components.
	var actors, peers []string
	for _, m := range run {
		peers = append(peers, m.Peers...)
	}
	for _, m := range run {
		if !slices.Contains(peers, m.Actor) {
			actors = append(actors, m.Actor)
		}
	}
	names := slices.Concat(slices.Compact(slices.Sorted(slices.Values(actors))), slices.Compact(slices.Sorted(slices.Values(peers))))
	s, places := &sequence{Width: numberMargin}, map[string]int{}
	for _, name := range names {
		shown := name[:fitting(name, laneCells)]
		width := max(widthOf(shown)+20, 110)
		s.Lanes, places[name] = append(s.Lanes, lifeline{X: s.Width + width/2, Left: s.Width, Width: width, Name: shown}), s.Width+width/2
		s.Width += width + 24
	}
	s.Height = headHeight + 8
	for i, m := range run {
		if i == len(run)-cycle {
			s.Cycle = &frame{X: 1, Y: s.Height, LabelX: 8, LabelY: s.Height + rowLine - 2}
			s.Height += rowLine + 4
		}
		r := row{Number: i + 1, X: places[m.Actor], Last: s.Cycle != nil || i == len(run)-1}
		r.Back.X, r.Back.Y = r.X+8, s.Height
		for _, text := range wrap(m.Action, actionCells) {
			s.Height += rowLine
			r.Text, r.Back.Width = append(r.Text, textLine{r.X + 10, s.Height - 4, text}), max(r.Back.Width, widthOf(text)+4)
		}
		r.Back.Height, r.Y = s.Height-r.Back.Y, s.Height-rowLine/2
		if len(m.Peers) > 0 {
			s.Height += 8
			r.Y = s.Height - 4
		}
		for _, peer := range m.Peers {
			if m.Incoming {
				r.Arrows += arrow(places[peer], r.X, r.Y)
			} else {
				r.Arrows += arrow(r.X, places[peer], r.Y)
			}
		}
		s.Rows, s.Width, s.Height = append(s.Rows, r), max(s.Width, r.Back.X+r.Back.Width+8), s.Height+8
	}
	if s.Cycle != nil {
		s.Cycle.Width, s.Cycle.Height = s.Width-2, s.Height-s.Cycle.Y-2
	}
	for i := range s.Lanes {
		s.Lanes[i].Bottom = s.Height
	}
	return s
}

func arrow(from, to, y int) string {
	back := -7
	if to < from {
		back = 7
	}
	return fmt.Sprintf("M%d %dH%dm%d -4l%d 4l%d 4", from, y, to+back/2, back, -back, back)
}
