package memory

import (
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
)

// A Region is one object, a group of objects, or a piece of code that a value may hold.
type Region int32

// The regions that every run has.
const (
	Nil          Region = iota
	Args                // what the checked function was given
	Boxed               // Args, as seen behind an interface whose type is unknown
	Shared              // what other code may write at any time
	Quiet               // the standard streams and the default loggers
	UnknownCode         // any function or dynamic type
	HarmlessCode        // a library's own errors and the like
	QuietCode           // a writer or reader whose I/O is not observed
	firstFree
)

// Code is what an interface or a function value holds. One of Type, Func and Library is set.
type Code struct {
	Type    types.Type
	Func    *ssa.Function
	Library *effects.Code
	Payload types.Type // Type, the tuple of Func's captured variables, or a hook's signature
	InHook  bool       // Func, as it lies in a func field or a func type with a contract
}

type regionInfo struct {
	single  bool // exactly one object
	standIn bool // its objects may be known under other regions too, by references that are no longer used
	code    *Code
	node    types.Type // see NoteNode
}

// Regions numbers regions by a key, so that they keep their numbers when a function is executed again.
type Regions struct {
	info     []regionInfo
	byKey    map[any]Region
	byType   typeutil.Map
	fitting  map[fitKey]bool
	pointers map[*types.Named]types.Type
	origins  map[Region]Region
	aged     map[Region]bool
	cells    map[Cell]int
	numbered []Cell            // the inverse of cells
	filters  map[string]Filter // by the bits of their cells
}

// NewRegions returns a table of the fixed regions.
func NewRegions() *Regions {
	r := &Regions{info: make([]regionInfo, firstFree), byKey: map[any]Region{},
		fitting: map[fitKey]bool{}, pointers: map[*types.Named]types.Type{},
		origins: map[Region]Region{}, aged: map[Region]bool{}, cells: map[Cell]int{}, filters: map[string]Filter{}}
	for _, id := range []Region{UnknownCode, HarmlessCode, QuietCode} {
		r.info[id].code = &Code{}
	}
	return r
}

func (r *Regions) add(info regionInfo) Region {
	r.info = append(r.info, info)
	return Region(len(r.info) - 1)
}

func (r *Regions) intern(key any, info regionInfo) Region {
	id, ok := r.byKey[key]
	if !ok {
		id = r.add(info)
		r.byKey[key] = id
	}
	return id
}

// Object returns the region of the one object that is allocated at key.
func (r *Regions) Object(key any) Region { return r.intern(key, regionInfo{single: true}) }

// Group returns the region of any number of objects that are allocated at key.
func (r *Regions) Group(key any) Region { return r.intern(key, regionInfo{}) }

// OfType returns the region of a dynamic type.
func (r *Regions) OfType(t types.Type) Region {
	if id, ok := r.byType.At(t).(Region); ok {
		return id
	}
	id := r.add(regionInfo{code: &Code{Type: t, Payload: t}})
	r.byType.Set(t, id)
	return id
}

// OfFunc returns the region of a function's code.
func (r *Regions) OfFunc(fn *ssa.Function) Region {
	if id, ok := r.byKey[fn]; ok {
		return id
	}
	captured := make([]*types.Var, len(fn.FreeVars))
	for i, v := range fn.FreeVars {
		captured[i] = types.NewVar(v.Pos(), nil, v.Name(), v.Type())
	}
	return r.intern(fn, regionInfo{code: &Code{Func: fn, Payload: types.NewTuple(captured...)}})
}

// OfLibrary returns the region of code that is known only by its summary.
func (r *Regions) OfLibrary(code effects.Code) Region {
	type key struct{ id, typ string }
	return r.intern(key{string(code.Func), code.Type}, regionInfo{code: &Code{Library: &code}})
}

// InHook returns the region of a function's code once it has been put into a hook.
func (r *Regions) InHook(fn Region) Region {
	type key struct{ fn *ssa.Function }
	code := *r.Code(fn)
	code.InHook = true
	return r.intern(key{code.Func}, regionInfo{code: &code})
}

// OfHook returns the region of the values that were taken out of a func field or a func type with a contract.
// Each holds the function that was in there as its payload.
func (r *Regions) OfHook(id effects.ID, signature types.Type) Region {
	type key struct {
		id        effects.ID
		signature Region
	}
	return r.intern(key{id, r.OfType(signature)}, regionInfo{code: &Code{Library: &effects.Code{Func: id}, Payload: signature}})
}

// Code returns the code that id stands for, or nil if it is memory.
func (r *Regions) Code(id Region) *Code { return r.info[id].code }

// isPlainReference reports whether id stands for the types that a summary does not name, though they refer to memory.
func (r *Regions) isPlainReference(id Region) bool {
	code := r.info[id].code
	return code != nil && code.Library != nil && code.Library.Type == effects.PlainReference
}

// IsGroup reports whether a region may hold several objects.
func (r *Regions) IsGroup(id Region) bool { return !r.info[id].single }

func (r *Regions) isMemory(id Region) bool { return id != Nil && r.info[id].code == nil }

// A Set is a sorted, immutable set of regions.
type Set []Region

// SetOf returns the set of the given regions.
func SetOf(regions ...Region) Set {
	set := slices.Clone(regions)
	slices.Sort(set)
	return slices.Clip(slices.Compact(set))
}

// Has reports whether r is in s.
func (s Set) Has(r Region) bool {
	_, found := slices.BinarySearch(s, r)
	return found
}

// Union returns s itself when other adds nothing to it.
func (s Set) Union(other Set) Set {
	if len(s) == 0 {
		return other
	}
	missing, i := 0, 0
	for _, r := range other {
		for i < len(s) && s[i] < r {
			i++
		}
		if i == len(s) || s[i] != r {
			missing++
		}
	}
	if missing == 0 {
		return s
	} else if len(s)+missing == len(other) {
		return other
	}
	all := make(Set, 0, len(s)+missing)
	for _, r := range other {
		for ; len(s) > 0 && s[0] <= r; s = s[1:] {
			if s[0] < r {
				all = append(all, s[0])
			}
		}
		all = append(all, r)
	}
	return append(all, s...)
}

// With returns s with more regions.
func (s Set) With(regions ...Region) Set { return s.Union(SetOf(regions...)) }

// Where returns the regions of s that keep accepts.
func (s Set) Where(keep func(Region) bool) Set {
	if !slices.ContainsFunc(s, func(r Region) bool { return !keep(r) }) {
		return s
	}
	var kept Set
	for _, r := range s {
		if keep(r) {
			kept = append(kept, r)
		}
	}
	return kept
}

// Key returns a string that equal sets share.
func (s Set) Key() string {
	key := make([]byte, 0, 3*len(s))
	for _, r := range s {
		key = append(key, byte(r), byte(r>>8), byte(r>>16))
	}
	return string(key)
}

func (s Set) String() string { return fmt.Sprint([]Region(s)) }

// Anywhere is what a value from other code may point to.
var Anywhere = SetOf(Nil, Shared, UnknownCode)
