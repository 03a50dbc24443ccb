package loops

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// Where a loop's head stands in the middle of a predicate, or in one of several, it holds one of the shapes of
// chunks that reach it. Which one, and with what values, is for the inferred invariants to say.

const maxShapes = 6

// A shapedHead is the chunks of one loop, as the snapshots of its entry and its head bind them.
type shapedHead struct{ entry, head *snapshot }

// guessChunks chooses what a loop holds when no invariant says. A wrong guess fails its own check.
func (c *cutLoop) guessChunks(st *exec.State) {
	x := c.x
	c.guessed = true
	if x.Plan.Tactic.Shapes {
		c.shaped = &shapedHead{}
		return
	}
	if x.framing > 0 || x.Engine.Recurring(st.Chunks) == nil { // else this loop is the one that goes round the predicate
		if inner := x.Engine.Descend(st.Chunks); inner != nil && x.Plan.Tactic.Descend {
			st.Chunks = inner
		} else if inner != nil {
			x.Plan.Untried.Descend = true
		}
	}
	c.holding = x.Engine.Recurring(x.Engine.Given(st.Chunks, st.Path.Cond))
	c.unchanged = c.holding == nil
	if !c.unchanged {
		c.holding.Walk(func(e *spec.Expr) { e.Span = c.span })
		c.invariants = append(slices.Clip(c.invariants), &invariant{exprs: []*spec.Expr{c.holding}})
	}
}

// fixedPlaces returns the places that the root's contract names.
func (x *Loops) fixedPlaces() []*term.Term {
	_, values := x.Env.Bindings()
	place := x.Logic.Sort(&spec.Type{Kind: spec.Place})
	return slices.DeleteFunc(values, func(value *term.Term) bool { return value.Sort != place })
}

func shapeValue(shape, index int) string {
	return fmt.Sprint(proof.Hidden, "shape ", shape, " ", index)
}

// matchGuessed requires that the chunks at a loop's entry or end have one of its shapes, and binds their values.
func (c *cutLoop) matchGuessed(st *exec.State, s *snapshot, f finding.Finding) {
	if c.shaped == nil {
		return
	}
	x, fits, log := c.x, c.x.B.False, c.x.Log
	if c.shaped.head == nil { // the head has not been given its shapes yet
		log = growth.BeforeUse()
	}
	for _, filling := range x.Engine.Fillings(st.Chunks, x.fixedPlaces(), x.carriedValues(c.fr, st, c.loop.Loop)) {
		shapes := c.plan.shapes.All()
		at := slices.IndexFunc(shapes, func(shape *chunks.Shape) bool { return filling.Shape.Equal(*shape) })
		if at < 0 && len(shapes) == maxShapes {
			continue
		} else if at < 0 {
			at = len(shapes)
			c.plan.shapes.Add(log, "a loop may hold its permissions in another shape", &filling.Shape)
		}
		for i, value := range append([]*term.Term{filling.Alive}, filling.Values...) {
			s.binders[shapeValue(at, i)] = value
		}
		fits = x.B.Or(fits, filling.Alive)
	}
	if head := c.shaped.head; head != nil {
		x.bindAbsent(s, head, func(value *term.Term) *term.Term { return value })
	} else {
		c.shaped.entry = s
	}
	f.Message = "this loop moves the token, and no invariant says where to"
	f.Notes = append(f.Notes, finding.Note{Text: "write an //igloo:invariant with the token and the permissions that the loop holds"})
	x.Ledger.Require(st.Path.Cond, proof.Obligation{Goal: fits, Finding: f})
}

// bindAbsent says of each shape that a snapshot lacks that it is not held, whatever its values.
func (x *Loops) bindAbsent(s, head *snapshot, standIn func(*term.Term) *term.Term) {
	for shape := 0; head.binders[shapeValue(shape, 0)] != nil; shape++ {
		if s.binders[shapeValue(shape, 0)] != nil {
			continue
		}
		s.binders[shapeValue(shape, 0)] = x.B.False
		for i := 1; head.binders[shapeValue(shape, i)] != nil; i++ {
			s.binders[shapeValue(shape, i)] = standIn(head.binders[shapeValue(shape, i)])
		}
	}
}

// assumeGuessed gives an arbitrary iteration one world for each of the loop's shapes.
func (c *cutLoop) assumeGuessed(st *exec.State, head *snapshot) {
	x, shaped := c.x, c.shaped
	if shaped == nil {
		return
	}
	shapes := c.plan.shapes.All()
	var frame chunks.Frame
	for i, shape := range shapes {
		alive := x.B.True
		if len(shapes) > 1 {
			alive = x.M.Choice("holds")
		}
		world, values, types := x.Engine.Any(*shape, alive, x.fixedPlaces())
		frame, head.binders[shapeValue(i, 0)] = append(frame, world), alive
		for j, value := range values {
			head.binders[shapeValue(i, j+1)], head.types[shapeValue(i, j+1)] = value, types[j]
		}
	}
	x.Assume(st, x.Engine.Alive(frame))
	st.Chunks, head.st.Chunks, shaped.head = frame, frame, head
	x.bindAbsent(shaped.entry, head, func(value *term.Term) *term.Term { return x.B.Default(value.Sort) })
}
