package loops

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// carried reports whether a slot that a loop assigns keeps its value from one iteration to the next.
func carried(fr *exec.Frame, loop *flow.Loop, slot ssa.Value) bool {
	block := slot.(ssa.Instruction).Block()
	_, isPhi := slot.(*ssa.Phi)
	return !fr.Flow.Inside(block, loop) || isPhi && block == loop.Head
}

// havoc makes unknown all that the plan says a loop changes.
func (x *Loops) havoc(fr *exec.Frame, st *exec.State, loop *flow.Loop, plan *loopPlan) {
	for _, slot := range loop.Assigned {
		before, t := x.Lookup(fr, st, slot), slot.Type()
		if fr.Flow.Variables[slot] {
			if iter, ok := slot.(*ssa.Range); ok && carried(fr, loop, slot) {
				x.Define(fr, st, slot, x.anyIterator(iter))
				continue
			} else if !ok {
				t = memory.Elem(t)
			}
		}
		if x.Plan.Tactic.FanOut && slot == rangeCounter(loop) && gossa.VariableName(slot) == "rangeindex" {
			// The next index is then a plain unknown, with no case for wrapping around.
			x.Define(fr, st, slot, x.B.Sub(x.M.Count("index", types.NewStruct(nil, nil)), x.B.Int(1)))
		} else if before != nil && carried(fr, loop, slot) {
			x.Define(fr, st, slot, x.AssumeMember(st, x.M.Unknown(gossa.VariableName(slot), t, x.M.Points(before).Union(plan.points.Get(slot))), t))
		} else {
			x.Define(fr, st, slot, nil)
		}
	}
	plan.footprint.Apply(st.Heap)
	for i := range st.Components {
		inst := &st.Components[i]
		inst.State = slices.Clone(inst.State)
		if plan.state.Get(stateKey{i, heldKey}) != "" {
			inst.Held = x.M.Choice("held")
		}
		for j, v := range inst.Decl.State {
			if plan.state.Get(stateKey{i, j}) != "" {
				inst.State[j] = x.Logic.Unknown(v.Name, v.Type)
			}
		}
	}
	st.Recent = nil
	if plan.recovers.IsSet() {
		st.Panicking = x.B.And(st.Panicking, x.M.Choice("panicking"))
	}
}

// widen adds to a loop's plan what an iteration changed between head and end.
func (x *Loops) widen(fr *exec.Frame, loop *flow.Loop, plan *loopPlan, head, end *exec.State) {
	for _, slot := range loop.Assigned {
		if value := x.Lookup(fr, end, slot); value != nil && carried(fr, loop, slot) {
			points, isNew := plan.footprint.Age(x.M.Points(value), head.Heap)
			if _, isIterator := slot.(*ssa.Range); isIterator {
				continue
			}
			if all := plan.points.Get(slot).Union(points); isNew || len(all) > len(plan.points.Get(slot)) {
				plan.points.Replace(x.Log, "a loop makes "+gossa.VariableName(slot)+" point to more", slot, all)
			}
		}
	}
	x.Log.Record(plan.footprint.Grow(head.Heap, end.Heap), "a loop writes more memory")
	note := func(changed bool, key stateKey, name string) {
		if changed {
			plan.state.Add(x.Log, "a loop changes "+name, key, name)
		}
	}
	for i, inst := range head.Components {
		note(inst.Held != end.Components[i].Held, stateKey{i, heldKey}, "who holds the token")
		for j, value := range inst.State {
			note(value != end.Components[i].State[j], stateKey{i, j}, inst.Alias+"."+inst.Decl.State[j].Name)
		}
	}
	if head.Panicking != end.Panicking {
		plan.recovers.Set(x.Log, "a loop recovers from a panic")
	}
	if !plan.chunks.IsSet() && !chunks.Same(head.Chunks, end.Chunks) {
		plan.chunks.Set(x.Log, "a loop uses permissions")
	}
}
