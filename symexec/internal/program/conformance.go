package program

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// A Conversion puts a type into an interface, so the type's method must keep the contract of the interface's.
type Conversion struct {
	From    types.Type
	Method  *types.Func // of the interface
	Span    source.Span
	Program *Program // whose types these are
}

// ContractedMethods returns the methods of an interface that have contracts. An extern binds no implementation.
func (p *Program) ContractedMethods(t types.Type) []*types.Func {
	iface, ok := t.Underlying().(*types.Interface)
	if !ok {
		return nil
	}
	var methods []*types.Func
	for method := range iface.Methods() {
		if contract := p.Contracts[method.Origin().FullName()]; contract != nil && !p.Externs[contract] {
			methods = append(methods, method)
		}
	}
	return methods
}

// findConversions notes those of the whole package, since unchecked code hands its values to checked code.
func (p *Program) findConversions() {
	refuse := func(at token.Pos, methods []*types.Func) {
		if len(methods) > 0 {
			message, note := ConformanceFinding(methods[0], p.NameIn(methods[0].FullName()))
			p.UncheckedConversions = append(p.UncheckedConversions,
				finding.Finding{Code: finding.Conformance, Span: p.SpanAt(at), Message: message, Notes: []finding.Note{note}})
		}
	}
	pointee := func(t types.Type) types.Type {
		if pointer, ok := t.Underlying().(*types.Pointer); ok {
			return pointer.Elem()
		}
		return types.Typ[types.Invalid]
	}
	for _, fn := range p.Funcs {
		gossa.EachInstr(fn, func(instr ssa.Instruction) {
			switch v := instr.(type) {
			case *ssa.MakeInterface:
				if len(p.ContractedMethods(v.Type())) > 0 && !memory.Generic(v.X.Type()) {
					p.Conversions = append(p.Conversions, p.ConversionsOf(v.X.Type(), v.Type(), p.SpanAt(gossa.PosOf(v)))...)
				}
				// Code that reflects, as errors.As does, may put any type into the interface.
				if methods := p.ContractedMethods(pointee(v.X.Type())); len(methods) > 0 {
					p.UncheckedConversions = append(p.UncheckedConversions, finding.Finding{
						Code: finding.Conformance, Span: p.SpanAt(gossa.PosOf(v)),
						Message: "reflection may store a value of any type through this pointer to an interface, and that may not keep the contract of " + p.NameIn(methods[0].FullName()),
						Notes:   []finding.Note{{Text: "pass the interface value and not its address, or the address of a variable of a concrete type"}},
					})
				}
			case *ssa.ChangeType: // what is written through one pointer is read through the other
				from, to := pointee(v.X.Type()), pointee(v.Type())
				if methods := slices.Concat(p.Unpromised(from, to), p.Unpromised(to, from)); len(methods) > 0 {
					refuse(gossa.PosOf(v), methods)
				}
			}
		})
	}
	// Generic code calls its constraints' methods by their contracts.
	for name, instance := range p.Info.Instances {
		generic, ok := p.Info.Uses[name].Type().(interface{ TypeParams() *types.TypeParamList })
		for i := 0; ok && i < generic.TypeParams().Len(); i++ {
			arg, constraint := instance.TypeArgs.At(i), generic.TypeParams().At(i).Constraint()
			if types.IsInterface(arg) || memory.Generic(arg) {
				refuse(name.Pos(), p.Unpromised(arg, constraint))
			} else if len(p.ContractedMethods(constraint)) > 0 {
				p.Conversions = append(p.Conversions, p.ConversionsOf(arg, constraint, p.SpanAt(name.Pos()))...)
			}
		}
	}
}

// ConversionsOf returns a conversion for each method of an interface that has a contract.
func (p *Program) ConversionsOf(from, to types.Type, at source.Span) (conversions []Conversion) {
	for _, method := range p.ContractedMethods(to) {
		conversions = append(conversions, Conversion{from, method, at, p})
	}
	return conversions
}

// Unpromised returns the methods of to whose contracts a value of the interface from need not keep.
func (p *Program) Unpromised(from, to types.Type) []*types.Func {
	promised := p.ContractedMethods(from)
	return slices.DeleteFunc(p.ContractedMethods(to), func(method *types.Func) bool {
		return slices.ContainsFunc(promised, func(other *types.Func) bool { return other.Origin() == method.Origin() })
	})
}

// ConformanceFinding returns the message and the remedy for a value of unknown type in an interface with a contract.
func ConformanceFinding(method *types.Func, name string) (string, finding.Note) {
	return fmt.Sprintf("the dynamic type is not known, so its %s may not keep the contract of %s", method.Name(), name),
		finding.Note{Text: "convert from the concrete type, or keep the value in the interface that has the contract"}
}

// KeepsInterfaceContract reports whether a type's method is checked against the contract of an interface's.
func (p *Program) KeepsInterfaceContract(t types.Type, method string) bool {
	if t == nil { // a library's type, whose own package checked its conversions
		return p.OpMethod(method) != nil && !p.Externs[p.OpMethod(method)]
	}
	for _, c := range p.Conversions {
		if c.Method.Name() == method && types.Identical(c.From, t) {
			return true
		}
	}
	if named := gotype.NamedIn(t); named == nil || named.Obj().Pkg() == p.Pkg || len(p.packages) == 1 {
		return false
	}
	// A linked package may have converted it, and has then checked it too.
	id := p.MethodIDs(&memory.Code{Type: t})[method]
	return slices.ContainsFunc(p.Implementations(), func(implementation effects.Implementation) bool {
		contract := p.Contracts[string(implementation.Of)]
		return implementation.Method == id && contract != nil && !p.Externs[contract]
	})
}

// HasTypeOf reports whether two conversions are surely of one type.
func (c Conversion) HasTypeOf(other Conversion) bool {
	if c.Program.SSA == other.Program.SSA {
		return types.Identical(c.From, other.From)
	}
	translated := other.Program.Translate(c.From)
	return translated != nil && types.Identical(translated, other.From)
}
