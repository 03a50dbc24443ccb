package effects

import (
	"go/types"

	"golang.org/x/tools/go/ssa"
)

func (f *frame) builtin(instr ssa.CallInstruction, name string, args []ssa.Value) {
	var refs set
	switch name {
	case "append":
		f.assign(instr, args[0], f.elementsOf(args[1]))
		if v := instr.Value(); v != nil {
			grown := f.allocate(v)
			f.store(instr, grown, f.elementsOf(args[0]).or(f.elementsOf(args[1])))
			refs = f.value(args[0]).or(grown)
		}
	case "copy":
		f.assign(instr, args[0], f.elementsOf(args[1]))
	case "clear", "delete", "close":
		f.assign(instr, args[0], set{})
	case "recover":
		f.facts.Recovers = true
		if !f.std { // which recovers only errors of its own
			refs = unknown
		}
	case "len", "cap", "print", "println":
	default: // those of package unsafe, min, max, and the checks that go/ssa adds
		for _, arg := range args {
			refs = refs.or(f.value(arg))
		}
		switch {
		case name == "panic":
			f.keep(f.site(instr), refs)
		case !f.std && (name == "Slice" || name == "String"):
			f.write(f.reach(refs), allCells)
			f.keep(f.site(instr), refs)
		}
	}
	if v := instr.Value(); v != nil {
		f.define(v, refs)
	}
}

func (f *frame) elementsOf(slice ssa.Value) set {
	refs := f.load(f.value(slice))
	if t, ok := coreType(slice.Type()).(*types.Slice); ok {
		return f.narrow(refs, t.Elem())
	}
	return refs
}
