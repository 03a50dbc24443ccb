package chunks

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// sorted returns the frame with the chunks of each world in one order, whatever the order in which they came.
func (f Frame) sorted() Frame {
	f = slices.Clone(f)
	for i := range f {
		f[i].chunks = slices.SortedStableFunc(slices.Values(f[i].chunks), func(x, y chunk) int {
			return cmp.Or(cmp.Compare(x.frozen, y.frozen), cmp.Compare(x.form.Op, y.form.Op), cmp.Compare(x.form.Decl, y.form.Decl))
		})
	}
	return f
}

// shape returns a key that is equal for worlds that differ only in their terms, and so can be merged chunk by chunk.
func (e *Engine) shape(w World) string {
	var text strings.Builder
	numbers := map[*term.Term]int{}
	for _, c := range w.chunks {
		fmt.Fprint(&text, ";", c.form.Op, c.form.Decl, c.frozen, len(c.args))
		if c.form.Op == spec.Forall {
			fmt.Fprintf(&text, "%p %p", c.form, c.scope)
		}
		for _, arg := range c.args {
			if arg.Sort == e.place {
				if numbers[arg] == 0 {
					numbers[arg] = len(numbers) + 1
				}
				fmt.Fprint(&text, " ", numbers[arg])
			}
		}
	}
	return text.String()
}

// zip returns the world that is x where cond holds, and y elsewhere. They have one shape, and no choices.
func (e *Engine) zip(cond *term.Term, x, y World) World {
	b := e.b
	w := World{alive: b.Ite(cond, x.alive, y.alive), chunks: slices.Clone(x.chunks)}
	for i := range w.chunks {
		c, other := &w.chunks[i], y.chunks[i]
		c.when, c.args = b.Ite(cond, c.when, other.when), slices.Clone(c.args)
		for j := range c.args {
			c.args[j] = b.Ite(cond, c.args[j], other.args[j])
		}
	}
	for _, name := range slices.Concat(byAge(x.received), byAge(y.received)) {
		if w.received == nil {
			w.received = map[*term.Term]*term.Term{}
		}
		w.received[name] = b.Ite(cond, b.Subst(name, x.received), b.Subst(name, y.received))
	}
	return w
}

// Merge returns the frame that is f where cond holds, and g elsewhere.
func (e *Engine) Merge(cond *term.Term, f, g Frame) Frame {
	if Same(f, g) || cond == e.b.True {
		return f
	}
	var merged Frame
	rest, partners := g.sorted(), map[string][]int{}
	for i, w := range rest {
		if shape := e.shape(w); len(w.choices) == 0 {
			partners[shape] = append(partners[shape], i)
		}
	}
	for _, w := range f.sorted() {
		shape := e.shape(w)
		if len(w.choices) > 0 || len(partners[shape]) == 0 {
			merged = append(merged, e.require(w, cond))
			continue
		}
		partner := &rest[partners[shape][0]]
		merged = append(merged, e.zip(cond, w, *partner))
		partner.alive, partners[shape] = e.b.False, partners[shape][1:]
	}
	for _, w := range rest {
		merged = append(merged, e.require(w, e.b.Not(cond)))
	}
	return slices.DeleteFunc(merged, func(w World) bool { return w.alive == e.b.False })
}

const (
	manyWorlds = 64   // past it, alternatives of one shape are not kept apart: the first that is alive counts
	mostWorlds = 1024 // worlds of different shapes can still multiply
)

// Settle returns a frame of which some world is known to be alive, in its simplest form.
func (e *Engine) Settle(f Frame) Frame {
	var settled Frame
	byShape := map[string][]int{}
	for _, w := range f.sorted() {
		w = e.closeChoices(w)
		if len(w.choices) > 0 {
			settled = append(settled, w)
			continue
		}
		shape := e.shape(w)
		at := slices.IndexFunc(byShape[shape], func(i int) bool { return len(f) > manyWorlds || e.b.And(settled[i].alive, w.alive) == e.b.False })
		if at < 0 {
			byShape[shape], settled = append(byShape[shape], len(settled)), append(settled, w)
		} else {
			first := &settled[byShape[shape][at]]
			*first = e.zip(first.alive, *first, w)
		}
	}
	if len(settled) > mostWorlds {
		panic(logic.Unsupported{Expr: &spec.Expr{}, Reason: "the operations fit the permissions in too many ways; " +
			"make the alternatives start with different operations or outputs, or write a component"})
	}
	if len(settled) == 1 && len(settled[0].choices) == 0 {
		settled[0].alive = e.b.True
	}
	return settled
}

// closeChoices settles the choices that no chunk depends on any more.
func (e *Engine) closeChoices(w World) World {
	var open, closed []*term.Term
	for _, v := range w.choices {
		mentions := func(t *term.Term) bool { return t.Contains(v) }
		if slices.ContainsFunc(w.chunks, func(c chunk) bool { return mentions(c.when) || slices.ContainsFunc(c.args, mentions) }) {
			open = append(open, v)
		} else {
			closed = append(closed, v)
		}
	}
	w.alive, w.choices = e.b.Exists(closed, w.alive), open
	return w
}
