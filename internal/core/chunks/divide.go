package chunks

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A Need is a permission or a predicate that a goroutine uses. It holds no term, so it outlasts an execution.
type Need struct {
	Op      spec.Op
	Decl    spec.Name
	Outputs string // those that are constants
}

// NeedOf returns the need for an operation.
func NeedOf(op spec.Name, outputs []*term.Term) Need {
	need := Need{Op: spec.Permission, Decl: op}
	if len(outputs) > 0 && outputs[0].IsConst() {
		need.Outputs = outputs[0].String()
	}
	return need
}

// Divide shares a frame between a new goroutine and its parent. For each need, the goroutine is given a token that can
// meet it, with all that the token reaches before a join. Splits are taken on the way as needed.
// Any division is sound, since each chunk ends up on one side.
func (e *Engine) Divide(f Frame, needs []Need) (given, kept Frame) {
	f = e.Given(f, e.b.True)
	if len(f) != 1 || len(f[0].choices) > 0 {
		return f, e.Empty()
	}
	rest, share := f[0], World{alive: f[0].alive, received: f[0].received}
	for _, need := range needs {
		tokens := e.takeToken(rest, maxSilentSteps)
		at := slices.IndexFunc(tokens, func(s takenToken) bool {
			return s.world.alive == rest.alive && len(s.world.choices) == 0 && e.meets(s, need)
		})
		if at < 0 || e.canMeet(share, need) {
			continue
		}
		rest, share = tokens[at].world, share.with(e.token(tokens[at].place))
		ahead := World{chunks: slices.DeleteFunc(slices.Clone(rest.chunks), isJoinOrFramed)}
		var left []chunk
		for i, reached := range e.reachable(ahead, []*term.Term{tokens[at].place}) {
			if c := ahead.chunks[i]; reached && c.form.Op != spec.Token {
				share = share.with(c)
			} else {
				left = append(left, c)
			}
		}
		rest.chunks = append(left, slices.DeleteFunc(slices.Clone(rest.chunks), func(c chunk) bool { return !isJoinOrFramed(c) })...)
	}
	if len(share.chunks) == 0 {
		return f, e.Empty()
	}
	// What follows a join may depend on an input that one side receives.
	for _, c := range slices.Concat(share.chunks, rest.chunks) {
		for _, arg := range c.args {
			e.named[arg] = e.named[arg] || e.inputs[arg]
		}
	}
	return Frame{share}, Frame{rest}
}

func isJoinOrFramed(c chunk) bool { return c.form.Op == spec.Join || c.frozen > 0 }

func (e *Engine) meets(s takenToken, need Need) bool {
	return slices.ContainsFunc(e.find(s.world, need.Op, need.Decl, s.place), func(at heldChunk) bool {
		return len(at.chunk().args) > 0 && e.same(at.chunk().args[0], s.place) != e.b.False && fits(at.chunk(), need)
	})
}

// canMeet reports whether a world has what is needed at any place.
func (e *Engine) canMeet(w World, need Need) bool {
	return slices.ContainsFunc(e.find(w, need.Op, need.Decl, nil), func(at heldChunk) bool { return fits(at.chunk(), need) })
}

func fits(c chunk, need Need) bool {
	return need.Outputs == "" || !c.args[1].IsConst() || c.args[1].String() == need.Outputs
}

// Together returns the frame that holds what two goroutines do.
func (e *Engine) Together(f, g Frame) Frame {
	var both Frame
	for _, ours := range f {
		for _, theirs := range g {
			w, other := e.substitute(ours, theirs.received), e.substitute(theirs, ours.received)
			w = e.require(w.with(other.chunks...), other.alive)
			w.choices = slices.Concat(w.choices, other.choices)
			both = append(both, w)
		}
	}
	return both
}
