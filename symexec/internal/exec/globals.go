package exec

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

func (x *Run) globalAddress(global *ssa.Global) *term.Term {
	if variable, ok := global.Object().(*types.Var); ok {
		return x.addressOf(variable)
	}
	return x.M.Unknown(global.Name(), global.Type(), memory.SetOf(memory.Shared))
}

func (x *Run) addressOf(variable *types.Var) *term.Term {
	if global := x.constantOf(variable); global != nil {
		if address := x.Constants[global]; address != nil {
			return address
		}
		x.Plan.Globals.Add(x.Log, "the constant variable "+global.Name()+" is read", global)
	}
	holder := x.Effects.Lookup(effects.VarID(variable))
	if variable.Pkg().Path() != x.Pkg.Path() && holder != nil && slices.ContainsFunc(holder.Makes, x.IsMoreThanHarmless) {
		x.Plan.CodeHolders.Add(x.Log, "the variable "+variable.Name()+" of another package may hold code", holder.ID)
	}
	return x.M.Constant("&"+variable.Pkg().Path()+"."+variable.Name(), types.NewPointer(variable.Type()), memory.SetOf(memory.Shared))
}

// constantOf returns a package variable if it keeps its first value, and else nil.
func (x *Run) constantOf(variable *types.Var) *ssa.Global {
	path := variable.Pkg().Path()
	if x.Reaches(path) && (x.IsHome(path) || !variable.Exported()) {
		x.Need(path)
		if global := x.GlobalOf(variable); global != nil && !x.UseOf(global).Written {
			return global
		}
	}
	if !variable.Exported() || !gotype.IsError(variable.Type()) || x.IsStandard(path) || x.IsAssigned(variable) {
		return nil
	}
	if path != x.Pkg.Path() && !x.HasSource(path) || !x.MayAssume() || path != x.Pkg.Path() && !x.CanRead(path) {
		return nil
	}
	x.Need(path)
	if global := x.GlobalOf(variable); x.UseOf(global).Sentinel {
		return global
	}
	return nil
}

// IsQuiet reports whether a value is nil or a stream whose use is not observed.
func (x *Run) IsQuiet(value *term.Term) bool {
	return !slices.ContainsFunc(x.M.Points(value), func(r memory.Region) bool { return r != memory.Nil && r != memory.Quiet && r != memory.QuietCode })
}

// QuietValue returns an unknown stream whose use is not observed.
func (x *Run) QuietValue(t types.Type) *term.Term {
	return x.M.Unknown("stream", t, memory.SetOf(memory.Quiet, memory.QuietCode))
}

// FixedValue returns the value of a variable of the standard library that nobody reassigns, or nil.
func (x *Run) FixedValue(variable *types.Var) *term.Term {
	name := variable.Pkg().Path() + "." + variable.Name()
	switch {
	case variable.Pkg() == x.Pkg || !variable.Exported() || !x.Effects.Std(effects.ID(variable.Pkg().Path()+".init")):
		return nil
	case library.IsQuietVariable(name):
		return x.M.Constant(name, variable.Type(), memory.SetOf(memory.Quiet, memory.QuietCode))
	case gotype.IsError(variable.Type()):
		value := x.M.Constant(name, variable.Type(), memory.SetOf(memory.HarmlessCode, memory.Shared))
		x.M.NotePlain(value)
		x.M.Note(x.B.Eq(x.MakerOf(value), x.B.Int(0)))
		return value
	}
	return nil
}
