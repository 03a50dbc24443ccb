package chunks

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/spec"
	"github.com/iglooverify/iglooverify/internal/term"
)

// A Move is the ways in which a frame may allow one operation.
type Move struct {
	// Allowed says that one of the ways applies.
	Allowed *term.Term
	// Offered says that a permission for the operation is at hand, whatever its outputs.
	Offered *term.Term
	// Permissions are those that were tried, as written.
	Permissions []*spec.Expr

	ways []way
}

type way struct {
	world  World
	inputs []*term.Term
}

// Move finds the permissions for an operation.
func (e *Engine) Move(f Frame, op spec.Name, outputs []*term.Term) Move {
	var move Move
	var offered, allowed Frame
	for _, w := range f {
		for _, s := range e.stands(w, silentDepth) {
			for _, at := range e.find(s.world, spec.Permission, op, s.place) {
				c := at.chunk()
				taken := e.require(at.world.without(at.index), c.when, e.same(c.args[0], s.place))
				if taken.alive == e.b.False {
					continue
				}
				offered = append(offered, taken)
				if !slices.Contains(move.Permissions, c.form) {
					move.Permissions = append(move.Permissions, c.form)
				}
				taken, args := e.unify(taken, c.args[1:], outputs)
				if taken.alive != e.b.False {
					taken = e.prune(taken.with(e.token(args[len(args)-1])), append(tokenPlaces(w), s.place))
					allowed, move.ways = append(allowed, taken), append(move.ways, way{taken, args[len(outputs) : len(args)-1]})
				}
			}
		}
	}
	move.Allowed, move.Offered = e.Alive(allowed), e.Alive(offered)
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

// Kept says that a frame still holds all that an earlier one did.
func (e *Engine) Kept(earlier, now Frame) *term.Term {
	b := e.b
	var all []*term.Term
	for _, was := range earlier {
		var cases []*term.Term
		for _, w := range now {
			if e.shape(w) != e.shape(was) || !slices.Equal(w.choices, was.choices) {
				continue
			}
			equal := []*term.Term{w.alive}
			for i, c := range was.chunks {
				equal = append(equal, b.Implies(c.when, w.chunks[i].when))
				for j, arg := range c.args {
					if arg.Sort == e.place {
						equal = append(equal, e.same(arg, w.chunks[i].args[j]))
					} else {
						equal = append(equal, b.Eq(arg, w.chunks[i].args[j]))
					}
				}
			}
			cases = append(cases, b.And(equal...))
		}
		all = append(all, b.Forall(was.choices, b.Implies(was.alive, b.Or(cases...))))
	}
	return b.And(all...)
}

// Recurring returns the assertion "token(?t) && P(t, ?a...)" for a recursive predicate at which a token stands, or nil.
// It is what a loop most likely holds.
func (e *Engine) Recurring(f Frame) *spec.Expr {
	for _, w := range f {
		for _, s := range e.stands(w, 0) {
			for _, c := range s.world.chunks {
				if c.frozen == 0 && e.mentions(c, s.place) {
					if pred := e.recursiveIn(c.form, map[spec.Name]bool{}); pred != nil {
						return holding(pred)
					}
				}
			}
		}
	}
	return nil
}

// recursiveIn returns a recursive predicate that an instance is, or is only another name for.
func (e *Engine) recursiveIn(a *spec.Expr, seen map[spec.Name]bool) *spec.Pred {
	if a.Op != spec.Instance || seen[a.Decl] {
		return nil
	}
	seen[a.Decl] = true
	pred := e.l.World.Pred(a.Decl)
	if e.leadsTo(a, spec.Instance, a.Decl, nil) {
		return pred
	}
	return e.recursiveIn(pred.Body, seen)
}

func holding(pred *spec.Pred) *spec.Expr {
	boolean := &spec.Type{Kind: spec.Bool}
	instance := &spec.Expr{Op: spec.Instance, Type: boolean, Decl: pred.Name, Spatial: true}
	var token *spec.Expr
	for i, param := range pred.Params {
		arg := &spec.Expr{Op: spec.Binder, Type: param.Type, Name: "?" + param.Name, Spatial: true}
		if token == nil && param.Type.Kind == spec.Place {
			token = &spec.Expr{Op: spec.Token, Type: boolean, Args: []*spec.Expr{arg}, Spatial: true, Text: "token(" + arg.Name + ")"}
			arg = &spec.Expr{Op: spec.Bound, Type: param.Type, Name: arg.Name}
		}
		if i > 0 {
			instance.Text += ", "
		}
		if instance.Args = append(instance.Args, arg); arg.Op == spec.Bound {
			instance.Text += param.Name
		} else {
			instance.Text += arg.Name
		}
	}
	instance.Text = pred.Name.Short() + "(" + instance.Text + ")"
	return &spec.Expr{Op: spec.And, Type: boolean, Args: []*spec.Expr{token, instance}, Spatial: true, Text: token.Text + " && " + instance.Text}
}
