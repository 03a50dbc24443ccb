package exec

import (
	"go/constant"
	"go/types"
	"math/big"
	"unicode/utf8"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// Lookup returns a register's value, or a plain variable's. It is nil if there is none yet.
func (x *Run) Lookup(fr *Frame, st *State, v ssa.Value) *term.Term {
	if slot, ok := fr.Flow.Slots[v]; ok {
		return st.Slots[slot]
	}
	return fr.Registers[v]
}

// Define gives a register or a plain variable its value.
func (x *Run) Define(fr *Frame, st *State, v ssa.Value, value *term.Term) {
	if slot, ok := fr.Flow.Slots[v]; ok {
		st.Slots[slot] = value
	} else {
		fr.Registers[v] = value
	}
}

// Value returns the term of an operand.
func (x *Run) Value(fr *Frame, st *State, v ssa.Value) *term.Term {
	switch v := v.(type) {
	case *ssa.Const:
		return x.constant(v)
	case *ssa.Function:
		return x.M.Closure(v)
	case *ssa.Global:
		if address := fr.Registers[v]; address != nil { // while its initializer runs
			return address
		}
		if gossa.TakesAddress(fr.Instr, v) && library.IsQuietVariable(v.String()) {
			x.Unsupported(fr, st, "a pointer to "+v.String()+", whose use is not observed,", "pass the file to the code that should use it")
		}
		return x.globalAddress(v)
	}
	value := x.Lookup(fr, st, v)
	if value == nil {
		panic("no value for " + v.Name() + " in " + fr.Fn.String())
	}
	return value
}

// Values returns the terms of some operands.
func (x *Run) Values(fr *Frame, st *State, vs []ssa.Value) []*term.Term {
	values := make([]*term.Term, len(vs))
	for i, v := range vs {
		values[i] = x.Value(fr, st, v)
	}
	return values
}

// ReadVariable returns a variable, or a field of one, whose address never leaves its function.
func (x *Run) ReadVariable(fr *Frame, st *State, address ssa.Value) *term.Term {
	if field, ok := address.(*ssa.FieldAddr); ok {
		return x.B.Get(x.ReadVariable(fr, st, field.X), 0, field.Field)
	}
	return x.Value(fr, st, address)
}

// WriteVariable assigns such a variable or field.
func (x *Run) WriteVariable(fr *Frame, st *State, address ssa.Value, value *term.Term) {
	field, ok := address.(*ssa.FieldAddr)
	if !ok {
		x.Define(fr, st, address, value)
		return
	}
	record := x.ReadVariable(fr, st, field.X)
	fields := make([]*term.Term, len(record.Sort.Variants[0].Fields))
	for i := range fields {
		fields[i] = x.B.Get(record, 0, i)
	}
	fields[field.Field] = value
	x.WriteVariable(fr, st, field.X, x.B.Make(record.Sort, 0, fields...))
}

func (x *Run) constant(c *ssa.Const) *term.Term {
	b, t := x.B, c.Type()
	if c.Value == nil {
		return x.M.Zero(t)
	}
	integer, _ := new(big.Int).SetString(constant.ToInt(c.Value).ExactString(), 10)
	switch kind := c.Value.Kind(); {
	case memory.Is(t, types.IsBoolean):
		return b.Bool(constant.BoolVal(c.Value))
	case memory.Is(t, types.IsString) && kind == constant.String:
		return b.String(constant.StringVal(c.Value))
	case memory.Is(t, types.IsString) && integer != nil:
		return x.RuneString(b.BigInt(integer))
	case memory.Is(t, types.IsInteger) && integer != nil && memory.Is(t, types.IsUntyped):
		return b.BigInt(integer)
	case memory.Is(t, types.IsInteger) && integer != nil:
		bits, signed := x.M.Width(t)
		return b.Wrap(b.BigInt(integer), bits, signed)
	case memory.IntegerKinds(t) != nil && integer != nil:
		return x.M.FromOrdinal(b.BigInt(integer), t)
	case memory.Is(t, types.IsFloat|types.IsComplex):
		return x.M.Constant(c.Value.ExactString(), t, nil)
	}
	return x.M.Unknown("constant", t, memory.Anywhere)
}

// IsBetween says that lo <= value <= hi.
func (x *Run) IsBetween(lo int64, value *term.Term, hi int64) *term.Term {
	return x.B.And(x.B.LessEq(x.B.Int(lo), value), x.B.LessEq(value, x.B.Int(hi)))
}

// RuneString returns the UTF-8 of a code point.
func (x *Run) RuneString(r *term.Term) *term.Term {
	b := x.B
	encode := func(lead int64, size int) *term.Term {
		bytes := []*term.Term{b.Add(b.Int(lead), b.Div(r, b.Int(1<<(6*(size-1)))))}
		for i := size - 2; i >= 0; i-- {
			bytes = append(bytes, b.Add(b.Int(0x80), b.Mod(b.Div(r, b.Int(1<<(6*i))), b.Int(64))))
		}
		return b.Seq(b.StringSort, bytes...)
	}
	invalid := b.Or(b.Not(x.IsBetween(0, r, utf8.MaxRune)), x.IsBetween(0xD800, r, 0xDFFF))
	return b.Ite(invalid, b.String(string(utf8.RuneError)), b.Ite(b.Less(r, b.Int(0x80)), encode(0, 1),
		b.Ite(b.Less(r, b.Int(0x800)), encode(0xC0, 2), b.Ite(b.Less(r, b.Int(0x10000)), encode(0xE0, 3), encode(0xF0, 4)))))
}

// RegionHere returns the region of what the current instruction allocates.
func (x *Run) RegionHere(fr *Frame) memory.Region {
	return x.Plan.Regions.Object(x.Plan.Within(x.Plan.Within(fr.Context, fr.Instr, 0), fr.Late, 0))
}

// Allocate returns the region of a new object of the current instruction, which is all zero.
func (x *Run) Allocate(fr *Frame, st *State) memory.Region {
	region := x.RegionHere(fr)
	st.Heap.Allocate(region)
	return region
}

// AllocateVariable is Allocate for a variable of type t, and returns its address.
func (x *Run) AllocateVariable(fr *Frame, st *State, t types.Type) *term.Term {
	region := x.Allocate(fr, st)
	x.Plan.Regions.NoteNode(region, t)
	if x.Plan.Tactic.Nodes {
		x.AllocatedOn[region] = st.Path.Cond
	}
	return x.M.Address(region)
}

// AssumeMember states that a value of the program which points to an earlier iteration's node points to a member of their set.
func (x *Run) AssumeMember(st *State, value *term.Term, t types.Type) *term.Term {
	for _, nodes := range x.Nodes {
		x.Assume(st, x.M.IsMember(nodes, value, t))
	}
	return value
}

// WellFormed restates what holds of every slice and node. The model's own facts do not reach under a quantifier or a map's key.
func (x *Run) WellFormed(st *State, value *term.Term, t types.Type) *term.Term {
	if _, ok := memory.Under(t).(*types.Slice); ok {
		if slice := x.M.SliceOf(value); slice.Len.Op != term.OpApp || len(slice.Len.Args) > 2 {
			x.Assume(st, x.B.LessEq(slice.Len, slice.Cap))
		}
	}
	return x.AssumeMember(st, value, t)
}

// Uninterpreted returns the value of a function of which only its name is known.
func (x *Run) Uninterpreted(name string, result types.Type, args ...*term.Term) *term.Term {
	for _, arg := range args {
		name += " " + arg.Sort.Name
	}
	if x.opaque[name] == nil {
		x.opaque[name] = x.M.TimelessShape(name, result)
	}
	return x.opaque[name].At(args...)
}

// MakerOf numbers the call that made an error, so that those of two calls differ. The library's variables
// and the system's errors have 0.
func (x *Run) MakerOf(err *term.Term) *term.Term {
	return x.Uninterpreted("maker", types.Typ[types.Int], err)
}

// Promise assumes what the library guarantees of a call.
func (x *Run) Promise(st *State, fact *term.Term) {
	x.Assume(st, fact)
	x.Ledger.Expect(st.Path.Cond, fact)
}
