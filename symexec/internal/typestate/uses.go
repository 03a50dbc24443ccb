package typestate

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/threads"
)

// A Watched is an instruction or a call that is under way.
type Watched struct {
	instr   ssa.Instruction
	number  int
	before  *memory.Heap // unless other code could write the value already
	gives   bool         // it is a dynamic call, with the value among its arguments
	private bool         // the value is a new one, to which the root's arguments do not lead
}

// Before checks what an instruction does with values of the type.
func (x *Subject) Before(fr *exec.Frame, st *exec.State, instr ssa.Instruction) Watched {
	if x == nil {
		return Watched{}
	}
	switch instr := instr.(type) {
	case *ssa.FieldAddr:
		if x.record.IsPointer(instr.X.Type()) && !isVariable(fr, instr) {
			x.use(fr, st, x.Value(fr, st, instr.X), x.record.Type)
		}
	case *ssa.UnOp:
		if instr.Op == token.MUL && x.record.IsIn(instr.Type()) && !isVariable(fr, instr.X) {
			x.use(fr, st, x.Value(fr, st, instr.X), instr.Type())
		}
	case *ssa.Store:
		x.checkStore(fr, st, instr)
	case *ssa.MakeInterface, *ssa.MakeClosure, *ssa.MapUpdate, *ssa.Send, *ssa.Select:
		for _, operand := range instr.Operands(nil) {
			if *operand != nil {
				x.refuseCopy(fr, st, (*operand).Type())
			}
		}
	case *ssa.Convert:
		x.require(fr, st, x.B.Bool(!x.record.IsPointer(instr.X.Type()) && !x.record.IsPointer(instr.Type())),
			"a "+x.t.Name()+" is used through an unsafe pointer here", "use its own fields and methods")
	}
	return x.startWatch(st, instr)
}

// BeforeCall is Before for a call, which may be a deferred one or that of a go statement.
func (x *Subject) BeforeCall(fr *exec.Frame, st *exec.State, c *exec.Call) Watched {
	if x == nil {
		return Watched{}
	}
	callee, gives := c.Common.StaticCallee(), false
	for i, arg := range c.Args {
		if x.record.IsPointer(c.Types[i]) {
			x.use(fr, st, arg, x.record.Type)
			gives = true
		} else if memory.IsInterface(c.Types[i]) {
			gives = gives || len(x.pointersIn(arg)) > 0
		} else if callee == nil || !x.HasOwnBody(callee) {
			x.refuseCopy(fr, st, c.Types[i])
		}
		if x.record.Covers(c.Common.Args[i], x.t.Watched) {
			x.requireHeld(fr, st)
		}
	}
	if c.Common.IsInvoke() {
		for _, r := range x.pointersIn(c.Callee) {
			x.useIf(fr, st, x.M.Holds(c.Callee, r), x.M.Unbox(c.Callee, r))
		}
	}
	w := x.startWatch(st, nil)
	w.gives = gives && callee == nil
	return w
}

// pointersIn returns the dynamic types of an interface value that are known to point to the type.
func (x *Subject) pointersIn(value *term.Term) memory.Set {
	return x.M.Targets(value).Where(func(r memory.Region) bool {
		t := x.Plan.Regions.Code(r).Type
		return t != nil && x.record.IsPointer(t)
	})
}

func (x *Subject) startWatch(st *exec.State, instr ssa.Instruction) Watched {
	x.watch++
	w := Watched{instr: instr, number: x.watch, private: x.made != x.B.False && !x.isReached(st, nil)}
	if !x.isVolatile(st) {
		w.before = st.Heap.Clone()
	}
	return w
}

// isVolatile reports whether other code may write the watched fields, or a goroutine might be taken for such code.
func (x *Subject) isVolatile(st *exec.State) bool {
	return st.IsConcurrent() || st.Heap.Volatile(x.M.Points(x.address), x.cells)
}

// After notes that an instruction has made the value, or has handed it to other code.
func (x *Subject) After(fr *exec.Frame, st *exec.State, w Watched) {
	if x == nil || st == nil || x.IsEvaluating() {
		return
	}
	if w.number == x.watch && w.before != nil && !st.IsConcurrent() && (w.gives || x.isVolatile(st)) { // and no instruction ran beneath this one
		x.handOver(fr, st, w.before)
	} else if w.number == x.watch && w.private && x.isReached(st, nil) { // a hook or a goroutine of the caller's may find it there
		if shown := x.Narrow(st.Clone(), x.made); shown != nil {
			x.requireInvariant(fr, shown, "here, where the caller's memory gets the value", x.Here(fr))
		}
	}
	if alloc, ok := w.instr.(*ssa.Alloc); ok && x.record.IsIn(memory.Elem(alloc.Type())) && !isVariable(fr, alloc) {
		x.make(fr, st, alloc)
	}
	if len(x.unborn) > 0 && !isInLoop(fr) && !st.IsConcurrent() && x.completesArguments(fr, w.instr) {
		x.setArguments(fr, st)
	}
}

// handOver requires the invariant, since other code may call a method from now on. The root may then do no more with the value.
func (x *Subject) handOver(fr *exec.Frame, st *exec.State, before *memory.Heap) {
	then := st.Clone()
	then.Heap = before
	then = x.Narrow(then, x.B.Or(x.B.Bool(!x.makes), x.made))
	if then != nil {
		x.requireInvariant(fr, then, "here, where other code gets hold of the value", x.Here(fr))
	}
	x.require(fr, st, x.B.Bool(!isInLoop(fr)), "other code gets hold of the "+x.t.Name()+" in a loop", "hand it over once, after its last use")
	x.handedOver = x.B.Or(x.handedOver, st.Path.Cond)
	for i := x.first; i < len(st.Components); i++ {
		st.Components[i].Held = x.B.False
	}
}

func (x *Subject) requireHeld(fr *exec.Frame, st *exec.State) {
	x.require(fr, st, x.B.Not(x.handedOver), "this changes the "+x.t.Name()+" after other code has got hold of it", "hand it over after its last use")
}

// make takes a new variable for the value, which must be the root's first.
func (x *Subject) make(fr *exec.Frame, st *exec.State, alloc *ssa.Alloc) {
	address := x.addressIn(x.Value(fr, st, alloc), memory.Elem(alloc.Type()))
	isFirst := x.B.And(x.B.Bool(x.makes && address != nil && !isInLoop(fr) && threads.Running(st) == nil), x.B.Not(x.made))
	x.require(fr, st, isFirst, "this may make a second "+x.t.Name()+", and each value is a run of its own", "make one value in each function, outside its loops and goroutines")
	if x.makes && address != nil {
		x.address, x.made = x.B.Ite(st.Path.Cond, address, x.address), x.B.Or(x.made, st.Path.Cond)
	}
}

// completesArguments reports whether an instruction is the last of a run of stores to the fields that the arguments read,
// or makes the value in a function that has none. This only picks the moment: the fields are compared with the arguments in the end.
func (x *Subject) completesArguments(fr *exec.Frame, instr ssa.Instruction) bool {
	sets := func(instr ssa.Instruction) bool {
		store, ok := instr.(*ssa.Store)
		return ok && !isVariable(fr, store.Addr) && (x.record.Covers(store.Addr, x.t.Fixed) || x.record.IsIn(store.Val.Type()))
	}
	if alloc, ok := instr.(*ssa.Alloc); ok {
		isSet := false
		gossa.EachInstr(fr.Fn, func(other ssa.Instruction) { isSet = isSet || sets(other) })
		return !isSet && x.record.IsIn(memory.Elem(alloc.Type())) && !isVariable(fr, alloc)
	}
	return sets(instr) && !slices.ContainsFunc(instr.Block().Instrs[slices.Index(instr.Block().Instrs, instr)+1:], sets)
}

func (x *Subject) checkStore(fr *exec.Frame, st *exec.State, store *ssa.Store) {
	isWhole := x.record.IsIn(store.Val.Type())
	if isVariable(fr, store.Addr) || !isWhole && !x.record.Covers(store.Addr, x.t.Watched) {
		return
	}
	if isWhole {
		x.use(fr, st, x.Value(fr, st, store.Addr), store.Val.Type())
	}
	x.requireHeld(fr, st)
	if !x.makes && x.record.Covers(store.Addr, x.t.Fixed) {
		name := memory.Fields(x.record.Type)[x.record.FieldAt(store.Addr).Field].Name()
		x.require(fr, st, x.B.False, "this sets "+name+", which an argument of the component reads", "set it only where the "+x.t.Name()+" is made")
	}
}

// addressIn returns the address of the one value in a variable of type t, or nil.
func (x *Subject) addressIn(address *term.Term, t types.Type) *term.Term {
	path, ok := x.record.PathIn(t)
	if !ok {
		return nil
	}
	for _, field := range path {
		address, t = x.M.FieldAddress(address, t, field), memory.Fields(t)[field].Type()
	}
	return address
}

// use requires that a variable of type t holds the subject, and no other value.
func (x *Subject) use(fr *exec.Frame, st *exec.State, address *term.Term, t types.Type) {
	x.useIf(fr, st, x.B.Not(x.M.IsNil(address)), x.addressIn(address, t))
}

func (x *Subject) useIf(fr *exec.Frame, st *exec.State, cond, address *term.Term) {
	isSubject := x.B.False
	if address != nil {
		isSubject = x.B.Eq(address, x.address)
	}
	x.require(fr, st, x.B.Implies(cond, isSubject), "this may use a second "+x.t.Name()+", and each value is a run of its own",
		"use one value, which the function makes or takes as a parameter, and leave the others to its callers")
	if thread := threads.Running(st); thread != nil && !slices.Contains(x.users, thread) {
		x.users = append(x.users, thread)
	}
}

func (x *Subject) refuseCopy(fr *exec.Frame, st *exec.State, t types.Type) {
	if x.record.IsIn(t) {
		x.require(fr, st, x.B.False, "this gives away a copy of a "+x.t.Name()+", which would be a second run", "use a pointer to it")
	}
}
