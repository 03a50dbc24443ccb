// Package chunks keeps the frame of separation logic: tokens, permissions and predicate instances.
//
// Where two permissions fit, the program may have used either. So a frame is a list of worlds, one for each choice
// so far, and an obligation is that some world is still alive. No prover is needed to execute, and nothing backtracks.
package chunks

import (
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A Frame is the alternatives for what the program holds. Frames and worlds are never changed in place.
type Frame []World

// A World is one way to have matched the operations so far.
type World struct {
	alive   *term.Term
	chunks  []chunk
	choices []*term.Term              // bound variables that the program may still choose
	learnt  map[*term.Term]*term.Term // the inputs that came, for those that a contract names

	// While a forall is consumed:
	every []*term.Term   // the symbols that stand for all its values, and for those of the foralls around it
	spent [][]*term.Term // the picks of each chunk that was taken
}

// A chunk is a token, permission, instance, split, join, or an iterated conjunction.
type chunk struct {
	form   *spec.Expr // its Op and Decl say which
	when   *term.Term
	args   []*term.Term // of a forall: the values of names, then those that were already chosen
	names  []string     // of a forall
	scope  logic.Scope  // of a forall
	picks  []*term.Term // while a forall is consumed: which member of the iterated conjunctions around it this is
	given  []string     // the conditions around it, as written
	token  bool         // of an instance: it has a token inside
	frozen int          // how many enclosing loops have framed it
}

// An Engine works on the frames of one execution.
type Engine struct {
	l      *logic.Logic
	b      *term.Builder
	place  *term.Sort
	named  map[*term.Term]bool // the symbols that contracts bind
	inputs map[*term.Term]bool // the symbols that stand for inputs yet to come
	places map[[2]*term.Term]*term.Term
}

// NewEngine returns an engine.
func NewEngine(l *logic.Logic) *Engine {
	return &Engine{
		l: l, b: l.M.B, place: l.Sort(&spec.Type{Kind: spec.Place}),
		named: map[*term.Term]bool{}, inputs: map[*term.Term]bool{}, places: map[[2]*term.Term]*term.Term{},
	}
}

// Empty returns the frame that holds nothing.
func (e *Engine) Empty() Frame { return Frame{{alive: e.b.True}} }

// HasToken reports whether some world holds a token.
func (f Frame) HasToken() bool {
	return slices.ContainsFunc(f, func(w World) bool {
		return slices.ContainsFunc(w.chunks, func(c chunk) bool { return c.form.Op == spec.Token || c.token })
	})
}

// Same reports whether two frames are one and the same.
func Same(f, g Frame) bool { return len(f) == len(g) && (len(f) == 0 || &f[0] == &g[0]) }

// Alive says that some world is.
func (e *Engine) Alive(f Frame) *term.Term {
	var cases []*term.Term
	for _, w := range f {
		cases = append(cases, e.b.Exists(w.choices, w.alive))
	}
	return e.b.Or(cases...)
}

// Given returns the worlds that a path condition does not plainly rule out.
func (e *Engine) Given(f Frame, path *term.Term) Frame {
	return slices.DeleteFunc(slices.Clone(f), func(w World) bool { return e.b.And(path, w.alive) == e.b.False })
}

// Freeze hides or, with -1, shows again what a loop does not hold.
func (f Frame) Freeze(by int) Frame {
	frozen := slices.Clone(f)
	for i := range frozen {
		frozen[i].chunks = slices.Clone(f[i].chunks)
		for j := range frozen[i].chunks {
			frozen[i].chunks[j].frozen = max(0, f[i].chunks[j].frozen+by)
		}
	}
	return frozen
}

// same says that two places or inputs are the same by construction. Different symbols count as different.
func (e *Engine) same(x, y *term.Term) *term.Term {
	if x == y {
		return e.b.True
	}
	if x.Op != term.OpIte || y.Op == term.OpIte && y.ID > x.ID {
		x, y = y, x
	}
	if x.Op != term.OpIte {
		return e.b.False
	}
	key := [2]*term.Term{x, y}
	if e.places[key] == nil {
		e.places[key] = e.b.Ite(x.Args[0], e.same(x.Args[1], y), e.same(x.Args[2], y))
	}
	return e.places[key]
}

func (w World) without(i int) World {
	w.chunks = slices.Delete(slices.Clone(w.chunks), i, i+1)
	return w
}

func (w World) with(added ...chunk) World {
	w.chunks = slices.Concat(w.chunks, added)
	return w
}

func (e *Engine) require(w World, conds ...*term.Term) World {
	w.alive = e.b.And(w.alive, e.b.And(conds...))
	return w
}

func (e *Engine) substitute(w World, values map[*term.Term]*term.Term) World {
	w.alive, w.chunks, w.learnt = e.b.Subst(w.alive, values), slices.Clone(w.chunks), maps.Clone(w.learnt)
	for i := range w.chunks {
		c := &w.chunks[i]
		c.when, c.args, c.picks = e.b.Subst(c.when, values), e.substAll(c.args, values), e.substAll(c.picks, values)
	}
	w.spent = slices.Clone(w.spent)
	for i, picks := range w.spent {
		w.spent[i] = e.substAll(picks, values)
	}
	for _, name := range byAge(w.learnt) {
		w.learnt[name] = e.b.Subst(w.learnt[name], values)
	}
	for name, value := range values {
		if e.named[name] && w.learnt[name] == nil {
			if w.learnt == nil {
				w.learnt = map[*term.Term]*term.Term{}
			}
			w.learnt[name] = value
		}
	}
	w.choices = slices.DeleteFunc(slices.Clone(w.choices), func(v *term.Term) bool { return values[v] != nil })
	return w
}

func (e *Engine) substAll(terms []*term.Term, values map[*term.Term]*term.Term) []*term.Term {
	terms = slices.Clone(terms)
	for i, t := range terms {
		terms[i] = e.b.Subst(t, values)
	}
	return terms
}

func byAge(terms map[*term.Term]*term.Term) []*term.Term {
	return slices.SortedFunc(maps.Keys(terms), func(x, y *term.Term) int { return x.ID - y.ID })
}
