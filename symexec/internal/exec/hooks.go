package exec

import (
	"go/types"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A hook holds plain function values. One that is taken out is wrapped in the hook's own code, so that wherever it
// goes, a call of it is by the contract, and it escapes as a function with that contract would.

// TakeOut returns a value of type t as it is outside a func field or a func type, which may have no contract.
func (x *Run) TakeOut(hook effects.ID, value *term.Term, t types.Type) *term.Term {
	if x.HookNamed(hook) == nil {
		return value
	}
	return x.M.Hooked(value, x.Plan.Regions.OfHook(hook, t.Underlying()))
}

// HookOf returns the contract of the hook that some code stands for, or nil.
func (x *Run) HookOf(code *memory.Code) *spec.Contract {
	if code.Library == nil {
		return nil
	}
	return x.HookNamed(code.Library.Func)
}

// IsInHook reports whether some code is a function that lies in a hook, so that only the hook's contract reaches it.
func (x *Run) IsInHook(code *memory.Code) bool {
	return code.InHook || code.Library != nil && x.Hooks.Held[code.Library.Func]
}
