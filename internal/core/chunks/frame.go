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

// A World is one way to have matched the operations so far. Wherever alive holds, for some values of the choices, the
// program may be taken to hold each chunk whose own condition holds. Several worlds may be alive at once.
type World struct {
	alive    *term.Term
	chunks   []chunk
	choices  []*term.Term              // variables of unfolded foralls that no output has fixed yet
	received map[*term.Term]*term.Term // for each ?name that a contract has bound, the value that it turned out to have

	// While a forall is consumed:
	every []*term.Term   // the symbols that stand for all its values, and for those of the foralls around it
	spent [][]*term.Term // the picks of each chunk that was taken
}

// A chunk is a token, permission, instance, split, join, or an iterated conjunction.
type chunk struct {
	form   *spec.Expr   // its Op and Decl say which
	when   *term.Term   // the chunk is held only where this holds
	args   []*term.Term // of a forall: the values of names, then those that were already chosen
	names  []string     // of a forall
	scope  logic.Scope  // of a forall
	picks  []*term.Term // while a forall is consumed: which member of the iterated conjunctions around it this is
	given  []string     // the conditions around it, as written
	token  bool         // of an instance: it has a token inside
	frozen int          // how many enclosing loops have set it aside; it cannot be used unless that is 0
}

// An Engine works on the frames of one execution.
type Engine struct {
	l      *logic.Logic
	b      *term.Builder
	place  *term.Sort
	named  map[*term.Term]bool          // the symbols that contracts bind
	inputs map[*term.Term]bool          // the symbols that stand for inputs yet to come
	places map[[2]*term.Term]*term.Term // caches same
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

// Alive returns the formula that some world of the frame is alive.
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

// Freeze, with 1, sets all chunks aside while a loop's body runs, as the frame rule does with what the invariant does not
// mention. With -1 it gives them back.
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
	w.alive, w.chunks, w.received = e.b.Subst(w.alive, values), slices.Clone(w.chunks), maps.Clone(w.received)
	for i := range w.chunks {
		c := &w.chunks[i]
		c.when, c.args, c.picks = e.b.Subst(c.when, values), e.substAll(c.args, values), e.substAll(c.picks, values)
	}
	w.spent = slices.Clone(w.spent)
	for i, picks := range w.spent {
		w.spent[i] = e.substAll(picks, values)
	}
	for _, name := range byAge(w.received) {
		w.received[name] = e.b.Subst(w.received[name], values)
	}
	for name, value := range values {
		if e.named[name] && w.received[name] == nil {
			if w.received == nil {
				w.received = map[*term.Term]*term.Term{}
			}
			w.received[name] = value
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
