package threads

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// A carrier is a channel with a carries directive. The claim reads variables as they were when the channel was made,
// so it is one and the same for its senders and its receivers.
type carrier struct {
	decl  *spec.Channel
	elem  types.Type
	scope *exec.Scope
	names logic.Env
}

func (c *carrier) exprs() []*spec.Expr {
	return exec.WithParameter([]*spec.Expr{c.decl.Body}, c.decl.Value.Name)
}

func (c *carrier) env(value *term.Term, now *exec.State) logic.Env {
	s := *c.scope
	s.Params, s.Instances, s.At = []logic.Value{{Term: value, Go: c.elem}}, slices.Clone(now.Components), s.At.Clone()
	s.At.Heap.Extend(now.Heap) // for what the value points to
	return c.names.In(&s)
}

// carriesOf returns the directive above a make, or above the field that the function stores the channel in.
func (x *Channels) carriesOf(fr *exec.Frame, v *ssa.MakeChan) *spec.Channel {
	for _, pkg := range x.World.Sorted() {
		for _, decl := range pkg.Channels {
			if decl.At.Contains(x.Place(fr)) {
				return decl
			}
			for _, use := range gossa.UsesOf(v) {
				if store, ok := use.(*ssa.Store); ok {
					if field, ok := store.Addr.(*ssa.FieldAddr); ok && decl.At.Contains(x.SpanAt(memory.Fields(memory.Elem(field.X.Type()))[field.Field].Pos())) {
						return decl
					}
				}
			}
		}
	}
	return nil
}

// assumeCarriers gives the channel fields that a "within shared" function reaches their claims.
// No call relies on that proof: each executes the body again, with the channels that it really has.
func (x *Channels) assumeCarriers(st *exec.State, pointer *term.Term, t types.Type, depth int) {
	if !x.reachesCarrier(t, depth) {
		return
	}
	if gotype.IsPointer(t) {
		x.assumeCarriers(st, st.Heap.Load(pointer, t), memory.Elem(t), depth-1)
		return
	}
	for i, field := range memory.Fields(t) {
		address := x.M.FieldAddress(pointer, t, i)
		decl := x.carriesOn(field)
		if decl == nil {
			x.assumeCarriers(st, address, field.Type(), depth)
			continue
		}
		at := x.Plan.Within(nil, decl, len(x.made))
		region, written := x.Plan.Regions.Object(at), x.written
		st.Heap.Allocate(region)
		c := &carrier{decl: decl, elem: memory.Elem(field.Type()), scope: x.Entry, names: x.Env}
		x.requireStableClaim(&exec.Frame{}, st, c, at)
		x.made[region] = &channel{made: x.M.Tick(), carrier: c}
		if plan := x.channelPlan(region); !plan.uncounted.IsSet() && x.closesAny(c.elem) {
			plan.closers.Add(growth.BeforeUse(), "", nil)
		}
		x.channelPlan(region).uncounted.Set(growth.BeforeUse(), "")
		st.Heap.Store(address, field.Type(), x.M.Ref(region), x.B.True)
		x.written = written
	}
}

// closesAny reports whether the package closes a channel of such elements.
func (p *Channels) closesAny(elem types.Type) (found bool) {
	for _, fn := range p.AllFuncs() {
		gossa.EachInstr(fn, func(instr ssa.Instruction) {
			if call, ok := instr.(ssa.CallInstruction); ok && gossa.BuiltinName(call.Common()) == "close" {
				t := call.Common().Args[0].Type()
				found = found || memory.Generic(t) || types.Identical(memory.Elem(t), elem)
			}
		})
	}
	return found
}

// reachesCarrier reports whether a type reaches a channel field with a directive.
func (x *Channels) reachesCarrier(t types.Type, depth int) bool {
	found := false
	x.Locks.eachStruct(t, depth, func(t types.Type) {
		found = found || slices.ContainsFunc(memory.Fields(t), func(field *types.Var) bool { return x.carriesOn(field) != nil })
	})
	return found
}

// holdsCarrier reports whether a value reaches a channel with a claim.
func (x *Channels) holdsCarrier(st *exec.State, value logic.Value) bool {
	return len(x.made) > 0 && slices.ContainsFunc(st.Heap.Explore(memory.View{}, x.M.OperandOf(value.Term, value.Go)).Channels, func(r memory.Region) bool {
		return x.made[r] != nil && x.made[r].carrier != nil
	})
}

func (x *Channels) carriesOn(field *types.Var) *spec.Channel {
	if _, isChannel := memory.Under(field.Type()).(*types.Chan); !isChannel || field.Pkg() == nil || x.World[field.Pkg().Path()] == nil {
		return nil
	}
	for _, decl := range x.World[field.Pkg().Path()].Channels {
		if decl.At.Contains(x.SpanAt(field.Pos())) {
			return decl
		}
	}
	return nil
}

func (x *Channels) newCarrier(fr *exec.Frame, st *exec.State, v *ssa.MakeChan, decl *spec.Channel) *carrier {
	c := &carrier{decl: decl, elem: memory.Elem(v.Type()), scope: x.ScopeAt(fr, st, v), names: x.Env}
	x.requireStableClaim(fr, st, c, x.Plan.Within(fr.Context, v, 0))
	return c
}

// requireStableClaim requires that every step keeps a channel's claim.
func (x *Channels) requireStableClaim(fr *exec.Frame, st *exec.State, c *carrier, at *exec.Context) {
	sample := st.Clone()
	value := x.receiveValue(sample, x.Plan.Within(at, "sample", 0), c.elem, func(int) *transfer { return &transfer{} })
	for holder, inst := range st.Components {
		f := x.Finding(fr, finding.Unstable, "%s may falsify what the channel carries while a value waits in it",
			finding.Note{Text: "claim only what stays true, such as membership in a set that only grows"})
		f.Span = c.decl.Span
		x.requireStable(st, holder, inst.Decl.Clauses, f, func(components []logic.Instance) *term.Term {
			sample.Components = components
			return x.Logic.Eval(c.exprs()[0], c.env(value, sample))
		})
	}
}

// proveClaims requires the claim of each channel that a value may be sent on.
func (x *Channels) proveClaims(fr *exec.Frame, st *exec.State, channel, value *term.Term) *exec.State {
	for _, r := range x.channelsIn(channel) {
		if c := x.made[r].carrier; c != nil {
			sending, other := x.Split(st, x.B.Eq(channel, x.M.Ref(r)))
			if sending != nil {
				x.steps.Consume(sending, c.exprs(), x.Finding(fr, finding.Carries, "the channel may not carry this value"),
					func(st *exec.State) logic.Env { return c.env(value, st) }, []*term.Term{value})
			}
			st = x.Join(sending, other)
		}
	}
	return st
}
