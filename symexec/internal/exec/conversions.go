package exec

import (
	"go/types"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// A conversion shows that, on a path, a value has the methods of the interface that it was converted from.
type conversion struct {
	value *term.Term
	from  *types.Interface
	path  *Path
}

// NoteConversion records that a value is converted from an interface.
func (x *Run) NoteConversion(st *State, value *term.Term, from *types.Interface) {
	x.conversions = append(x.conversions, conversion{value, from, st.Path})
}

// NoteAlias records that a value is another, or nil, as the result of a type assertion is.
func (x *Run) NoteAlias(alias, value *term.Term) {
	for _, known := range x.conversions {
		if known.value == value && alias != value {
			x.conversions = append(x.conversions, conversion{alias, known.from, known.path})
		}
	}
}

// MayHold is false if a value has come through an interface that some code does not implement.
func (x *Run) MayHold(st *State, value *term.Term, code *memory.Code) bool {
	for _, known := range x.conversions {
		if known.value != value || code.Fits(known.from) {
			continue
		}
		for path := st.Path; path != nil; path = path.Parent {
			if path == known.path {
				return false
			}
		}
	}
	return true
}
