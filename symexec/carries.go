package symexec

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// A carrier is a channel with a carries directive. The claim reads variables as they were when the channel was made,
// so it is one and the same for its senders and its receivers.
type carrier struct {
	decl  *spec.Channel
	elem  types.Type
	scope *scope
	names logic.Env
}

func (c *carrier) exprs() []*spec.Expr {
	return withParameter([]*spec.Expr{c.decl.Body}, c.decl.Value.Name)
}

func (c *carrier) env(value *term.Term, now *state) logic.Env {
	s := *c.scope
	s.params, s.instances, s.st = []logic.Value{{Term: value, Go: c.elem}}, slices.Clone(now.components), s.st.clone()
	s.st.heap.Extend(now.heap) // for what the value points to
	return c.names.In(&s)
}

// carriesOf returns the directive above a make, or above the field that the function stores the channel in.
func (x *run) carriesOf(fr *frame, v *ssa.MakeChan) *spec.Channel {
	for _, pkg := range x.World.Sorted() {
		for _, decl := range pkg.Channels {
			if decl.At.Contains(x.here(fr)) {
				return decl
			}
			for _, use := range usesOf(v) {
				if store, ok := use.(*ssa.Store); ok {
					if field, ok := store.Addr.(*ssa.FieldAddr); ok && decl.At.Contains(x.spanAt(memory.Fields(memory.Elem(field.X.Type()))[field.Field].Pos())) {
						return decl
					}
				}
			}
		}
	}
	return nil
}

// usesOf returns the uses of a value, and of the local variables that it is assigned to.
func usesOf(v ssa.Value) []ssa.Instruction {
	uses := slices.Clone(*v.Referrers())
	for _, use := range *v.Referrers() {
		if store, ok := use.(*ssa.Store); ok {
			if variable, ok := store.Addr.(*ssa.Alloc); ok {
				for _, access := range *variable.Referrers() {
					if load, ok := access.(*ssa.UnOp); ok {
						uses = append(uses, *load.Referrers()...)
					}
				}
			}
		}
	}
	return uses
}

// assumeCarriers gives the channel fields that a "within shared" function reaches their claims.
// No call relies on that proof: each executes the body again, with the channels that it really has.
func (x *run) assumeCarriers(st *state, pointer *term.Term, t types.Type, depth int) {
	if !x.reachesCarrier(t, depth) {
		return
	}
	if isPointer(t) {
		x.assumeCarriers(st, st.heap.Load(pointer, t), memory.Elem(t), depth-1)
		return
	}
	for i, field := range memory.Fields(t) {
		address := x.m.FieldAddress(pointer, t, i)
		decl := x.carriesOn(field)
		if decl == nil {
			x.assumeCarriers(st, address, field.Type(), depth)
			continue
		}
		at := x.plan.within(nil, decl, len(x.channels))
		region, written := x.plan.regions.Object(at), x.written
		st.heap.Allocate(region)
		c := &carrier{decl: decl, elem: memory.Elem(field.Type()), scope: x.entry, names: x.env}
		x.requireStableClaim(&frame{}, st, c, at)
		x.channels[region] = &channel{made: x.m.Tick(), carrier: c}
		if plan := x.channelPlan(region); !plan.uncounted.IsSet() && x.closesAny(c.elem) {
			plan.closers.Add(growth.BeforeUse(), "", nil)
		}
		x.channelPlan(region).uncounted.Set(growth.BeforeUse(), "")
		st.heap.Store(address, field.Type(), x.m.Ref(region), x.b.True)
		x.written = written
	}
}

// closesAny reports whether the package closes a channel of such elements.
func (p *program) closesAny(elem types.Type) (found bool) {
	for _, fn := range p.funcs {
		eachInstr(fn, func(instr ssa.Instruction) {
			if call, ok := instr.(ssa.CallInstruction); ok && builtinName(call.Common()) == "close" {
				t := call.Common().Args[0].Type()
				found = found || memory.Generic(t) || types.Identical(memory.Elem(t), elem)
			}
		})
	}
	return found
}

// reachesCarrier reports whether a type reaches a channel field with a directive.
func (x *run) reachesCarrier(t types.Type, depth int) bool {
	found := false
	x.eachStruct(t, depth, func(t types.Type) {
		found = found || slices.ContainsFunc(memory.Fields(t), func(field *types.Var) bool { return x.carriesOn(field) != nil })
	})
	return found
}

// holdsCarrier reports whether a value reaches a channel with a claim.
func (x *run) holdsCarrier(st *state, value logic.Value) bool {
	return len(x.channels) > 0 && slices.ContainsFunc(st.heap.Explore(memory.View{}, x.m.OperandOf(value.Term, value.Go)).Channels, func(r memory.Region) bool {
		return x.channels[r] != nil && x.channels[r].carrier != nil
	})
}

func (x *run) carriesOn(field *types.Var) *spec.Channel {
	if _, isChannel := memory.Under(field.Type()).(*types.Chan); !isChannel || field.Pkg() == nil || x.World[field.Pkg().Path()] == nil {
		return nil
	}
	for _, decl := range x.World[field.Pkg().Path()].Channels {
		if decl.At.Contains(x.spanAt(field.Pos())) {
			return decl
		}
	}
	return nil
}

func (x *run) newCarrier(fr *frame, st *state, v *ssa.MakeChan, decl *spec.Channel) *carrier {
	c := &carrier{decl: decl, elem: memory.Elem(v.Type()), scope: x.scopeAt(fr, st, v), names: x.env}
	x.requireStableClaim(fr, st, c, x.plan.within(fr.context, v, 0))
	return c
}

// requireStableClaim requires that every step keeps a channel's claim.
func (x *run) requireStableClaim(fr *frame, st *state, c *carrier, at *context) {
	sample := st.clone()
	value := x.unpost(sample, x.plan.within(at, "sample", 0), c.elem, func(int) bool { return true })
	for holder, inst := range st.components {
		f := x.finding(fr, finding.Unstable, "%s may falsify what the channel carries while a value waits in it",
			finding.Note{Text: "claim only what stays true, such as membership in a set that only grows"})
		f.Span = c.decl.Span
		x.requireStable(st, holder, inst.Decl.Clauses, f, func(components []logic.Instance) *term.Term {
			sample.components = components
			return x.logic.Eval(c.exprs()[0], c.env(value, sample))
		})
	}
}

// proveClaims requires the claim of each channel that a value may be sent on.
func (x *run) proveClaims(fr *frame, st *state, channel, value *term.Term) *state {
	for _, r := range x.channelsIn(channel) {
		if c := x.channels[r].carrier; c != nil {
			sending, other := x.split(st, x.b.Eq(channel, x.m.Ref(r)))
			if sending != nil {
				x.consume(sending, c.exprs(), x.finding(fr, finding.Carries, "the channel may not carry this value"),
					func(st *state) logic.Env { return c.env(value, st) }, []*term.Term{value})
			}
			st = x.join(sending, other)
		}
	}
	return st
}
