package htmlreport

import "fmt"

// A diagram has the state on top, and under it a card for each clause. A line runs down from each state variable,
// with a dot wherever a card tests or changes it. So nothing crosses text, however large the component is.
type diagram struct {
	Name, Layout  string
	Width, Height int
	Boundary      box
	Margin        int // the middle of the strip that stands for the environment
	State         box
	Labels        []label
	Variables     []variable
	Cards         []card
}

type box struct{ X, Y, Width, Height int }

// A label is text that is wrapped to fit.
type label struct {
	Class string
	Lines []textLine
}

type textLine struct {
	X, Y int
	Text string
}

type variable struct {
	Label label
	Lane  string // a path
}

type card struct {
	Box            box
	Anchor         string
	Ghost, Refused bool
	Labels         []label
	Wire           string // a path to the dots
	Dots           []dot
	Out, In        string // the paths of its arrows
}

type dot struct {
	X, Y          int
	Variable      int
	Tests, Writes bool
}

// A layout suits one range of screens. Scaling one drawing to all would make its text too small.
type layout struct {
	name      string
	width     int
	outside   int  // the width of the environment
	laneSpace int  // what the lanes may take before the diagram grows
	columns   bool // a card's operation, guard and updates stand side by side
}

var (
	wide   = layout{name: "wide", width: 940, outside: 96, laneSpace: 220, columns: true}
	narrow = layout{name: "narrow", width: 340, outside: 24, laneSpace: 84}
)

// Lengths, in pixels.
const (
	lineHeight = 18
	baseline   = 13 // below the top of a line
	padding    = 8
	gap        = 8
	widestLane = 18
	leastLane  = 12
)

func draw(m machine, l layout) *diagram {
	lane := max(leastLane, min(widestLane, l.laneSpace/max(1, len(m.state))))
	lanes := lane * len(m.state)
	d := &diagram{Name: m.name, Layout: l.name, Width: l.width + max(0, lanes-l.laneSpace)}
	edge := d.Width - l.outside
	left := padding + lanes + min(lanes, padding/2)
	width := edge - padding - left
	laneX := func(i int) int { return padding + lane*i + lane/2 }

	y := 2 * padding
	title := "state"
	if len(m.state) == 0 {
		title = "no state"
	}
	d.Labels = append(d.Labels, write("caption", left+padding, &y, width, title))
	var tops []int
	for _, text := range m.state {
		tops = append(tops, y+lineHeight/2)
		d.Variables = append(d.Variables, variable{Label: write("variable", left+padding, &y, width-2*padding, text)})
	}
	d.State = box{left, padding, width, y}
	y += padding + gap
	if l.columns {
		x, widths := left+padding, columnWidths(m, width-2*padding)
		for i, heading := range []string{"operation", "guard", "updates"} {
			top := y
			d.Labels = append(d.Labels, write("caption", x, &top, width, heading))
			x += widths[i]
		}
		y += lineHeight + gap/2
	}

	ends := append([]int(nil), tops...)
	for _, cl := range m.clauses {
		c := card{Anchor: cl.anchor, Ghost: cl.ghost, Refused: cl.refused}
		var bottom int
		c.Labels, bottom = fill(m, cl, l, left+padding, y+padding, width-2*padding)
		c.Box = box{left, y, width, bottom + padding - y}
		middle := y + padding + lineHeight/2
		for i := range m.state {
			if cl.reads[i] || cl.writes[i] {
				c.Dots, ends[i] = append(c.Dots, dot{laneX(i), middle, i, cl.reads[i], cl.writes[i]}), middle
			}
		}
		if len(c.Dots) > 0 {
			c.Wire = fmt.Sprintf("M%d %dH%d", c.Dots[0].X, middle, left)
		}
		c.arrows(cl, middle, d.Width-l.outside/4)
		d.Cards = append(d.Cards, c)
		y += c.Box.Height + gap
	}
	for i := range d.Variables {
		d.Variables[i].Lane = fmt.Sprintf("M%d %dH%dV%d", left, tops[i], laneX(i), ends[i])
	}
	d.Boundary, d.Height, d.Margin = box{1, 1, edge - 1, y - 1}, y+1, edge+l.outside/2
	return d
}

// fill lays out the text of a card, and returns where it ends.
func fill(m machine, cl clause, l layout, x, top, width int) (labels []label, bottom int) {
	widths := [3]int{width, width, width}
	if l.columns {
		widths = columnWidths(m, width)
	}
	y := top
	for i, texts := range cl.columns() {
		class := [...]string{"operation", "guard", "updates"}[i]
		if class == "guard" && cl.guard == "always" {
			class += " always"
		}
		room := widths[i]
		if l.columns && i < 2 {
			room -= 2 * gap
		}
		text := write(class, x, &y, room, texts...)
		labels = append(labels, text)
		if i == 0 && cl.kind != "" {
			last := text.Lines[len(text.Lines)-1]
			if used := widthOf(last.Text + " "); used+widthOf(cl.kind) <= room {
				y -= lineHeight
				labels = append(labels, write("kind", x+used, &y, room-used, cl.kind))
			} else {
				labels = append(labels, write("kind", x, &y, room, cl.kind))
			}
		}
		bottom = max(bottom, y)
		if l.columns {
			x, y = x+widths[i], top
		}
	}
	return labels, bottom
}

func (cl clause) columns() [3][]string { return [3][]string{{cl.head}, {cl.guard}, cl.updates} }

// columnWidths gives a column that needs less than its share just that, and shares the rest among the others.
func columnWidths(m machine, width int) [3]int {
	needs := [3]int{widthOf("operation"), widthOf("guard"), widthOf("updates")}
	for _, cl := range m.clauses {
		needs[0] = max(needs[0], widthOf(cl.head+" "+cl.kind))
		for i, texts := range cl.columns() {
			for _, text := range texts {
				needs[i] = max(needs[i], widthOf(text))
			}
		}
	}
	var widths [3]int
	for remaining := len(needs); remaining > 0; remaining-- {
		least := -1
		for i := range needs {
			if widths[i] == 0 && (least < 0 || needs[i] < needs[least]) {
				least = i
			}
		}
		widths[least] = min(needs[least]+2*gap, width/remaining)
		width -= widths[least]
	}
	for i := range widths {
		widths[i] += width / len(widths)
	}
	return widths
}

// arrows joins the card to the environment, which begins at far.
func (c *card) arrows(cl clause, y, far int) {
	near, apart := c.Box.X+c.Box.Width, 0
	if cl.out && cl.in {
		apart = 6
	}
	if cl.out {
		c.Out = fmt.Sprintf("M%d %dH%dm-6 -4l6 4l-6 4", near, y-apart, far)
	}
	if cl.in {
		c.In = fmt.Sprintf("M%d %dH%dm6 -4l-6 4l6 4", far, y+apart, near+1)
	}
}

// write wraps texts from x and y on, and moves y below them.
func write(class string, x int, y *int, width int, texts ...string) label {
	l := label{Class: class}
	for _, text := range texts {
		for _, part := range wrap(text, width/cellWidth) {
			l.Lines = append(l.Lines, textLine{x, *y + baseline, part})
			*y += lineHeight
		}
	}
	return l
}
