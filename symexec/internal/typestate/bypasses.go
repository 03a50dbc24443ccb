package typestate

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// Some code changes a value, or takes a step for it, with no instruction of the package that names the type.

// checkPromoted refuses the methods of embedded fields that write what the directives read, or take steps in another package.
func (s *Survey) checkPromoted() {
	for selection := range types.NewMethodSet(types.NewPointer(s.record.Type)).Methods() {
		method, path := selection.Obj().(*types.Func), selection.Index()
		id, field := effects.FuncID(method), path[0]
		if len(path) == 1 || !method.Exported() && !s.callable[id] {
			continue
		}
		at, name, remedy := memory.Fields(s.record.Type)[field].Pos(), s.p.NameIn(string(id)), "give the field a name, or give "+s.Type.Name()+" its own "+method.Name()
		if slices.Contains(s.Type.Watched, s.record.Tags[field]) && s.mayWriteReceiver(method) {
			s.Leaked = append(s.Leaked, s.record.Tags[field])
			s.refuse(at, s.Type.Func, name+" is promoted to "+s.Type.Name()+", and may write what its directives read", remedy)
		}
		if s.mayStepUnchecked(method) {
			s.refuse(at, s.Type.Func, name+" is promoted to "+s.Type.Name()+", and may take a step that is not checked", remedy)
		}
	}
}

// mayStepUnchecked leaves out the package's own methods, which are roots if they take a step.
func (s *Survey) mayStepUnchecked(method *types.Func) bool {
	id, roles := effects.FuncID(method), s.Type.Roles
	if !types.IsInterface(method.Signature().Recv().Type()) {
		return method.Pkg() != s.p.Pkg && !s.p.RunsInType(id) && s.p.MayStep(id, roles)
	}
	namesake := s.p.OpMethod(method.Name())
	return s.p.MayStep(id, roles) || namesake != nil && s.p.MayStep(effects.ID(namesake.Func), roles)
}

func (s *Survey) mayWriteReceiver(method *types.Func) bool {
	if _, isPointer := method.Signature().Recv().Type().(*types.Pointer); !isPointer {
		return false
	}
	summary := s.p.Effects.Lookup(effects.FuncID(method))
	return summary == nil || summary.Params[0].Written || summary.Retains(0)
}

// checkCopies refuses a call by which a built-in function or another package may copy or clear the values in a slice or a map.
func (s *Survey) checkCopies(instr ssa.Instruction) {
	call, ok := instr.(ssa.CallInstruction)
	if !ok {
		return
	}
	callee, builtin := call.Common().StaticCallee(), gossa.BuiltinName(call.Common())
	isBlind := slices.Contains([]string{"append", "copy", "clear"}, builtin) || callee != nil && gossa.PackageOf(callee) != s.p.Pkg
	if isBlind && slices.ContainsFunc(call.Common().Args, func(arg ssa.Value) bool { return s.holdsMany(arg.Type()) }) {
		s.refuse(gossa.PosOf(instr), string(effects.IDOf(instr.Parent())), "this may copy or overwrite a "+s.Type.Name()+", and each value is a run of its own", "keep pointers to the values")
	}
}

func (s *Survey) holdsMany(t types.Type) bool {
	switch container := memory.Under(t).(type) {
	case *types.Slice:
		return s.record.IsIn(container.Elem())
	case *types.Map:
		return s.record.IsIn(container.Elem())
	}
	return false
}
