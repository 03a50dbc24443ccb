package chunks

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A heldChunk is one chunk of a world.
type heldChunk struct {
	world World
	index int
}

func (s heldChunk) chunk() chunk { return s.world.chunks[s.index] }

// touches reports whether a place may be among a chunk's arguments. A nil place stands for any.
func (e *Engine) touches(c chunk, place *term.Term) bool {
	return place == nil || slices.ContainsFunc(c.args, func(arg *term.Term) bool {
		return arg.Sort == e.place && e.same(arg, place) != e.b.False
	})
}

// find returns the chunks of a form at a place, unfolding only what leads to each.
func (e *Engine) find(w World, op spec.Op, decl spec.Name, place *term.Term) []heldChunk {
	var found []heldChunk
	var search func(w World, from int, inside []spec.Name)
	search = func(w World, from int, inside []spec.Name) {
		for i := from; i < len(w.chunks); i++ {
			c := w.chunks[i]
			switch {
			case c.frozen > 0 || c.when == e.b.False || !e.touches(c, place):
			case c.form.Op == op && c.form.Decl == decl:
				found = append(found, heldChunk{w, i})
			case c.form.Op == spec.Forall && e.leadsTo(c.form, op, decl, nil):
				opened, start := e.unfold(w, i)
				search(opened, start, inside)
			case c.form.Op == spec.Instance && !slices.Contains(inside, c.form.Decl) && e.leadsTo(c.form, op, decl, nil):
				opened, start := e.unfold(w, i)
				search(opened, start, append(slices.Clip(inside), c.form.Decl))
			}
		}
	}
	search(w, 0, nil)
	return found
}

// leadsTo reports whether unfolding an assertion can give a chunk of some form.
func (e *Engine) leadsTo(a *spec.Expr, op spec.Op, decl spec.Name, seen map[spec.Name]bool) bool {
	if seen == nil {
		seen = map[spec.Name]bool{}
	} else if a.Op == op && a.Decl == decl {
		return true
	}
	if a.Op == spec.Instance && !seen[a.Decl] {
		seen[a.Decl] = true
		return e.leadsTo(e.l.World.Pred(a.Decl).Body, op, decl, seen)
	}
	return slices.ContainsFunc(a.Args, func(part *spec.Expr) bool { return part.Spatial && e.leadsTo(part, op, decl, seen) })
}

// A takenToken is a world in which a token at a place has just been taken out.
type takenToken struct {
	world World
	place *term.Term
}

// maxSilentSteps bounds the splits and joins that are taken before one operation.
const maxSilentSteps = 8

var tokenForm = &spec.Expr{Op: spec.Token}

func (e *Engine) token(place *term.Term) chunk {
	return chunk{form: tokenForm, when: e.b.True, args: []*term.Term{place}}
}

// takeToken returns each way to take a token, after any splits and joins.
func (e *Engine) takeToken(w World, depth int) []takenToken {
	var all []takenToken
	for _, at := range e.find(w, spec.Token, "", nil) {
		c := at.chunk()
		all = append(all, e.passSilently(takenToken{e.require(at.world.without(at.index), c.when), c.args[0]}, depth)...)
	}
	return all
}

// passSilently returns a token where it is, and at each place that it can reach through up to depth splits and joins.
func (e *Engine) passSilently(s takenToken, depth int) []takenToken {
	if s.world.alive == e.b.False {
		return nil
	}
	all := []takenToken{s}
	if depth == 0 {
		return all
	}
	for _, at := range e.find(s.world, spec.Split, "", s.place) {
		c := at.chunk()
		w := e.require(at.world.without(at.index), c.when, e.same(c.args[0], s.place))
		all = append(all, e.passSilently(takenToken{w.with(e.token(c.args[2])), c.args[1]}, depth-1)...)
		all = append(all, e.passSilently(takenToken{w.with(e.token(c.args[1])), c.args[2]}, depth-1)...)
	}
	for _, at := range e.find(s.world, spec.Join, "", s.place) {
		c := at.chunk()
		w := e.require(at.world.without(at.index), c.when, e.same(c.args[0], s.place))
		if w.alive == e.b.False {
			continue
		}
		for _, other := range e.takeToken(w, depth-1) {
			joined := e.require(other.world, e.same(c.args[1], other.place))
			all = append(all, e.passSilently(takenToken{joined, c.args[2]}, depth-1)...)
		}
	}
	return all
}

// unify requires a chunk's arguments to equal the wanted terms, and makes the program's choices so that they do.
// A nil term is not compared. It returns the arguments as they then are.
func (e *Engine) unify(w World, args, wanted []*term.Term) (World, []*term.Term) {
	args = slices.Clone(args)
	for i, want := range wanted {
		if want == nil {
			continue
		}
		for _, v := range w.choices {
			if value := e.solve(v, args[i], want); value != nil {
				chosen := map[*term.Term]*term.Term{v: value}
				w = e.substitute(w, chosen)
				for j := range args {
					args[j] = e.b.Subst(args[j], chosen)
				}
			}
		}
		if want.Sort == e.place {
			w = e.require(w, e.same(args[i], want))
		} else {
			w = e.require(w, e.b.Eq(args[i], want))
		}
	}
	return w, args
}

func (e *Engine) solve(v, arg, want *term.Term) *term.Term {
	if !want.Closed() || !arg.Contains(v) {
		return nil
	}
	return e.b.Solve(v, arg, want)
}

// learn replaces the unknown that stands for a permission's input by the input that came. After Recv(t, ?v, ?u) has
// returned 7, the permission Send(u, v, ?w) becomes Send(u, 7, ?w). An input that is no such unknown must equal what came.
func (e *Engine) learn(w World, predicted, actual []*term.Term) World {
	values := map[*term.Term]*term.Term{}
	for i, input := range predicted {
		for _, symbol := range branches(input) {
			if symbol.Op != term.OpApp || !e.inputs[symbol] {
				w = e.require(w, e.b.Implies(e.same(input, symbol), e.b.Eq(symbol, actual[i])))
				continue
			}
			before := values[symbol]
			if before == nil {
				before = symbol
			}
			values[symbol] = e.b.Ite(e.same(input, symbol), actual[i], before)
		}
	}
	return e.substitute(w, values)
}

// branches returns the leaves of a tree of conditionals.
func branches(t *term.Term) []*term.Term {
	var leaves []*term.Term
	seen := map[*term.Term]bool{}
	for work := []*term.Term{t}; len(work) > 0; work = work[1:] {
		switch at := work[0]; {
		case seen[at]:
		case at.Op == term.OpIte:
			work = append(work, at.Args[1:]...)
		default:
			leaves = append(leaves, at)
		}
		seen[work[0]] = true
	}
	return leaves
}

// reachable marks the chunks that a token at one of the places can still get to.
func (e *Engine) reachable(w World, places []*term.Term) []bool {
	live, seen := make([]bool, len(w.chunks)), map[*term.Term]bool{}
	for work := slices.Clone(places); len(work) > 0; work = work[1:] {
		if seen[work[0]] {
			continue
		}
		seen[work[0]] = true
		for i, c := range w.chunks {
			sources, targets := c, c.args
			switch c.form.Op {
			case spec.Permission, spec.Split:
				sources.args, targets = c.args[:1], c.args[1:]
			case spec.Join:
				sources.args, targets = c.args[:2], c.args[2:]
			}
			if !live[i] && e.touches(sources, work[0]) {
				live[i] = true
				work = append(work, slices.DeleteFunc(slices.Clone(targets), func(t *term.Term) bool { return t.Sort != e.place })...)
			}
		}
	}
	return live
}

func tokenPlaces(w World) []*term.Term {
	var places []*term.Term
	for _, c := range w.chunks {
		if c.form.Op == spec.Token {
			places = append(places, c.args[0])
		}
	}
	return places
}

// prune drops the alternatives that were passed over when tokens left the given places.
func (e *Engine) prune(w World, left []*term.Term) World {
	before, after := e.reachable(w, left), e.reachable(w, tokenPlaces(w))
	var kept []chunk
	for i, c := range w.chunks {
		if c.frozen > 0 || c.when != e.b.False && (after[i] || !before[i]) {
			kept = append(kept, c)
		}
	}
	w.chunks = kept
	return w
}

// Prune drops from each world of f what the tokens of an earlier frame have left behind.
func (e *Engine) Prune(f, earlier Frame) Frame {
	var left []*term.Term
	for _, w := range earlier {
		left = append(left, tokenPlaces(w)...)
	}
	pruned := make(Frame, len(f))
	for i, w := range f {
		pruned[i] = e.prune(w, left)
	}
	return pruned
}
