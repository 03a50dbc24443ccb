package symexec

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/flow"
	"github.com/iglooverify/iglooverify/internal/infer"
	"github.com/iglooverify/iglooverify/internal/memory"
	"github.com/iglooverify/iglooverify/internal/proof"
	"github.com/iglooverify/iglooverify/internal/term"
)

// The bounds of what is looked at for one loop.
const (
	probeDepth     = 3 // pointers that are followed
	maxProbes      = 64
	maxCollections = 8
)

// A prober finds the quantities that a loop's invariants may speak of, in each of the states at its head.
type prober struct {
	*run
	states      []*state
	probes      []infer.Probe
	collections []infer.Collection
	seen        map[*term.Term]bool
}

func (p *prober) each(value func(i int) *term.Term) []*term.Term {
	values := make([]*term.Term, len(p.states))
	for i := range values {
		values[i] = value(i)
	}
	return values
}

func part(name, suffix string) string {
	if name == "" {
		return ""
	}
	return name + suffix
}

func enclose(prefix, name, suffix string) string {
	if name == "" {
		return ""
	}
	return prefix + name + suffix
}

// variables adds the variables in scope at a loop's head, the most recent first.
func (p *prober) variables(fr *frame, loop *flow.Loop) {
	if counter := rangeCounter(loop); counter != nil {
		p.value(p.rangeKeyName(fr, loop), p.each(func(i int) *term.Term { return p.rangeIndex(fr, p.states[i], counter).Term }), intType, 0)
	}
	for _, slot := range loop.Assigned {
		if iter, ok := slot.(*ssa.Range); ok && carried(fr, loop, slot) && slot != rangeCounter(loop) {
			p.value("", p.each(func(i int) *term.Term { return p.b.Get(p.lookup(fr, p.states[i], iter), 0, 0) }), intType, 0)
		}
	}
	named := map[string]bool{}
	for _, variable := range variablesAt(fr.fn, firstInstr(loop.Head)) {
		held := p.each(func(i int) *term.Term { return p.lookup(fr, p.states[i], variable) })
		name, t := variableName(variable), memory.Elem(variable.Type())
		if slices.Contains(held, nil) || variable == rangeCounter(loop) || strings.HasPrefix(name, "defer$") {
			continue
		}
		if !variable.Pos().IsValid() || named[name] || p.source(fr) != fr || strings.Contains(name, "$") {
			name = ""
		}
		if named[name] = true; !fr.flow.Variables[variable] {
			held = p.each(func(i int) *term.Term { return p.states[i].heap.Load(held[i], t) })
		}
		p.value(name, held, t, probeDepth)
	}
}

func (p *prober) rangeKeyName(fr *frame, loop *flow.Loop) string {
	if p.source(fr) != fr {
		return ""
	}
	span := p.loopSpan(fr, loop)
	for _, stmt := range p.loops() {
		if stmt, ok := stmt.(*ast.RangeStmt); ok && stmt.Tok == token.DEFINE && p.spanAt(stmt.Pos()).String() == span.String() {
			return strings.TrimPrefix(types.ExprString(stmt.Key), "_")
		}
	}
	return ""
}

func (p *prober) add(name string, values []*term.Term) {
	changes := slices.ContainsFunc(values, func(v *term.Term) bool { return v != values[0] })
	if len(p.probes) < maxProbes || changes && len(p.probes) < 2*maxProbes {
		p.probes = append(p.probes, infer.Probe{Name: name, At: values})
	}
}

func (p *prober) value(name string, values []*term.Term, t types.Type, depth int) {
	b, m := p.b, p.m
	changes := slices.ContainsFunc(values, func(v *term.Term) bool { return v != values[0] })
	if memory.HoldsRefs(t) && !memory.IsParam(t) {
		if p.seen[values[0]] && values[0] != m.Zero(t) {
			return
		}
		p.seen[values[0]] = true
	}
	isNil := func() {
		if changes {
			p.add(part(name, " == nil"), p.each(func(i int) *term.Term { return m.IsNil(values[i]) }))
			p.add("", values)
		}
	}
	switch under := memory.Under(t).(type) {
	case *types.Basic:
		if memory.Is(t, types.IsBoolean|types.IsInteger|types.IsString) {
			p.add(name, values)
		}
		if memory.Is(t, types.IsString) && changes {
			p.add(enclose("len(", name, ")"), p.each(func(i int) *term.Term { return b.Len(values[i]) }))
		}
	case *types.Struct, *types.Tuple:
		hidden := false
		for f, field := range memory.Fields(under) {
			if !field.Exported() && field.Pkg() != p.Pkg && field.Pkg() != nil {
				hidden = true
				continue
			}
			p.value(part(name, "."+field.Name()), p.each(func(i int) *term.Term { return b.Get(values[i], 0, f) }), field.Type(), depth)
		}
		if hidden && memory.PlainType(t) { // opaque, as an address is
			p.add(name, p.each(func(i int) *term.Term { return m.Box(values[i], t) }))
		}
	case *types.Pointer:
		if isNil(); depth > 0 {
			if _, isStruct := memory.Under(under.Elem()).(*types.Struct); !isStruct {
				name = enclose("(*", name, ")")
			}
			p.value(name, p.each(func(i int) *term.Term { return p.states[i].heap.Load(values[i], under.Elem()) }), under.Elem(), depth-1)
		}
	case *types.Slice:
		p.slice(name, values, under.Elem(), changes)
	case *types.Array:
		key := b.Var("i", b.IntSort)
		p.collection(name, key, false, under.Elem(), func(int) *term.Term { return b.And(b.LessEq(b.Int(0), key), b.Less(key, b.Int(under.Len()))) },
			func(i int) *term.Term { return b.At(values[i], key) })
	case *types.Map:
		isNil()
		p.entries(name, values, t)
	case *types.Interface:
		isNil()
	case *types.Signature:
		isNil()
		p.captured(values, depth)
	}
}

// captured adds the variables of a closure, which a loop in an iterator or a helper changes by calling it.
func (p *prober) captured(closures []*term.Term, depth int) {
	for _, r := range p.m.Targets(closures[0]) {
		if code := p.plan.regions.Code(r); code.Func != nil && depth > 0 {
			p.value("", p.each(func(i int) *term.Term { return p.m.Unbox(closures[i], r) }), code.Payload, depth)
		}
	}
}

func (p *prober) slice(name string, values []*term.Term, elem types.Type, changes bool) {
	b, m := p.b, p.m
	p.add(enclose("len(", name, ")"), p.each(func(i int) *term.Term { return m.SliceOf(values[i]).Len }))
	if changes {
		p.add("", p.each(func(i int) *term.Term { return m.SliceOf(values[i]).Offset }))
		p.add("", p.each(func(i int) *term.Term { return m.SliceOf(values[i]).Base }))
	}
	if types.Identical(memory.Under(elem), byteType) && changes {
		p.add(enclose("string(", name, ")"), p.each(func(i int) *term.Term { return p.states[i].heap.Snapshot(m.SliceOf(values[i]), elem, b.StringSort) }))
	}
	key := b.Var("i", b.IntSort)
	p.collection(name, key, false, elem,
		func(i int) *term.Term { return b.And(b.LessEq(b.Int(0), key), b.Less(key, m.SliceOf(values[i]).Len)) },
		func(i int) *term.Term { return p.states[i].heap.Load(m.SliceAddress(m.SliceOf(values[i]), key), elem) })
}

func (p *prober) entries(name string, refs []*term.Term, t types.Type) {
	if !memory.PlainType(keyType(t)) {
		return
	}
	key := p.b.Var("k", p.m.Sort(keyType(t)))
	if p.countsMatter() {
		p.add(enclose("len(", name, ")"), p.each(func(i int) *term.Term { return p.b.Card(p.states[i].heap.LoadMap(refs[i], t).Keys) }))
	}
	p.collection(name, key, true, memory.Elem(t),
		func(i int) *term.Term { return p.b.Select(p.states[i].heap.LoadMap(refs[i], t).Keys, key) },
		func(i int) *term.Term {
			value, _ := p.states[i].heap.Lookup(refs[i], t, key)
			return value
		})
}

// countsMatter reports whether any goal or branch depends on the size of a set or a map.
func (p *prober) countsMatter() bool {
	found := false
	for _, condition := range p.ledger.Conditions {
		term.Walk(condition, func(sub *term.Term) bool {
			found = found || sub.Op == term.OpCard
			return !found
		})
	}
	return found
}

func (p *prober) collection(name string, key *term.Term, isMap bool, elem types.Type, present, element func(i int) *term.Term) {
	if len(p.collections) == maxCollections {
		return
	}
	c := infer.Collection{Name: name, Key: key, IsMap: isMap, Present: infer.Probe{At: p.each(present)}}
	c.Present.Name, name = enclose("0 <= i && i < len(", name, ")"), part(name, "[i]")
	if isMap {
		c.Present.Name, name = enclose("k in ", c.Name, ""), part(c.Name, "[k]")
	}
	// An element's own collections would need a second quantifier.
	inner := &prober{run: p.run, states: p.states, seen: map[*term.Term]bool{}, collections: make([]infer.Collection, maxCollections)}
	inner.value(name, p.each(element), elem, 1)
	c.Parts = inner.probes[:min(len(inner.probes), 6)]
	p.collections = append(p.collections, c)
}

// guesser returns the source of a loop's candidate invariants. The snapshots are its head, its entry and its end.
func (x *run) guesser(fr *frame, loop *flow.Loop, snapshots []*snapshot, record *proof.Loop, time int) func(level int) []proof.Candidate {
	var guesses *infer.Loop
	saved := *fr
	return func(level int) []proof.Candidate {
		if guesses == nil {
			guesses = x.probe(&saved, loop, snapshots)
			guesses.Time, guesses.Conditions = time, x.ledger.Conditions[record.Conditions:]
		}
		return guesses.Guess(len(snapshots), level)
	}
}

func (x *run) probe(fr *frame, loop *flow.Loop, snapshots []*snapshot) *infer.Loop {
	p := &prober{run: x, seen: map[*term.Term]bool{}}
	for _, s := range snapshots {
		p.states = append(p.states, s.st)
	}
	p.variables(fr, loop)
	guesses := &infer.Loop{Logic: x.logic, Collections: p.collections}
	for c, inst := range p.states[0].components {
		component := infer.Component{Instance: inst}
		for j, v := range inst.Decl.State {
			component.State = append(component.State, infer.Probe{
				Name: inst.Alias + "." + v.Name, Type: v.Type, At: p.each(func(i int) *term.Term { return p.states[i].components[c].State[j] }),
			})
		}
		guesses.Components = append(guesses.Components, component)
		p.probes = append(p.probes, infer.Probe{At: p.each(func(i int) *term.Term { return p.states[i].components[c].Held })})
		for j, param := range inst.Decl.Params {
			p.probes = append(p.probes, infer.Probe{Type: param.Type, At: p.each(func(int) *term.Term { return inst.Args[j] })})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(snapshots[0].binders)) {
		if values := p.each(func(i int) *term.Term { return snapshots[i].binders[name] }); !slices.Contains(values, nil) {
			p.probes = append(p.probes, infer.Probe{Name: strings.TrimPrefix(name, "?"), Type: snapshots[0].types[name], At: values})
		}
	}
	guesses.Probes = p.probes
	return guesses
}

// changingValues returns a function for the scalars that a loop's variables hold, as arguments for auto steps.
func (x *run) changingValues(fr *frame, st *state, loop *flow.Loop) func() []*term.Term {
	return func() []*term.Term {
		var values []*term.Term
		for _, slot := range loop.Assigned {
			if value := x.lookup(fr, st, slot); value != nil && carried(fr, loop, slot) && slot.Pos().IsValid() {
				values = append(values, value)
			}
		}
		return values
	}
}
