package loops

import (
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// The bounds of what is looked at for one loop.
const (
	probeDepth     = 4    // pointers that are followed
	maxVisits      = 2000 // values that are taken apart
	maxProbes      = 64
	maxCollections = 8
	maxParts       = 6 // of one element
)

// A prober finds the quantities that a loop's invariants may speak of, in each of the states at its head.
// Each must be a true function of the state: what a nil pointer or the wrong box gives differs from one term to the next.
type prober struct {
	*Loops
	states      []*exec.State
	probes      []proof.Probe
	collections []proof.Collection
	seen        map[*term.Term]bool
	visited     map[*term.Term][]*term.Term // for a map that the loop ranges over, the keys so far
	visits      *int
	nesting     int // how many collections its values are inside
}

func (x *Loops) newProber(states ...*exec.State) *prober {
	return &prober{Loops: x, states: states, visits: new(int), seen: map[*term.Term]bool{}, visited: map[*term.Term][]*term.Term{}}
}

func (p *prober) each(value func(i int) *term.Term) []*term.Term {
	values := make([]*term.Term, len(p.states))
	for i := range values {
		values[i] = value(i)
	}
	return values
}

func varies(values []*term.Term) bool {
	return slices.ContainsFunc(values, func(v *term.Term) bool { return v != values[0] })
}

// temporaries are go/ssa's names for what no variable of the source is. A variable reaches all of them that matters.
var temporaries = []string{"defer$stack", "complit", "slicelit", "makeslice", "varargs", "new"}

// variables adds the variables in scope at a loop's head, the most recent first.
func (p *prober) variables(fr *exec.Frame, loop *flow.Loop, names *Naming) {
	counter := rangeCounter(loop)
	if counter != nil {
		p.value(names.rangeKey(counter), p.each(func(i int) *term.Term { return p.rangeIndex(fr, p.states[i], counter).Term }), gotype.Int, 0)
	}
	for _, slot := range loop.Assigned {
		if iter, ok := slot.(*ssa.Range); ok && carried(fr, loop, slot) && slot != counter {
			iterators := p.each(func(i int) *term.Term { return p.Lookup(fr, p.states[i], iter) })
			if over := p.Lookup(fr, p.states[0], iter.X); over != nil && !slices.Contains(iterators, nil) {
				p.value(names.hidden(iter), p.each(func(i int) *term.Term { return p.B.Get(iterators[i], 0, 0) }), gotype.Int, 0)
				p.visited[over] = p.each(func(i int) *term.Term { return p.B.Get(iterators[i], 0, 1) })
			}
		}
	}
	for _, variable := range names.visibleFirst(gossa.VariablesAt(fr.Fn, gossa.FirstInstr(loop.Head))) {
		held := p.each(func(i int) *term.Term { return p.Lookup(fr, p.states[i], variable) })
		if slices.Contains(held, nil) || variable == counter || slices.Contains(temporaries, gossa.VariableName(variable)) {
			continue
		}
		t := memory.Elem(variable.Type())
		if !fr.Flow.Variables[variable] {
			held = p.each(func(i int) *term.Term { return p.states[i].Heap.Load(held[i], t) })
		}
		p.value(names.variable(variable), held, t, probeDepth)
	}
	for _, operand := range rangedOver(fr, loop) {
		if held := p.each(func(i int) *term.Term { return p.Lookup(fr, p.states[i], operand) }); !slices.Contains(held, nil) {
			p.value(names.hidden(operand), held, operand.Type(), 1)
		}
	}
}

// rangedOver returns the collection of a range, which no variable may hold any more.
func rangedOver(fr *exec.Frame, loop *flow.Loop) []ssa.Value {
	var operands []ssa.Value
	for _, block := range loop.Blocks {
		for _, instr := range block.Instrs {
			var operand ssa.Value
			switch instr := instr.(type) {
			case *ssa.IndexAddr:
				operand = instr.X
			case *ssa.Index:
				operand = instr.X
			case *ssa.Next:
				operand = instr.Iter.(*ssa.Range).X
			}
			if def, ok := operand.(ssa.Instruction); ok && !fr.Flow.Inside(def.Block(), loop) && !fr.Flow.Variables[operand] {
				operands = append(operands, operand)
			}
		}
	}
	return operands
}

func (p *prober) add(probe proof.Probe) {
	if len(p.probes) < maxProbes || varies(probe.At) && len(p.probes) < 2*maxProbes {
		p.probes = append(p.probes, probe)
	}
}

func (p *prober) scalar(name string, value func(i int) *term.Term) {
	p.add(proof.Probe{Name: name, At: p.each(value)})
}

// minor adds a part of a value's representation, if the loop changes it.
func (p *prober) minor(name string, value func(i int) *term.Term) {
	if values := p.each(value); varies(values) {
		p.add(proof.Probe{Name: name, At: values, Minor: true})
	}
}

func (p *prober) value(name string, values []*term.Term, t types.Type, depth int) {
	b, m := p.B, p.M
	*p.visits++
	if *p.visits > maxVisits {
		return
	}
	itself := func(i int) *term.Term { return values[i] }
	if memory.HoldsRefs(t) && !memory.IsParam(t) && !varies(values) {
		if p.seen[values[0]] && values[0] != m.Zero(t) {
			return
		}
		p.seen[values[0]] = true
	}
	reference := func() {
		if varies(values) || p.states[0] == p.Entry.At {
			p.scalar(name+" == nil", func(i int) *term.Term { return m.IsNil(values[i]) })
		}
		p.minor(proof.Hidden+name, itself)
		if p.modelHoldsGoValues() && memory.IsInterface(t) {
			p.scalar(name, itself)
		} else if _, isPointer := memory.Under(t).(*types.Pointer); isPointer && p.modelHoldsGoValues() {
			p.scalar(name, func(i int) *term.Term { return m.Box(values[i], t) })
		}
	}
	switch under := memory.Under(t).(type) {
	case *types.Basic:
		if memory.Is(t, types.IsBoolean|types.IsInteger|types.IsString) {
			p.scalar(name, itself)
			if p.nesting > 0 && p.isBoxedInGoal(t) {
				p.scalar(name, func(i int) *term.Term { return m.Box(values[i], t) })
			}
		}
		if memory.Is(t, types.IsString) && varies(values) {
			p.add(proof.Probe{Name: "len(" + name + ")", At: p.each(func(i int) *term.Term { return b.Len(values[i]) }), OfString: true})
		}
	case *types.Struct, *types.Tuple:
		opaque := false
		for f, field := range memory.Fields(under) {
			if !field.Exported() && field.Pkg() != nil && !p.SeesInto(field.Pkg().Path()) && !p.isKeptUp(field) {
				opaque = true
				continue
			}
			part := name + "." + field.Name()
			if field.Name() == "_" || !field.Exported() && field.Pkg() != nil && !p.IsHome(field.Pkg().Path()) {
				part += proof.Hidden
			}
			p.value(part, p.each(func(i int) *term.Term { return b.Get(values[i], 0, f) }), field.Type(), depth)
		}
		if opaque && memory.PlainType(t) { // as an address is
			p.scalar(name, func(i int) *term.Term { return m.Box(values[i], t) })
		}
	case *types.Pointer:
		reference()
		if depth > 0 && !m.IsUntouched(under.Elem()) { // as a configuration is that is only passed on
			if _, isStruct := memory.Under(under.Elem()).(*types.Struct); !isStruct {
				name = "(*" + name + ")"
			}
			p.value(name, p.each(func(i int) *term.Term {
				return b.Ite(m.IsNil(values[i]), m.Zero(under.Elem()), p.states[i].Heap.Load(values[i], under.Elem()))
			}), under.Elem(), depth-1)
		}
	case *types.Slice:
		p.slice(name, values, under.Elem())
	case *types.Array:
		key := b.Var("i", b.IntSort)
		length := proof.Probe{Name: "len(" + name + ")", At: p.each(func(int) *term.Term { return b.Int(under.Len()) })}
		p.collection(name, proof.Collection{Key: key, Len: length}, under.Elem(), func(i int) *term.Term { return b.At(values[i], key) })
	case *types.Map:
		reference()
		p.entries(name, values, t)
	case *types.Interface:
		reference()
		if under.NumMethods() > 0 {
			p.payloads(name, values, depth-1)
		}
	case *types.Signature:
		reference()
		p.payloads(name, values, depth)
	}
}

// payloads adds what a closure captures or an interface holds, which a loop changes by calling it.
func (p *prober) payloads(name string, boxes []*term.Term, depth int) {
	for _, r := range p.M.Targets(boxes[0]) {
		if code := p.Plan.Regions.Code(r); code.Payload != nil && depth > 0 && (code.Func != nil || p.isExecuted(code.Payload)) {
			p.value(fmt.Sprint(proof.Hidden, name, r), p.each(func(i int) *term.Term {
				return p.B.Ite(p.M.Holds(boxes[i], r), p.M.Unbox(boxes[i], r), p.M.Zero(code.Payload))
			}), code.Payload, depth)
		}
	}
}

// isExecuted reports whether a type, or what it points to, is declared in a package whose code the run executes.
func (p *prober) isExecuted(t types.Type) bool {
	named := gotype.NamedIn(t)
	return named != nil && named.Obj().Pkg() != nil && (p.SeesInto(named.Obj().Pkg().Path()) || slices.ContainsFunc(memory.Fields(named), p.isKeptUp))
}

// isKeptUp reports whether the model of a wrapper keeps a field up.
func (p *prober) isKeptUp(field *types.Var) bool {
	return p.Plan.Reach.Streams && field.Pkg() != nil && library.IsKeptUp(field.Pkg().Path(), field.Name())
}

// modelHoldsGoValues reports whether a component has a parameter or an output of one of Go's types.
func (p *prober) modelHoldsGoValues() bool {
	return slices.ContainsFunc(p.states[0].Components, func(inst logic.Instance) bool {
		vars := slices.Clone(inst.Decl.Params)
		for _, clause := range inst.Decl.Clauses {
			vars = append(vars, p.OutputsOf(clause.Op)...)
		}
		return slices.ContainsFunc(vars, func(v spec.Var) bool { return v.Type.Kind == spec.Go })
	})
}

// isBoxedInGoal reports whether a goal has a value of a basic type as an any, as the arguments of a statement are.
func (p *prober) isBoxedInGoal(t types.Type) bool {
	if !p.modelHoldsGoValues() {
		return false
	}
	tag := p.M.Tag(p.M.Box(p.M.Zero(t), t))
	return p.goalsHave(func(sub *term.Term) bool { return sub.Op == term.OpMake && sub.Sort == p.M.Any && sub.Args[0] == tag })
}

// readsStrings reports whether the model's state or a goal depends on the contents of a string.
func (p *prober) readsStrings() bool {
	isString := func(t *term.Term) bool { return t.Sort == p.B.StringSort }
	return p.goalsHave(isString) ||
		slices.ContainsFunc(p.states[0].Components, func(inst logic.Instance) bool { return slices.ContainsFunc(inst.State, isString) })
}

func (p *prober) goalsHave(match func(*term.Term) bool) bool {
	found, seen := false, map[*term.Term]bool{}
	for _, o := range p.Ledger.Obligations {
		term.Walk(o.Goal, func(sub *term.Term) bool {
			isNew := !seen[sub]
			seen[sub], found = true, found || match(sub)
			return isNew && !found
		})
	}
	return found
}
