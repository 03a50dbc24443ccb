package exec

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// A Scope is what an annotation sees at one moment. Its state is a copy that no longer changes.
type Scope struct {
	Run             *Run
	At              *State
	Params, Results []logic.Value
	Instances       []logic.Instance // under the aliases that the annotation uses
	Before          *Scope           // what old() means; nil if that is the scope itself
	Closure         *Closure         // for the contract of a literal

	// For a statement's directive:
	fr        *Frame
	at        ssa.Instruction
	Overrides map[int]logic.Value // a range loop's variables at its head, by the offset of their declarations
}

// ScopeAt returns the scope of a directive just before an instruction.
func (x *Run) ScopeAt(fr *Frame, st *State, at ssa.Instruction) *Scope {
	s := &Scope{Run: x, At: st.Clone(), Instances: slices.Clone(st.Components), fr: fr, at: at, Params: x.Entry.Params, Before: x.Entry}
	for owner := fr; owner != nil && owner.Fn != nil; owner = owner.Caller {
		if gossa.Origin(owner.Fn) == x.Owner(fr.Fn) {
			if owner.Entry != nil && (owner.Fn != x.Root.Fn || x.Root.Inherits()) {
				s.Params, s.Before = owner.Entry.Params, owner.Entry
			}
			break
		}
	}
	return s
}

// Heap returns the memory at that moment.
func (s *Scope) Heap() *memory.Heap { return s.At.Heap }

// Old returns the scope that old() reads.
func (s *Scope) Old() logic.Scope {
	if s.Before == nil {
		return s
	}
	if s.fr == nil {
		return s.Before
	}
	return &oldScope{s.Before, s}
}

// An oldScope is the function's entry as a statement sees it: locals did not exist then, so they keep their values.
type oldScope struct {
	*Scope
	now *Scope
}

func (s *oldScope) Variable(e *spec.Expr) (logic.Value, *term.Term) {
	if e.Op != spec.GoLocal {
		return s.Scope.Variable(e)
	}
	value, _ := s.now.Variable(e)
	return value, nil
}

func (s *oldScope) Old() logic.Scope { return s }

// State returns a state variable of one of the components.
func (s *Scope) State(e *spec.Expr) *term.Term {
	var found []logic.Instance
	for _, inst := range s.Instances {
		if inst.Decl.Name == e.Decl && inst.Alias == e.Name {
			return inst.State[e.Index]
		} else if inst.Decl.Name == e.Decl {
			found = append(found, inst)
		}
	}
	if len(found) != 1 {
		panic(logic.Unsupported{Expr: e, Reason: "no single instance of " + e.Decl.Short() + " runs here; add //igloo:within to the function"})
	}
	return found[0].State[e.Index]
}

// Variable returns a Go variable, and its address if it lies in memory.
func (s *Scope) Variable(e *spec.Expr) (logic.Value, *term.Term) {
	switch e.Op {
	case spec.GoParam:
		return s.Params[e.Index], nil
	case spec.GoResult:
		return s.Results[e.Index], nil
	case spec.GoGlobal:
		return s.global(e)
	}
	if s.Closure != nil {
		return s.captured(e)
	}
	if value, ok := s.Overrides[e.Index]; ok {
		return value, nil
	}
	variable := s.Run.variableAt(s.fr, s.at, e.Index)
	if variable == nil || s.Run.Lookup(s.fr, s.At, variable) == nil {
		panic(logic.Unsupported{Expr: e, Reason: e.Name + " has no value at this point"})
	}
	t, held := memory.Elem(variable.Type()), s.Run.Lookup(s.fr, s.At, variable)
	if s.fr.Flow.Variables[variable] {
		return logic.Value{Term: held, Go: t}, nil
	}
	return logic.Value{Term: s.At.Heap.Load(held, t), Go: t}, held
}

func (s *Scope) global(e *spec.Expr) (logic.Value, *term.Term) {
	x := s.Run
	variable := x.VariableNamed(e.Decl)
	if variable == nil {
		panic(logic.Unsupported{Expr: e, Reason: "the variable " + program.ShortName(e.Decl) + " cannot be seen from this package; pass it as a parameter"})
	}
	if value := x.FixedValue(variable); value != nil {
		return logic.Value{Term: value, Go: variable.Type()}, nil
	}
	address := x.addressOf(variable)
	return logic.Value{Term: s.At.Heap.Load(address, variable.Type()), Go: variable.Type()}, address
}

// variableAt returns the address that go/ssa has, before an instruction, for the variable declared at an offset.
// A variable may have several: one for each iteration of a loop, or for each case of a type switch.
func (x *Run) variableAt(fr *Frame, at ssa.Instruction, offset int) ssa.Value {
	for _, variable := range gossa.VariablesAt(fr.Fn, at) {
		if x.Fset.PositionFor(variable.Pos(), false).Offset == offset {
			return variable
		}
	}
	return nil
}

// WithParameter returns expressions in which a bound name is the first parameter, so that it can have a Go type.
func WithParameter(exprs []*spec.Expr, name string) []*spec.Expr {
	changed := make([]*spec.Expr, len(exprs))
	for i, e := range exprs {
		copied := *e
		switch {
		case e.Op == spec.Bound && e.Name == name:
			copied.Op, copied.Index = spec.GoParam, 0
		case slices.ContainsFunc(e.Vars, func(v spec.Var) bool { return v.Name == name }):
			last := len(e.Args) - 1
			copied.Args = append(WithParameter(e.Args[:last], name), e.Args[last])
		default:
			copied.Args = WithParameter(e.Args, name)
		}
		changed[i] = &copied
	}
	return changed
}
