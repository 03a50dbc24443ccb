package chunks

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A Shape is the chunks of a world without their values: which there are, and how places and inputs link them.
// It holds no term, so it outlives an execution.
type Shape []shapedChunk

type shapedChunk struct {
	form  *spec.Expr
	links []int // for each argument: 0 for a value, n for the nth place or input, and -n for the nth fixed place
}

// Equal reports whether two shapes have the same chunks in the same order.
func (s Shape) Equal(other Shape) bool {
	return slices.EqualFunc(s, other, func(x, y shapedChunk) bool {
		return x.form.Op == y.form.Op && x.form.Decl == y.form.Decl && slices.Equal(x.links, y.links)
	})
}

// A Filling is a shape with values: for each chunk its condition, and then its arguments that are no links.
type Filling struct {
	Shape  Shape
	Alive  *term.Term
	Values []*term.Term

	preferred *term.Term // implies Alive
}

// Fillings takes a frame apart into shapes and their values, so that a loop can havoc the values and keep the shapes.
//
// Of several worlds of one shape it keeps one that is alive, and prefers one whose predicates have likely values as
// arguments. The fixed places keep their identity. A forall or a world with open choices has no shape and is left out,
// which only gives permissions up.
func (e *Engine) Fillings(f Frame, fixed, likely []*term.Term) []Filling {
	var fillings []Filling
	for _, w := range f {
		if len(w.choices) > 0 {
			continue
		}
		next := e.filling(w, fixed, likely)
		at := slices.IndexFunc(fillings, func(first Filling) bool { return first.Shape.Equal(next.Shape) })
		if at < 0 {
			fillings = append(fillings, next)
			continue
		}
		first := &fillings[at]
		keep := e.b.And(first.Alive, e.b.Or(first.preferred, e.b.Not(next.preferred)))
		for i, value := range next.Values {
			first.Values[i] = e.b.Ite(keep, first.Values[i], value)
		}
		first.Alive, first.preferred = e.b.Or(first.Alive, next.Alive), e.b.Or(first.preferred, next.preferred)
	}
	return fillings
}

func (e *Engine) filling(w World, fixed, likely []*term.Term) Filling {
	f := Filling{Alive: w.alive, preferred: w.alive}
	var linked []*term.Term
	for _, c := range w.chunks {
		if c.frozen > 0 || c.form.Op == spec.Forall || c.when == e.b.False {
			continue
		}
		shaped := shapedChunk{form: c.form, links: make([]int, len(c.args))}
		f.Values = append(f.Values, c.when)
		for i, arg := range c.args {
			awaited := e.isInput(c.form, i) && !slices.ContainsFunc(branches(arg), func(leaf *term.Term) bool { return !e.inputs[leaf] })
			if (arg.Sort == e.place || awaited) && !slices.Contains(linked, arg) && !slices.Contains(fixed, arg) {
				linked = append(linked, arg)
			}
			shaped.links[i] = slices.Index(linked, arg) - slices.Index(fixed, arg)
			if shaped.links[i] == 0 {
				f.Values = append(f.Values, arg)
			}
			var equal []*term.Term
			for _, value := range likely {
				if c.form.Op == spec.Instance && value.Sort == arg.Sort {
					equal = append(equal, e.b.Eq(arg, value))
				}
			}
			if len(equal) > 0 {
				f.preferred = e.b.And(f.preferred, e.b.Or(equal...))
			}
		}
		f.Shape = append(f.Shape, shaped)
	}
	return f
}

// Any returns a world of a shape about whose values nothing is known. They are listed as in a Filling, with their types.
func (e *Engine) Any(s Shape, alive *term.Term, fixed []*term.Term) (w World, values []*term.Term, types []*spec.Type) {
	w.alive = alive
	unknown := func(name string, t *spec.Type) *term.Term {
		values, types = append(values, e.l.Unknown(name, t)), append(types, t)
		return values[len(values)-1]
	}
	var linked []*term.Term
	for _, shaped := range s {
		c := chunk{form: shaped.form, when: unknown("given", &spec.Type{Kind: spec.Bool})}
		for i, link := range shaped.links {
			t := &spec.Type{Kind: spec.Place}
			if shaped.form.Op != spec.Token {
				t = shaped.form.Args[i].Type
			}
			if link > len(linked) {
				linked = append(linked, e.l.M.Symbol("link", e.l.Sort(t)))
				e.inputs[linked[link-1]] = t.Kind != spec.Place
			}
			switch {
			case link > 0:
				c.args = append(c.args, linked[link-1])
			case link < 0:
				c.args = append(c.args, fixed[-link-1])
			default:
				c.args = append(c.args, unknown("argument", t))
			}
		}
		w.chunks = append(w.chunks, c)
	}
	return w, values, types
}
