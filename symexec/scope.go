package symexec

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A scope is what an annotation sees at one moment. Its state is a copy that no longer changes.
type scope struct {
	x               *run
	st              *state
	params, results []logic.Value
	instances       []logic.Instance // under the aliases that the annotation uses
	old             *scope

	// For a statement's directive:
	fr        *frame
	at        ssa.Instruction
	overrides map[int]logic.Value // a range loop's variables at its head, by the offset of their declarations
}

// scopeAt returns the scope of a directive just before an instruction.
func (x *run) scopeAt(fr *frame, st *state, at ssa.Instruction) *scope {
	s := &scope{x: x, st: st.clone(), instances: slices.Clone(st.components), fr: fr, at: at, params: x.entry.params, old: x.entry}
	for owner := fr; owner != nil && owner.fn != nil; owner = owner.caller {
		if owner.fn.Parent() == nil && outermost(owner.fn) == outermost(fr.fn) {
			if owner.entry != nil && (owner.fn != x.root.fn || x.root.method != nil) {
				s.params, s.old = owner.entry.params, owner.entry
			}
			break
		}
	}
	return s
}

func (s *scope) Heap() *memory.Heap { return s.st.heap }

func (s *scope) Old() logic.Scope {
	if s.old == nil {
		return s
	}
	if s.fr == nil {
		return s.old
	}
	return &oldScope{s.old, s}
}

// An oldScope is the function's entry as a statement sees it: locals did not exist then, so they keep their values.
type oldScope struct {
	*scope
	now *scope
}

func (s *oldScope) Variable(e *spec.Expr) (logic.Value, *term.Term) {
	if e.Op != spec.GoLocal {
		return s.scope.Variable(e)
	}
	value, _ := s.now.Variable(e)
	return value, nil
}

func (s *oldScope) Old() logic.Scope { return s }

func (s *scope) State(e *spec.Expr) *term.Term {
	var found []logic.Instance
	for _, inst := range s.instances {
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

func (s *scope) Variable(e *spec.Expr) (logic.Value, *term.Term) {
	switch e.Op {
	case spec.GoParam:
		return s.params[e.Index], nil
	case spec.GoResult:
		return s.results[e.Index], nil
	case spec.GoGlobal:
		return s.global(e)
	}
	if value, ok := s.overrides[e.Index]; ok {
		return value, nil
	}
	variable := s.x.variableAt(s.fr, s.at, e.Index)
	if variable == nil || s.x.lookup(s.fr, s.st, variable) == nil {
		panic(logic.Unsupported{Expr: e, Reason: e.Name + " has no value at this point"})
	}
	t, held := memory.Elem(variable.Type()), s.x.lookup(s.fr, s.st, variable)
	if s.fr.flow.Variables[variable] {
		return logic.Value{Term: held, Go: t}, nil
	}
	return logic.Value{Term: s.st.heap.Load(held, t), Go: t}, held
}

func (s *scope) global(e *spec.Expr) (logic.Value, *term.Term) {
	x := s.x
	var variable *types.Var
	if pkg := logic.FindPackage(x.Pkg, e.Decl.Package()); pkg != nil {
		variable, _ = pkg.Scope().Lookup(e.Decl.Short()).(*types.Var)
	}
	if variable == nil {
		panic(logic.Unsupported{Expr: e, Reason: "the variable " + shortName(e.Decl) + " cannot be seen from this package; pass it as a parameter"})
	}
	if value := x.fixedValue(variable); value != nil {
		return logic.Value{Term: value, Go: variable.Type()}, nil
	}
	address := x.addressOf(variable)
	return logic.Value{Term: s.st.heap.Load(address, variable.Type()), Go: variable.Type()}, address
}

// variableAt returns the address that go/ssa has, before an instruction, for the variable declared at an offset.
// A variable may have several: one for each iteration of a loop, or for each case of a type switch.
func (x *run) variableAt(fr *frame, at ssa.Instruction, offset int) ssa.Value {
	for _, variable := range variablesAt(fr.fn, at) {
		if x.Fset.PositionFor(variable.Pos(), false).Offset == offset {
			return variable
		}
	}
	return nil
}

// variablesAt returns the addresses of the variables that were declared on every path to an instruction, the latest first.
func variablesAt(fn *ssa.Function, at ssa.Instruction) []ssa.Value {
	var variables []ssa.Value
	instrs := at.Block().Instrs[:slices.Index(at.Block().Instrs, at)]
	for block := at.Block(); block != nil; {
		for _, instr := range slices.Backward(instrs) {
			switch instr := instr.(type) {
			case *ssa.Alloc:
				variables = append(variables, instr)
			case *ssa.Phi:
				if _, isAddress := instr.Edges[0].(*ssa.Alloc); isAddress {
					variables = append(variables, instr)
				}
			}
		}
		block = block.Idom()
		if block != nil {
			instrs = block.Instrs
		}
	}
	for _, captured := range fn.FreeVars {
		variables = append(variables, captured)
	}
	return variables
}

// unpack returns the members of a call's result.
func (x *run) unpack(result *term.Term, results *types.Tuple) []logic.Value {
	if results.Len() == 1 {
		return []logic.Value{{Term: result, Go: results.At(0).Type()}}
	}
	values := make([]logic.Value, results.Len())
	for i := range values {
		values[i] = logic.Value{Term: x.b.Get(result, 0, i), Go: results.At(i).Type()}
	}
	return values
}

// pack returns the result of a call that returns these values.
func (x *run) pack(values []*term.Term, results *types.Tuple) *term.Term {
	if len(values) == 1 {
		return values[0]
	}
	return x.b.Make(x.m.Sort(results), 0, values...)
}
