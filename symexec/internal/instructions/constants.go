package instructions

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/link"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// InitConstants gives each constant variable that the root reads an object, and runs its initializer.
func (x *Instructions) InitConstants(st *exec.State) {
	needed, addresses := map[ssa.Instruction]bool{}, map[ssa.Value]*term.Term{}
	for i := 0; i < len(x.Plan.Globals.All()); i++ {
		global := x.Plan.Globals.All()[i]
		region := x.Plan.Regions.Object(global)
		x.Constants[global] = st.Heap.Allocate(region)
		if x.UseOf(global).Sentinel {
			x.RestOn(nil, program.NotAssigned(link.NameOf(global.Object().(*types.Var))))
		}
		instrs, ok := x.InitializerOf(global)
		if !ok {
			st.Heap.AllocateUnknown(region, memory.Anywhere)
			continue
		}
		addresses[global] = x.Constants[global]
		for _, instr := range instrs {
			needed[instr] = true
			if load, ok := instr.(*ssa.UnOp); ok {
				if other, ok := load.X.(*ssa.Global); ok && other.Pkg == global.Pkg {
					x.Plan.Globals.Add(growth.BeforeUse(), "", other)
				}
			}
		}
	}
	globals := x.Plan.Globals.All()
	for _, init := range x.Initializers(globals) {
		x.runInitializer(st, init, needed, addresses)
	}
	for _, global := range globals {
		if use := x.UseOf(global); use.Lent && x.MayAssume() {
			x.RestOn(nil, "no code writes the bytes of "+x.NameIn(global.String())+" through what a method has kept or returned")
		} else if t := memory.Elem(global.Type()); use.Shared {
			value := st.Heap.Load(x.Constants[global], t)
			st.Heap.Expose(st.Heap.Explore(memory.View{Closures: true}, x.M.OperandOf(value, t)).Areas)
			st.Heap.Store(x.Constants[global], t, x.published(st, value, t), x.B.True)
		}
	}
}

// runInitializer executes the instructions of a package's initializer that are needed, on its variables' new objects.
func (x *Instructions) runInitializer(st *exec.State, init *ssa.Function, needed map[ssa.Instruction]bool, addresses map[ssa.Value]*term.Term) {
	fr := x.NewFrame(&exec.Frame{}, &exec.Call{Context: x.Plan.Within(nil, "init", 0), Ignore: exec.TrustedIO}, init)
	for global, address := range addresses {
		if global.(*ssa.Global).Pkg == init.Pkg {
			fr.Registers[global] = address
		}
	}
	st.Slots = make([]*term.Term, len(fr.Flow.Slots))
	x.Evaluate(func() {
		gossa.EachInstr(init, func(instr ssa.Instruction) {
			fr.Instr = instr
			if needed[instr] {
				after := x.threads.SettleWrites(fr, x.Step(fr, st, instr))
				if after == nil {
					x.GiveUp("the initializer of a package variable that it reads never returns")
				}
				*st = *after
			}
		})
	})
	st.Slots = nil
}

// published returns a value whose memory other code holds too, so that it may be the same as an argument's.
func (x *Instructions) published(st *exec.State, value *term.Term, t types.Type) *term.Term {
	switch memory.Under(t).(type) {
	case *types.Signature:
		return value
	case *types.Struct:
		var fields []*term.Term
		for i, field := range memory.Fields(t) {
			fields = append(fields, x.published(st, x.B.Get(value, 0, i), field.Type()))
		}
		return x.B.Make(value.Sort, 0, fields...)
	}
	hasMemory := func(r memory.Region) bool {
		payload := x.Plan.Regions.Code(r).Payload
		return payload != nil && memory.HoldsRefs(payload) || payload == nil && !gotype.IsError(t)
	}
	if !memory.HoldsRefs(t) || memory.IsInterface(t) && !slices.ContainsFunc(x.M.Targets(value), hasMemory) || x.M.IsQuiet(value) {
		return value
	}
	within := memory.Anywhere
	if memory.IsInterface(t) {
		within = x.M.Targets(value).With(memory.Nil, memory.Shared)
	}
	shared := x.M.Unknown("variable", t, within)
	switch memory.Under(t).(type) {
	case *types.Array:
		return shared
	case *types.Slice:
		x.Assume(st, x.B.Eq(x.M.SliceOf(shared).Len, x.M.SliceOf(value).Len))
	case *types.Interface:
		x.Assume(st, x.B.Eq(x.M.Tag(shared), x.M.Tag(value)))
	}
	x.Assume(st, x.B.Eq(x.M.IsNil(shared), x.M.IsNil(value)))
	return shared
}
