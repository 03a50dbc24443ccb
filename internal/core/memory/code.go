package memory

import (
	"go/types"
	"slices"
)

type fitKey struct {
	code Region
	typ  types.Type
}

func (r *Regions) fits(code Region, t types.Type) bool {
	fits, ok := r.fitting[fitKey{code, t}]
	if !ok {
		fits = r.Code(code).Fits(t)
		r.fitting[fitKey{code, t}] = fits
	}
	return fits
}

func (r *Regions) pointerTo(named *types.Named) types.Type {
	if r.pointers[named] == nil {
		r.pointers[named] = types.NewPointer(named)
	}
	return r.pointers[named]
}

// Fits reports whether an interface or function of type t can hold the code.
func (c *Code) Fits(t types.Type) bool {
	iface, isIface := Under(t).(*types.Interface)
	switch {
	case c.Func != nil:
		signature, isFunc := Under(t).(*types.Signature)
		return isFunc && (Generic(t) || Generic(c.Func.Signature) || types.IdenticalIgnoreTags(signature, c.Func.Signature))
	case c.Type != nil:
		return isIface && (Generic(t) || types.Implements(c.Type, iface))
	case c.Library != nil && isIface:
		for method := range iface.Methods() {
			if _, ok := c.Library.Methods[method.Name()]; !ok {
				return false
			}
		}
		return c.Library.Func == ""
	case c.Library != nil:
		return c.Library.Func != ""
	}
	return true
}

// HeldIn returns the dynamic types that some fields of the areas may hold. Unknown code counts only where the run has stored it.
func (h *Heap) HeldIn(areas []Area, fields Filter) (targets []Target) {
	regions := h.m.Regions
	cells := slices.DeleteFunc(slices.Clone(regions.numbered), func(cell Cell) bool { return cell.Class != CodeClass || !cell.IsField() || !fields.matches(cell) })
	for _, area := range areas {
		for _, cell := range cells {
			if !area.Cells.matches(cell) {
				continue
			}
			c := h.get(area.Region)
			held := c.targets(cell)
			storedUnknown := c != nil && slices.ContainsFunc(c.edges, func(e edge) bool { return e.from.key == only(cell).key && e.to.Has(UnknownCode) })
			for _, r := range held {
				if code := regions.Code(r); code != nil && code.Func == nil && (r != UnknownCode || storedUnknown) {
					targets = append(targets, Target{Code: r, Payload: Operand{Points: held, Type: code.Payload}, IsIface: true})
				}
			}
		}
	}
	return targets
}
