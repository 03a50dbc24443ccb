package proof

import (
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/finding"
	"github.com/iglooverify/iglooverify/internal/memory"
	"github.com/iglooverify/iglooverify/internal/prover"
	"github.com/iglooverify/iglooverify/internal/term"
)

// An Example is a way for an obligation to fail.
type Example struct {
	// Real says that it depends only on what the environment may choose, so the program can run like this.
	Real   bool
	Values string
	Trace  []finding.Note
}

// The most events that are evaluated, and that are shown.
const (
	eventsAsked = 400
	eventsShown = 16
)

// Example returns a counter-model of an obligation in the user's terms, if the solver finds one.
func (c *Checker) Example(o *Obligation) (Example, bool) {
	b := c.m.B
	var shown []Named
	if o.Shown != nil {
		shown = o.Shown()
	}
	events := c.events[max(0, o.At.events-eventsAsked):o.At.events]
	r := &reader{b: b}
	render := func() Example {
		var example Example
		var values []string
		for _, named := range shown {
			if text := r.text(named.Value); !strings.Contains(text, unknown) && !slices.Contains(values, named.Name+" = "+text) {
				values = append(values, named.Name+" = "+text)
			}
		}
		for _, event := range events {
			texts := make([]string, len(event.Values))
			for i, value := range event.Values {
				texts[i] = r.text(value)
			}
			if r.value(event.When) == b.True {
				example.Trace = append(example.Trace, finding.Note{Span: event.Span, Text: event.Text(texts)})
			}
		}
		example.Values, example.Trace = strings.Join(values, ", "), example.Trace[max(0, len(example.Trace)-eventsShown):]
		return example
	}
	render() // to learn which values it needs
	answer := c.ask(o.At, o.Goal, c.budget()/10, r.asked)
	if answer.Verdict != prover.NotProved || len(answer.Values) != len(r.asked) {
		return Example{}, false
	}
	r.model = map[*term.Term]*term.Term{}
	for i, asked := range r.asked {
		r.model[asked] = answer.Values[i]
	}
	example := render()
	example.Real = answer.Exact && !o.Angelic && !slices.ContainsFunc(c.relevantBirths(o), func(time int) bool { return !c.origins[time].Exact })
	return example, true
}

// relevantBirths also counts the facts on the way: they say that no earlier check failed and nothing panicked.
func (c *Checker) relevantBirths(o *Obligation) []int {
	terms := []*term.Term{o.Goal, o.At.Path}
	for _, s := range c.steps[:o.At.steps] {
		if s.fact != nil {
			terms = append(terms, s.fact)
		}
	}
	return memory.Births(c.m.B.And(terms[2:]...), terms[0], terms[1])
}

// Loss returns the latest thing that lost track of a value that an obligation depends on.
func (l *Ledger) Loss(o *Obligation) (Origin, bool) {
	for _, t := range []*term.Term{o.Goal, o.At.Path} {
		for _, time := range slices.Backward(memory.Births(t)) {
			if origin := l.origins[time]; origin.Text != "" {
				return origin, true
			}
		}
	}
	return Origin{}, false
}

const unknown = "…"

// A reader writes terms as their values in a model. With no model, it collects the terms that it would need.
type reader struct {
	b     *term.Builder
	asked []*term.Term
	seen  map[*term.Term]bool
	model map[*term.Term]*term.Term
}

func (r *reader) value(t *term.Term) *term.Term {
	switch {
	case t.Op == term.OpBool || t.Op == term.OpInt || t.Op == term.OpString:
		return t
	case r.model == nil && t.Closed() && !r.seen[t]:
		if r.seen == nil {
			r.seen = map[*term.Term]bool{}
		}
		r.seen[t], r.asked = true, append(r.asked, t)
	}
	return r.model[t]
}

func (r *reader) text(t *term.Term) string { return r.nested(t, 3) }

func (r *reader) nested(t *term.Term, depth int) string {
	b := r.b
	switch {
	case t.Sort == b.BoolSort || t.Sort == b.IntSort || t.Sort == b.StringSort:
		return constant(r.value(t))
	case depth == 0:
	case t.Sort.Kind == term.MapKind && t.Sort.Elem == b.BoolSort:
		return r.set(t, depth)
	case t.Sort.Kind == term.SeqKind:
		var elems []string
		length := r.value(b.Len(t))
		for i := range int64(4) {
			if elem := r.nested(b.At(t, b.Int(i)), depth-1); length != nil && b.Less(b.Int(i), length) == b.True {
				elems = append(elems, elem)
			}
		}
		if length != nil && b.LessEq(length, b.Int(4)) == b.True {
			return "{" + strings.Join(elems, ", ") + "}"
		}
	case t.Sort.Kind == term.DataKind && strings.HasPrefix(t.Sort.Name, "("): // a type of the specification
		return r.variant(t, depth)
	}
	return unknown
}

func (r *reader) variant(t *term.Term, depth int) string {
	text := unknown
	for v, variant := range t.Sort.Variants {
		var fields []string
		for f := range variant.Fields {
			fields = append(fields, r.nested(r.b.Get(t, v, f), depth-1))
		}
		switch list := strings.Join(fields, ", "); {
		case r.value(r.b.Is(t, v)) != r.b.True:
		case variant.Name == "":
			text = "{" + list + "}"
		case len(fields) == 0:
			text = variant.Name
		default:
			text = variant.Name + "(" + list + ")"
		}
	}
	return text
}

// set lists a set that was built from the empty one.
func (r *reader) set(t *term.Term, depth int) string {
	var members []string
	whole, seen := true, map[*term.Term]bool{}
	for work := []*term.Term{t}; len(work) > 0; work = work[1:] {
		at := work[0]
		switch {
		case seen[at]:
		case at.Op == term.OpIte:
			work = append(work, at.Args[1:]...)
		case at.Op == term.OpStore:
			work = append(work, at.Args[0])
			if member := r.nested(at.Args[1], depth-1); r.value(r.b.Select(t, at.Args[1])) != r.b.False {
				members = append(members, member)
			}
		case at.Op != term.OpConstMap:
			whole = false
		}
		seen[at] = true
	}
	if !whole {
		return unknown
	}
	slices.Sort(members)
	return "{" + strings.Join(slices.Compact(members), ", ") + "}"
}

func constant(t *term.Term) string {
	if t == nil {
		return unknown
	}
	if n, ok := t.IntValue(); ok {
		return n.String()
	}
	if s, ok := t.StringValue(); ok && len(s) <= 64 {
		return strconv.Quote(s)
	} else if ok {
		return unknown
	}
	return strconv.FormatBool(t.Index == 1)
}
