package loops

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/threads"
)

// A Head is a cut loop once its iteration has been executed: what invariants are guessed from, if a proof needs any.
type Head struct {
	Record        *proof.Loop
	GuessesChunks bool       // no invariant says which chunks it holds
	Holding       *spec.Expr // the guess, if that is one instance of a predicate

	x         *Loops
	frame     exec.Frame
	loop      *flow.Loop
	nodes     []memory.Nodes
	snapshots []*snapshot       // at its head, its entry, and the end of the iteration if there is one
	time      int               // of its entry
	handover  *threads.Handover // if it is no loop, but is given invariants as one is
}

// Heads returns the loops that the run has cut, and then its handovers.
func (x *Loops) Heads() []*Head {
	heads := slices.Clone(x.heads)
	for _, handover := range x.threads.Handovers() {
		h := &Head{Record: handover.Record, x: x, time: handover.Time, handover: handover}
		for _, st := range handover.States {
			h.snapshots = append(h.snapshots, &snapshot{st: st})
		}
		heads = append(heads, h)
	}
	return heads
}

func (c *cutLoop) addHead(snapshots []*snapshot, record *proof.Loop, time int) {
	if counter := rangeCounter(c.loop.Loop); counter != nil && gossa.VariableName(counter) == "rangeint.iter" {
		for _, s := range snapshots[1:] {
			record.Untested = append(record.Untested, cmp.Or(s.st.Path.Parent, s.st.Path).Cond)
		}
	}
	c.x.heads = append(c.x.heads, &Head{
		Record: record, GuessesChunks: c.guessed, Holding: c.holding,
		x: c.x, frame: *c.fr, loop: c.loop.Loop, nodes: c.nodes, snapshots: snapshots, time: time,
	})
}

// An Observation is the quantities that a loop's invariants may speak of.
type Observation struct {
	Names       *Naming
	Vocabulary  *proof.Vocabulary // has admitted all the probes
	Probes      []proof.Probe
	Collections []proof.Collection
	Components  []ComponentProbes
}

// ComponentProbes are the state variables of one component.
type ComponentProbes struct {
	Instance logic.Instance // at the head
	State    []proof.Probe
}

// Binds reports whether the loop's invariants bind a name.
func (h *Head) Binds(name string) bool {
	return h.snapshots[0].binders[name] != nil || h.snapshots[0].binders["?"+name] != nil
}

// Observe reads the loop's quantities in each of its states. It is dear, so it waits until a proof has failed.
func (h *Head) Observe() *Observation {
	x, o := h.x, &Observation{Names: &Naming{x: h.x, fn: h.x.Root.Fn}}
	p := x.newProber()
	for _, s := range h.snapshots {
		p.states = append(p.states, s.st)
	}
	if h.handover == nil {
		o.Names = x.namingOf(&h.frame, h.loop)
		p.variables(&h.frame, h.loop, o.Names)
		p.probes = append(p.probes, x.threads.Channels.Positions(p.states)...)
	} else {
		for _, part := range h.handover.Parts {
			p.value(part.Name, part.Values, part.Type, part.Depth)
		}
	}
	for i := range p.states[0].Components {
		o.Components = append(o.Components, p.component(i, o.Names))
	}
	for _, nodes := range h.nodes {
		p.nodes(nodes)
	}
	head := h.snapshots[0]
	for _, name := range slices.Sorted(maps.Keys(head.binders)) {
		if values := p.each(func(i int) *term.Term { return h.snapshots[i].binders[name] }); !slices.Contains(values, nil) {
			probe := proof.Probe{Name: name, Type: head.types[name], At: values}
			if strings.HasPrefix(name, "?") {
				probe.Name = o.Names.Binder(name)
			}
			p.probes = append(p.probes, probe)
		}
	}
	o.Probes, o.Collections = p.probes, p.collections
	scalars := [][]proof.Probe{o.Probes}
	for _, component := range o.Components {
		scalars = append(scalars, component.State)
	}
	o.Vocabulary = h.Record.Observe(x.M, h.time, o.Collections, scalars...)
	return o
}

// component returns the probes of one component's state, and adds those of its token and its parameters.
func (p *prober) component(c int, names *Naming) ComponentProbes {
	all := p.states[0].Components
	inst := all[c]
	probes := ComponentProbes{Instance: inst}
	for j, v := range inst.Decl.State {
		probes.State = append(probes.State, proof.Probe{
			Name: names.state(inst, v.Name, all), Type: v.Type,
			At: p.each(func(i int) *term.Term { return p.states[i].Components[c].State[j] }),
		})
	}
	p.minor(proof.Hidden+"held "+inst.Alias, func(i int) *term.Term { return p.states[i].Components[c].Held })
	for j, param := range inst.Decl.Params {
		p.probes = append(p.probes, proof.Probe{
			Name: proof.Hidden + inst.Alias + " " + param.Name, Type: param.Type, At: p.each(func(int) *term.Term { return inst.Args[j] }),
		})
	}
	return probes
}

// ProbeArguments returns the quantities in the root's parameters, as they were at its entry.
func (x *Loops) ProbeArguments() ([]proof.Probe, []proof.Collection) {
	p := x.newProber(x.Entry.At)
	for i, param := range x.Root.Fn.Params {
		if x.Root.Method == nil || i > 0 {
			clear(p.seen)
			p.value(param.Name(), []*term.Term{x.Entry.Params[i].Term}, param.Type(), probeDepth)
		}
	}
	return p.probes, p.collections
}
