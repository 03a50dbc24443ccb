// Package typestate proves that each value of a type is one run of a component, in whatever order its methods are called.
//
// A Survey finds the functions by which other code can change such a value or take a step. Each is a root that starts
// from the type's invariant, for one value, its Subject, and must keep it. The root may use no other value, so all
// others keep their invariants too. A root that is given no value makes one, or else runs for any.
package typestate

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
	"github.com/iglooverify/iglooverify/symexec/internal/steps"
	"github.com/iglooverify/iglooverify/symexec/internal/threads"
)

// A Subject is the one value that a root runs for. A nil one stands for a root that has none, and checks nothing.
type Subject struct {
	*exec.Run
	steps  *steps.Steps
	t      *program.ComponentType
	record program.Record
	first  int           // the place of its components among the state's, of which they are the last
	cells  []memory.Cell // of its watched fields

	address *term.Term
	makes   bool           // the root makes it, so its run starts with the root
	unborn  [][]*term.Term // if so, the arguments until its fields are set, which stand for any

	// These hold on the paths so far where it has happened.
	made, handedOver *term.Term

	users    []*threads.Thread
	standIns int
	watch    int // numbers the calls of Before and BeforeCall
}

// New returns the subject of a run, or nil.
func New(run *exec.Run, steps *steps.Steps) *Subject {
	t := run.Root.Type
	if t == nil {
		return nil
	}
	return &Subject{Run: run, steps: steps, t: t, record: run.RecordOf(t.Func), made: run.B.False, handedOver: run.B.False}
}

// Enter finds the value among the root's parameters and captured variables, and adds its components to the state.
func (x *Subject) Enter(st *exec.State, params []*term.Term) {
	if x == nil {
		return
	}
	x.first, x.address = len(st.Components), x.M.Address(memory.Nil)
	x.makes = x.t.ZeroOnly || x.t.Makers[effects.IDOf(x.Root.Fn)]
	for i, field := range memory.Fields(x.record.Type) {
		if slices.Contains(x.t.Watched, x.record.Tags[i]) {
			x.cells = append(x.cells, x.M.Cells(x.M.FieldAddress(x.M.Address(memory.Args), x.record.Type, i), field.Type())...)
		}
	}
	defer x.Ledger.From(proof.Origin{
		Text: "nothing is known of the value and its state at entry but what the invariant says", Span: x.t.Span,
		Remedy: "add //igloo:invariant above the type, with what ties its fields to the state",
	})()
	given := x.findIn(st, params)
	x.makes = x.makes && given == nil
	if !x.makes {
		// A nil pointer is no value, so what is done with one must be right for any.
		x.address = x.standIn(st, x.M.Unknown(x.t.Name(), x.record.Type, memory.Anywhere))
		if given != nil {
			x.address = x.B.Ite(x.M.IsNil(given), x.address, given)
		}
	}
	for _, role := range x.t.Roles {
		decl := x.World.Component(role.Component)
		args := x.argumentsOf(st, role)
		if x.makes && len(x.t.Fixed) > 0 {
			args = x.Logic.Unknowns(decl.Params)
			x.unborn = append(x.unborn, args)
		}
		inst := x.Logic.Start(decl, role.Alias, args)
		if !x.makes {
			inst.State = x.Logic.Unknowns(decl.State)
		}
		st.Components = append(st.Components, inst)
	}
	if !x.makes {
		x.Assume(st, x.B.And(x.Logic.EvalAll(x.bound(x.t.Invariants), x.env(st))...))
	}
}

// standIn returns the address of a new variable that holds a value, and that the program cannot reach.
func (x *Subject) standIn(st *exec.State, value *term.Term) *term.Term {
	x.standIns++
	address := st.Heap.Allocate(x.Plan.Regions.Object(x.Plan.Within(nil, x.t, x.standIns)))
	st.Heap.Store(address, x.record.Type, value, x.B.True)
	return address
}

// searchDepth is how many pointers and fields are followed from a parameter to the value.
const searchDepth = 4

// findIn returns the address of the nearest value that the parameters lead to, or nil. A root that makes one is only
// given one that it names outright, since it may be about to replace any other.
func (x *Subject) findIn(st *exec.State, params []*term.Term) *term.Term {
	if x.t.ZeroOnly {
		return nil
	}
	var level []logic.Value
	for i, param := range x.Root.Params() {
		level = append(level, logic.Value{Term: params[i], Go: param.Type()})
	}
	for i, captured := range x.Root.Fn.FreeVars {
		address, t := params[len(x.Root.Params())+i], captured.Type()
		if x.record.IsPointer(t) {
			level = append(level, logic.Value{Term: address, Go: t})
		} else {
			level = append(level, logic.Value{Term: st.Heap.Load(address, memory.Elem(t)), Go: memory.Elem(t)})
		}
	}
	for depth := 0; depth == 0 || depth <= searchDepth && !x.makes; depth++ {
		var next []logic.Value
		for _, v := range level {
			if x.record.IsPointer(v.Go) {
				return v.Term
			} else if x.record.Is(v.Go) { // a copy, so the caller's value stays as it is
				return x.standIn(st, v.Term)
			}
			next = append(next, x.partsOf(st, v)...)
		}
		level = next
	}
	return nil
}

// partsOf returns the fields of a struct of this package, or of the one that a pointer points to. A struct in memory stays there.
func (x *Subject) partsOf(st *exec.State, v logic.Value) (parts []logic.Value) {
	t, isPointer := v.Go, gotype.IsPointer(v.Go)
	if isPointer {
		t = memory.Elem(t)
	}
	for i, field := range memory.Fields(t) {
		_, isStruct := memory.Under(field.Type()).(*types.Struct)
		switch {
		case field.Pkg() != x.Pkg || !isStruct && !gotype.IsPointer(field.Type()):
		case !isPointer:
			parts = append(parts, logic.Value{Term: x.B.Get(v.Term, 0, i), Go: field.Type()})
		case isStruct:
			parts = append(parts, logic.Value{Term: x.M.FieldAddress(v.Term, t, i), Go: types.NewPointer(field.Type())})
		default:
			parts = append(parts, logic.Value{Term: st.Heap.Load(x.M.FieldAddress(v.Term, t, i), field.Type()), Go: field.Type()})
		}
	}
	return parts
}

func (x *Subject) bound(exprs []*spec.Expr) []*spec.Expr {
	return exec.WithParameter(exprs, spec.LockOwner)
}

// env returns what the type's directives see in a state.
func (x *Subject) env(st *exec.State) logic.Env {
	return logic.Env{Scope: &exec.Scope{
		Run: x.Run, At: st.Clone(), Instances: slices.Clone(st.Components[x.first:]),
		Params: []logic.Value{{Term: x.address, Go: types.NewPointer(x.record.Type)}},
	}}
}

func (x *Subject) argumentsOf(st *exec.State, role *spec.Role) []*term.Term {
	return x.Logic.EvalAll(x.bound(role.Args), x.env(st))
}

// setArguments gives a new value's components the arguments that its fields have now, unless they have some already.
// The steps so far were allowed for any.
func (x *Subject) setArguments(fr *exec.Frame, st *exec.State) {
	for i, unborn := range x.unborn {
		inst := &st.Components[x.first+i]
		if !slices.Equal(inst.Args, unborn) {
			continue
		}
		started := x.Logic.Start(inst.Decl, inst.Alias, x.argumentsOf(st, x.t.Roles[i]))
		if stateReadsParams(inst.Decl) {
			for j, initial := range x.Logic.Start(inst.Decl, inst.Alias, unborn).State {
				x.require(fr, st, x.B.Eq(inst.State[j], initial), inst.Decl.Name.Short()+" may have taken a step before its arguments are set here",
					"make the "+x.t.Name()+" before the first operation")
			}
			inst.State = started.State
		}
		inst.Args = started.Args
	}
}

// stateReadsParams reports whether the state that some steps lead to may depend on a component's arguments.
func stateReadsParams(decl *spec.Component) bool {
	exprs := slices.Clone(decl.Init)
	var add func(updates []*spec.Update)
	add = func(updates []*spec.Update) {
		for _, update := range updates {
			exprs = append(append(exprs, update.Cond), update.Values...)
			add(slices.Concat(update.Then, update.Else))
		}
	}
	for _, clause := range decl.Clauses {
		add(clause.Updates)
		if len(logic.Clauses(decl, clause.Op)) > 1 { // its guard picks the updates
			exprs = append(exprs, clause.Guard)
		}
	}
	return logic.Mentions(func(e *spec.Expr) bool {
		return e.Op == spec.Bound && slices.ContainsFunc(decl.Params, func(param spec.Var) bool { return param.Name == e.Name })
	}, exprs...)
}

// CheckZero requires the invariant of a zero value, in the initial state.
func (x *Subject) CheckZero(top *exec.Frame, st *exec.State) {
	x.address = x.standIn(st, x.M.Zero(x.record.Type))
	x.requireInvariant(top, st, "of the zero value", x.t.Span)
}

// Leave requires the invariant at one of the root's returns, if other code can get at the value.
func (x *Subject) Leave(top *exec.Frame, st *exec.State, results []logic.Value, at source.Span) {
	if x == nil {
		return
	}
	refuse := func(st *exec.State, cond *term.Term, message, remedy string) {
		f := x.Finding(top, finding.TypeRun, message, finding.Note{Text: remedy})
		f.Span = at
		x.Ledger.Forbid(x.B.And(st.Path.Cond, cond), f)
	}
	if slices.ContainsFunc(x.users, func(t *threads.Thread) bool { return t.Outlasts(st) }) ||
		slices.ContainsFunc(st.Components[x.first:], func(inst logic.Instance) bool { return threads.MayBeStepped(st, inst.Decl) }) {
		refuse(st, x.B.True, "this leaves a goroutine that uses the "+x.t.Name()+", beside its next method", "wait for the goroutine before the return")
		return
	}
	isSeen := !x.makes || st.IsConcurrent() || x.isReached(st, x.M.Points(st.Result)) || st.Heap.Exposed(x.M.Points(x.address), x.M.Cells(x.address, x.record.Type))
	address := x.address
	defer func() { x.address = address }()
	due := x.B.And(x.B.Bool(isSeen), x.B.Not(x.handedOver), x.B.Or(x.B.Bool(!x.makes), x.made))
	if x.record.IsIn(x.Root.Fn.Signature.Results()) {
		path, isSingle := x.record.PathIn(x.Root.Fn.Signature.Results())
		refuse(st, x.B.Or(x.B.Bool(!isSingle || !x.makes), x.B.And(x.B.Bool(isSeen), x.made), x.handedOver),
			"this returns a copy of a "+x.t.Name()+", which would be a second run", "return a pointer to it")
		if !isSingle || !x.makes {
			return
		}
		value := results[path[0]].Term
		for _, field := range path[1:] {
			value = x.B.Get(value, 0, field)
		}
		x.address, due = x.standIn(st, value), x.B.True
	}
	if st := x.Narrow(st.Clone(), due); st != nil && due != x.B.False {
		x.requireInvariant(top, st, "at this return", at)
	}
}

// isReached reports whether the root's arguments, or some other regions, may lead to the value.
func (x *Subject) isReached(st *exec.State, from memory.Set) bool {
	return slices.ContainsFunc(x.M.Objects(x.M.Points(x.address)), st.Heap.Reach(from.With(memory.Args, x.M.Borrowed)).Has)
}

// requireInvariant also requires that the components still run, with the arguments that the fields say.
func (x *Subject) requireInvariant(fr *exec.Frame, st *exec.State, when string, at source.Span) {
	x.setArguments(fr, st)
	f := x.Finding(fr, finding.TypeInvariant, "the invariant of "+x.t.Name()+" may not hold "+when)
	f.Span = at
	for i, inst := range st.Components[x.first:] {
		lost := f
		lost.Message = "the token of " + inst.Decl.Name.Short() + " may be lost here, after a panic"
		x.Ledger.Require(st.Path.Cond, proof.Obligation{Goal: inst.Held, Finding: lost})
		for j, arg := range x.argumentsOf(st, x.t.Roles[i]) {
			changed := f
			changed.Code, changed.Message = finding.TypeRun, "the argument "+x.t.Roles[i].Args[j].Text+" of "+inst.Decl.Name.Short()+" may have changed since the "+x.t.Name()+" was made"
			changed.Notes = append(slices.Clip(f.Notes), finding.Note{Text: "set its fields in the literal that makes the value, and nowhere else"})
			x.Ledger.Require(st.Path.Cond, proof.Obligation{Goal: x.B.Eq(arg, inst.Args[j]), Finding: changed})
		}
	}
	if !x.t.Guessed {
		x.steps.Consume(st, x.bound(x.t.Invariants), f, x.env, nil)
		return
	}
	// Each candidate has a place and a path of its own, so that one that fails hides no other.
	for i, goal := range x.Logic.EvalAll(x.bound(x.t.Invariants), x.env(st)) {
		f.Span = x.t.Invariants[i].Span
		x.Ledger.Require(x.B.And(st.Path.Cond, x.M.Choice("tried")), proof.Obligation{Goal: goal, Finding: f})
	}
}

func (x *Subject) require(fr *exec.Frame, st *exec.State, goal *term.Term, message, remedy string) {
	if !x.IsEvaluating() {
		x.Ledger.Forbid(x.B.And(st.Path.Cond, x.B.Not(goal)), x.Finding(fr, finding.TypeRun, message, finding.Note{Text: remedy}))
	}
}

// isInLoop reports whether a frame, or a caller, is in an iteration that stands for many.
func isInLoop(fr *exec.Frame) bool {
	return fr != nil && (slices.ContainsFunc(fr.Loops, func(loop *exec.ActiveLoop) bool { return loop.Cut }) || isInLoop(fr.Caller))
}

// isVariable reports whether an address lies in a plain variable. What that holds is data, until it is stored or returned.
func isVariable(fr *exec.Frame, address ssa.Value) bool { return fr.Flow.VariableOf(address) != nil }
