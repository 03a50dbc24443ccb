package chunks

import (
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A Move is the ways in which a frame may allow one operation.
type Move struct {
	// Allowed says that one of the ways applies.
	Allowed *term.Term

	from    Frame
	outputs []*term.Term
	tried   []heldChunk
	ways    []way
}

type way struct {
	world  World
	inputs []*term.Term
}

// Move finds the permissions for an operation.
func (e *Engine) Move(f Frame, op spec.Name, outputs []*term.Term) Move {
	move := Move{from: f, outputs: outputs}
	var allowed Frame
	for _, w := range f {
		for _, s := range e.takeToken(w, maxSilentSteps) {
			for _, at := range e.find(s.world, spec.Permission, op, s.place) {
				c := at.chunk()
				taken := e.require(at.world.without(at.index), c.when, e.same(c.args[0], s.place))
				if taken.alive == e.b.False {
					continue
				}
				move.tried = append(move.tried, heldChunk{taken.with(c), len(taken.chunks)})
				taken, args := e.unify(taken, c.args[1:], outputs)
				if taken.alive != e.b.False {
					taken = e.prune(taken.with(e.token(args[len(args)-1])), append(tokenPlaces(w), s.place))
					allowed, move.ways = append(allowed, taken), append(move.ways, way{taken, args[len(outputs) : len(args)-1]})
				}
			}
		}
	}
	move.Allowed = e.Alive(allowed)
	return move
}

// Finish returns the frame after an allowed move that received the inputs.
func (e *Engine) Finish(move Move, inputs []*term.Term) Frame {
	var f Frame
	for _, way := range move.ways {
		f = append(f, e.learn(way.world, way.inputs, inputs))
	}
	return e.Settle(f)
}
