package symexec

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Where a loop's head stands in the middle of a predicate, or in one of several, it holds one of the shapes of
// chunks that reach it. Which one, and with what values, is for the inferred invariants to say.

const maxShapes = 6

// A shapedHead is the chunks of one loop, as the snapshots of its entry and its head bind them.
type shapedHead struct{ entry, head *snapshot }

// guessChunks chooses what a loop holds when no invariant says.
func (c *cutLoop) guessChunks(st *state) {
	g := &c.x.guesses
	if g.holding == nil {
		g.holding, g.heads = map[*context]*spec.Expr{}, map[*context]*shapedHead{}
	}
	g.holding[c.fr.context] = nil
	if c.x.plan.tactic.shapes != nil {
		g.heads[c.fr.context] = &shapedHead{}
		return
	}
	c.inferChunks(st)
	if !c.unchanged {
		g.holding[c.fr.context] = c.invariants[len(c.invariants)-1].exprs[0]
	}
}

// fixedPlaces returns the places that the root's contract names.
func (x *run) fixedPlaces() []*term.Term {
	_, values := x.env.Bindings()
	place := x.logic.Sort(&spec.Type{Kind: spec.Place})
	return slices.DeleteFunc(values, func(value *term.Term) bool { return value.Sort != place })
}

func shapeValue(shape, index int) string {
	return fmt.Sprint(proof.Hidden, "shape ", shape, " ", index)
}

// matchGuessed requires that the chunks at a loop's entry or end have one of its shapes, and binds their values.
func (c *cutLoop) matchGuessed(st *state, s *snapshot, f finding.Finding) {
	x, key := c.x, c.fr.context
	if x.guesses.heads[key] == nil {
		return
	}
	shapes, fits := x.plan.tactic.shapes, x.b.False
	for _, filling := range x.engine.Fillings(st.chunks, x.fixedPlaces(), x.carriedValues(c.fr, st, c.loop.Loop)) {
		at := slices.IndexFunc(shapes[key], filling.Shape.Equal)
		if at < 0 && len(shapes[key]) == maxShapes {
			continue
		} else if at < 0 {
			at, shapes[key] = len(shapes[key]), append(shapes[key], filling.Shape)
			x.log.Record(x.guesses.heads[key].head != nil, "a loop may hold its permissions in another shape")
		}
		for i, value := range append([]*term.Term{filling.Alive}, filling.Values...) {
			s.binders[shapeValue(at, i)] = value
		}
		fits = x.b.Or(fits, filling.Alive)
	}
	if head := x.guesses.heads[key].head; head != nil {
		x.bindAbsent(s, head, func(value *term.Term) *term.Term { return value })
	} else {
		x.guesses.heads[key].entry = s
	}
	f.Message = "this loop moves the token, and no invariant says where to"
	f.Notes = append(f.Notes, finding.Note{Text: "write an //igloo:invariant with the token and the permissions that the loop holds"})
	x.ledger.Require(st.path.cond, proof.Obligation{Goal: fits, Finding: f})
}

// bindAbsent says of each shape that a snapshot lacks that it is not held, whatever its values.
func (x *run) bindAbsent(s, head *snapshot, standIn func(*term.Term) *term.Term) {
	for shape := 0; head.binders[shapeValue(shape, 0)] != nil; shape++ {
		if s.binders[shapeValue(shape, 0)] != nil {
			continue
		}
		s.binders[shapeValue(shape, 0)] = x.b.False
		for i := 1; head.binders[shapeValue(shape, i)] != nil; i++ {
			s.binders[shapeValue(shape, i)] = standIn(head.binders[shapeValue(shape, i)])
		}
	}
}

// assumeGuessed gives an arbitrary iteration one world for each of the loop's shapes.
func (c *cutLoop) assumeGuessed(st *state, head *snapshot) {
	x, key := c.x, c.fr.context
	shaped := x.guesses.heads[key]
	if shaped == nil {
		return
	}
	shapes := x.plan.tactic.shapes[key]
	var frame chunks.Frame
	for i, shape := range shapes {
		alive := x.b.True
		if len(shapes) > 1 {
			alive = x.m.Choice("holds")
		}
		world, values, types := x.engine.Any(shape, alive, x.fixedPlaces())
		frame, head.binders[shapeValue(i, 0)] = append(frame, world), alive
		for j, value := range values {
			head.binders[shapeValue(i, j+1)], head.types[shapeValue(i, j+1)] = value, types[j]
		}
	}
	x.assume(st, x.engine.Alive(frame))
	st.chunks, head.st.chunks, shaped.head = frame, frame, head
	x.bindAbsent(shaped.entry, head, func(value *term.Term) *term.Term { return x.b.Default(value.Sort) })
}
