package effects

import (
	"go/types"

	"golang.org/x/tools/go/ssa"
)

// A view is an array pointer that was made from a slice. It may start inside another array, and the checker's addresses
// cannot say that. So the memory under a view that leaves the function counts as kept.

// view returns what a conversion of a slice may refer to: the slice's memory, and an object that marks the view.
func (f *frame) view(v, slice ssa.Value) set {
	refs := f.value(slice)
	if _, isPointer := v.Type().Underlying().(*types.Pointer); f.std || !isPointer && !isTypeParam(v.Type()) {
		return refs
	}
	mark := f.allocate(v)
	if f.views == nil {
		f.views = map[ssa.Value]set{}
	}
	f.views[slice] = f.views[slice].or(mark)
	return refs.or(mark)
}

// holdLeavingViews keeps the memory of the views that callers or callbacks can get at.
func (f *frame) holdLeavingViews() {
	if f.views == nil {
		return
	}
	leaving := f.results.or(f.errorResults)
	for _, p := range f.params {
		leaving = leaving.or(p.all())
		for _, c := range p.callbacks {
			leaving = leaving.or(c.handed)
		}
	}
	leaving = f.reach(leaving)
	for slice, marks := range f.views {
		if !leaving.and(marks).empty() {
			f.hold(f.value(slice))
		}
	}
}
