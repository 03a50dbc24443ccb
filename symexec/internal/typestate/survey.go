package typestate

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// A Survey is what the text of a package shows of a type that is a component, for one choice of its invariant.
type Survey struct {
	Type       *program.ComponentType
	Roots      []*ssa.Function   // to be proved from the invariant
	ZeroCounts bool              // a zero value may come about where no root makes it
	Leaked     []string          // the tags of the watched fields whose address gets away
	Findings   []finding.Finding // for those, and for other code that no root can check

	p        *program.Program
	declared *spec.TypeContract
	record   program.Record
	callers  map[effects.ID][]effects.ID
	callable map[effects.ID]bool // by code that no root executes
}

// NewSurvey returns that of a type, if it has some invariants.
func NewSurvey(p *program.Program, declared *spec.TypeContract, invariants []*spec.Expr) *Survey {
	p = p.For(catalog.ViewOf(&declared.Contract))
	t, record := &program.ComponentType{Contract: declared.Contract}, p.RecordOf(declared.Func)
	var args []*spec.Expr
	for _, role := range t.Roles {
		args = append(args, role.Args...)
	}
	t.Invariants, t.Fixed, t.Watched = invariants, record.TagsIn(args...), record.TagsIn(slices.Concat(args, invariants)...)
	s := &Survey{Type: t, p: p, declared: declared, record: record, callers: map[effects.ID][]effects.ID{}, callable: map[effects.ID]bool{}}
	s.ZeroCounts = s.zeroCounts()
	s.findCallers()
	s.checkPromoted()

	var changers, makers, steppers []effects.ID
	for _, fn := range p.Funcs {
		id := effects.IDOf(fn)
		if id == "" {
			continue
		}
		gossa.EachInstr(fn, func(instr ssa.Instruction) {
			s.checkCopies(instr)
			if s.changes(instr) {
				changers = append(changers, id)
			}
			if alloc, ok := instr.(*ssa.Alloc); ok && record.IsIn(memory.Elem(alloc.Type())) {
				makers = append(makers, id)
			}
		})
		if s.steps(fn) {
			steppers = append(steppers, id)
		}
	}
	t.Changers, t.Makers = s.above(changers, nil), s.above(makers, nil)
	s.findRoots(s.above(changers, s.callable), s.above(steppers, s.callable), s.above(slices.Concat(changers, steppers), nil))
	return s
}

// findRoots takes the callable functions that change a value or take a step, by themselves or in helpers. One that only
// leads there through other roots is a caller like any other, unless it takes or gives a value, or starts a goroutine on one.
func (s *Survey) findRoots(changes, steps, leads map[effects.ID]bool) {
	for _, fn := range s.p.Funcs {
		id := effects.IDOf(fn)
		if id == "" || fn != s.p.OwnFunc(id) {
			continue
		}
		contract := s.p.Contracts[string(id)]
		hasOwnRun := contract != nil && (len(contract.Roles) > 0 || catalog.NeedsToken(contract))
		if contract != nil && contract.Trusted && s.Type.Changers[id] && (s.Type.Makers[id] || !s.hasPointer(fn.Signature.Params(), fn.Signature.Recv())) {
			s.refuse(fn.Pos(), string(id), s.p.NameIn(string(id))+" is trusted, and makes or changes a "+s.Type.Name()+" that it is not given", "leave that to a function that is checked")
		}
		isOpenMethod := s.callable[id] && catalog.IsMethodOf(id, s.declared)
		takesSteps := steps[id] && (s.handlesValue(fn) || !hasOwnRun && !s.isAnothers(fn)) || leads[id] && !hasOwnRun && s.handlesValue(fn)
		if isOpenMethod || s.callable[id] && (changes[id] || takesSteps) {
			s.Roots = append(s.Roots, fn)
		}
	}
}

// isAnothers reports whether a function's steps belong to the run of another type that is a component, whose root it then is.
func (s *Survey) isAnothers(fn *ssa.Function) bool {
	return slices.ContainsFunc(s.p.Own.TypeContracts, func(other *spec.TypeContract) bool {
		hasAllOps := true
		for _, role := range s.Type.Roles {
			for _, clause := range s.p.World.Component(role.Component).Clauses {
				hasAllOps = hasAllOps && s.p.HasClause(other.Roles, clause.Op)
			}
		}
		return other != s.declared && (catalog.IsMethodOf(effects.IDOf(fn), other) || hasAllOps && mentions(fn, s.p.RecordOf(other.Func)) && !mentions(fn, s.record))
	})
}

// mentions reports whether a function's own text has a value of a type, or a pointer to one.
func mentions(fn *ssa.Function, record program.Record) (found bool) {
	gossa.EachInstr(fn, func(instr ssa.Instruction) {
		if v, ok := instr.(ssa.Value); ok {
			found = found || record.IsIn(v.Type()) || gotype.IsPointer(v.Type()) && record.IsIn(memory.Elem(v.Type()))
		}
	})
	return found
}

func (s *Survey) hasPointer(vars *types.Tuple, receiver *types.Var) bool {
	return slices.ContainsFunc(append(memory.Fields(vars), receiver), func(v *types.Var) bool { return v != nil && s.record.IsPointer(v.Type()) })
}

func (s *Survey) handlesValue(fn *ssa.Function) bool {
	handles := s.hasPointer(fn.Signature.Params(), nil) || s.hasPointer(fn.Signature.Results(), nil)
	gossa.EachInstr(fn, func(instr ssa.Instruction) {
		if start, ok := instr.(*ssa.Go); ok {
			values := start.Call.Args
			if closure, ok := start.Call.Value.(*ssa.MakeClosure); ok {
				values = slices.Concat(values, closure.Bindings)
			}
			handles = handles || slices.ContainsFunc(values, func(v ssa.Value) bool {
				return s.record.IsPointer(v.Type()) || gotype.IsPointer(v.Type()) && s.record.IsPointer(memory.Elem(v.Type()))
			})
		}
	})
	return handles
}

// above returns some functions with all that lead to them, but not through one of the stops.
func (s *Survey) above(ids []effects.ID, stops map[effects.ID]bool) map[effects.ID]bool {
	found := map[effects.ID]bool{}
	for work := slices.Clone(ids); len(work) > 0; work = work[1:] {
		if id := work[0]; !found[id] {
			found[id] = true
			if !stops[id] {
				work = append(work, s.callers[id]...)
			}
		}
	}
	return found
}

func (s *Survey) findCallers() {
	invoked := map[string]bool{}
	for _, typed := range s.p.Info.Types {
		if iface, ok := typed.Type.(*types.Interface); ok {
			for method := range iface.Methods() {
				invoked[method.Name()] = true
			}
		}
	}
	for _, fn := range s.p.Funcs {
		id := effects.IDOf(fn)
		if id == "" {
			continue
		}
		contract, isStart := s.p.Contracts[string(id)], fn == s.p.SSA.Func("init") || fn == s.p.SSA.Func("main")
		if catalog.IsExported(id) || invoked[catalog.MethodName(id)] || isStart || contract != nil && contract.Entry {
			s.callable[id] = true
		}
		gossa.EachFuncOperand(fn, func(instr ssa.Instruction, used *ssa.Function) {
			callee := idBehind(used)
			s.callers[callee] = append(s.callers[callee], id)
			if closure, ok := instr.(*ssa.MakeClosure); ok {
				s.callable[callee] = s.callable[callee] || s.getsAway(closure)
			} else {
				s.callable[callee] = s.callable[callee] || s.letsGo(instr, used)
			}
		})
	}
}

// idBehind returns the name of a function, or of the method that it passes the call on to.
func idBehind(fn *ssa.Function) effects.ID {
	if method, ok := fn.Object().(*types.Func); ok && gossa.IsWrapper(fn) {
		return effects.FuncID(method)
	}
	return effects.IDOf(fn)
}

// getsAway reports whether a function value or an address may be used after its function has returned.
func (s *Survey) getsAway(v ssa.Value) bool {
	return slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool { return s.letsGo(use, v) })
}

// letsGo is getsAway for one use.
func (s *Survey) letsGo(use ssa.Instruction, v ssa.Value) bool {
	switch use := use.(type) {
	case *ssa.UnOp, *ssa.BinOp, *ssa.DebugRef:
		return false
	case *ssa.FieldAddr, *ssa.IndexAddr, *ssa.ChangeType:
		return s.getsAway(use.(ssa.Value))
	case *ssa.Store:
		if use.Val != v {
			return false
		}
		// A function may wait in a local variable, if only calls read that.
		variable, isLocal := use.Addr.(*ssa.Alloc)
		return !isLocal || gotype.IsPointer(v.Type()) || slices.ContainsFunc(*variable.Referrers(), func(next ssa.Instruction) bool {
			if load, ok := next.(*ssa.UnOp); ok {
				return !gossa.OnlyCalled(load)
			}
			store, isStore := next.(*ssa.Store)
			return !isStore || store.Val == variable
		})
	case ssa.CallInstruction:
		var summary *effects.Summary
		if callee := use.Common().StaticCallee(); callee != nil {
			summary = s.p.Effects.Lookup(effects.IDOf(callee))
		}
		for i, arg := range use.Common().Args {
			if arg == v && (summary == nil || i >= len(summary.Params) || summary.Retains(i)) {
				return true
			}
		}
		return false
	}
	return true
}

// changes reports whether an instruction may write a watched field, copy a value, or make one that the zero value's proof does not cover.
func (s *Survey) changes(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.FieldAddr:
		if !s.record.IsPointer(instr.X.Type()) || !s.record.Covers(instr, s.Type.Watched) {
			return false
		}
		if s.getsAway(instr) {
			s.Leaked = append(s.Leaked, s.record.Tags[instr.Field])
			s.refuse(gossa.PosOf(instr), string(effects.IDOf(instr.Parent())), "the address of "+memory.Fields(s.record.Type)[instr.Field].Name()+" gets away here, and the directives of "+s.Type.Name()+" read that field",
				"read and assign the field itself")
		}
		return !isOnlyRead(instr)
	case *ssa.Store:
		_, isSpill := instr.Val.(*ssa.Parameter)
		_, isLocal := instr.Addr.(*ssa.Alloc)
		_, isZero := instr.Val.(*ssa.Const)
		return s.record.IsIn(instr.Val.Type()) && !(isLocal && (isSpill || isZero && s.ZeroCounts))
	case *ssa.UnOp:
		return instr.Op == token.MUL && s.record.IsIn(instr.Type()) && slices.ContainsFunc(*instr.Referrers(), func(use ssa.Instruction) bool {
			call, isCall := use.(ssa.CallInstruction)
			return !isCall || call.Common().Signature().Recv() == nil || call.Common().IsInvoke() || slices.Contains(call.Common().Args[1:], ssa.Value(instr))
		})
	case *ssa.Alloc:
		return !s.ZeroCounts && s.record.IsIn(memory.Elem(instr.Type()))
	case *ssa.ChangeType, *ssa.Lookup, *ssa.Next, *ssa.TypeAssert:
		return s.record.IsIn(instr.(ssa.Value).Type())
	case *ssa.Convert: // to unsafe.Pointer, or from it
		return s.record.IsPointer(instr.X.Type()) || s.record.IsPointer(instr.Type())
	}
	return !s.ZeroCounts && slices.ContainsFunc(instr.Operands(nil), func(operand *ssa.Value) bool {
		zero, isConstant := (*operand).(*ssa.Const)
		return isConstant && s.record.IsIn(zero.Type())
	})
}

func isOnlyRead(address ssa.Value) bool {
	return !slices.ContainsFunc(*address.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.UnOp:
			return false
		case *ssa.FieldAddr, *ssa.IndexAddr:
			return !isOnlyRead(use.(ssa.Value))
		}
		return true
	})
}

// steps reports whether a function may take a step of the components by its own text, or in another package.
func (s *Survey) steps(fn *ssa.Function) (steps bool) {
	p, id, roles := s.p, effects.IDOf(fn), s.Type.Roles
	if contract := p.ContractOf(p.Owner(fn)); contract != nil && contract.Trusted || !p.MayStep(id, roles) {
		return false
	}
	steps = slices.ContainsFunc(p.Ghosts[string(id)], func(op spec.Name) bool { return p.HasClause(roles, op) })
	for _, call := range p.CallsOf(id) {
		contract := p.Contracts[string(call.Callee)]
		if call.Kind != effects.Plain && p.ReadyMade[contract] || p.RunsInType(call.Callee) {
			continue
		}
		if method := p.OpMethod(catalog.MethodName(call.Callee)); call.Invoke && contract == nil && method != nil {
			steps = steps || p.MayStep(effects.ID(method.Func), roles)
		}
		isForeign := contract == nil && call.Callee != "" && call.Callee.Package() != p.Pkg.Path() && (call.Kind == effects.Plain || !p.Effects.Std(call.Callee))
		steps = steps || (catalog.NeedsToken(contract) || isForeign) && p.MayStep(call.Callee, roles)
	}
	return steps
}

// zeroCounts reports whether other packages can name the type, or some other type or variable holds it by value.
func (s *Survey) zeroCounts() bool {
	holds := func(t types.Type) bool {
		if _, isTuple := t.(*types.Tuple); isTuple || gotype.IsPointer(t) {
			return false
		}
		if container, ok := memory.Under(t).(interface{ Elem() types.Type }); ok {
			return s.record.IsIn(container.Elem())
		}
		return s.record.IsIn(t) && !s.record.Is(t)
	}
	for _, name := range s.p.Pkg.Scope().Names() {
		object := s.p.Pkg.Scope().Lookup(name)
		if _, isVariable := object.(*types.Var); (isVariable || object.Exported()) && s.record.IsIn(object.Type()) {
			return true
		}
	}
	for _, instance := range s.p.Info.Instances {
		if slices.ContainsFunc(slices.Collect(instance.TypeArgs.Types()), s.record.IsIn) {
			return true
		}
	}
	for _, typed := range s.p.Info.Types {
		if typed.Type != nil && holds(typed.Type) {
			return true
		}
	}
	return false
}

func (s *Survey) refuse(pos token.Pos, in, message, remedy string) {
	s.Findings = append(s.Findings, finding.Finding{
		Code: finding.TypeRun, Span: s.p.SpanAt(pos), Func: in, Message: message, Notes: []finding.Note{{Text: remedy}},
	})
}
