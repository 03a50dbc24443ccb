package loops

import (
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// nameNodes gives a set to the nodes that earlier iterations of a loop have made, under the tactic of that name.
func (x *Loops) nameNodes(plan *loopPlan) (named []memory.Nodes) {
	for _, n := range plan.footprint.Nodes() {
		x.Plan.Untried.Nodes = true
		if x.Plan.Tactic.Nodes {
			n.Members = x.M.AnyObjects()
			named, x.Nodes = append(named, n), append(x.Nodes, n)
		}
	}
	return named
}

// nodes adds them as a collection. It is empty at the loop's entry, and an iteration adds the one that it allocates.
func (p *prober) nodes(n memory.Nodes) {
	b, m := p.B, p.M
	key, pointer := m.AnyNode(n)
	isNew := b.False
	if allocated := p.AllocatedOn[n.Young]; allocated != nil {
		isNew = b.And(allocated, b.Eq(key, m.Ref(n.Young)))
	}
	for _, st := range p.states {
		if st.Heap.Exposed(memory.SetOf(n.Past, n.Young), m.Cells(pointer, n.Type)) {
			return
		}
	}
	name, member := proof.Hidden+"nodes "+memory.SetOf(n.Past).String(), b.Select(n.Members, key)
	inState := func(head, entry *term.Term, back func(i int) *term.Term) func(int) *term.Term {
		return func(i int) *term.Term {
			if i > proof.AtEntry {
				return back(i)
			}
			return []*term.Term{proof.AtHead: head, proof.AtEntry: entry}[i]
		}
	}
	present := proof.Probe{Name: name, At: p.each(inState(member, b.False, func(int) *term.Term { return b.Or(member, isNew) }))}
	p.scalarsOf(name, proof.Collection{Key: key, Present: present}, n, inState(p.states[0].Heap.Load(pointer, n.Type), m.Zero(n.Type), func(i int) *term.Term {
		return b.Ite(isNew, p.states[i].Heap.Load(m.Address(n.Young), n.Type), p.states[i].Heap.Load(pointer, n.Type))
	}))
}

// scalarsOf adds a collection with the fields of its nodes that hold no reference.
func (p *prober) scalarsOf(name string, c proof.Collection, n memory.Nodes, node func(i int) *term.Term) {
	inner, nodes := p.newProber(p.states...), p.each(node)
	inner.nesting = 2 // so no collection inside
	for f, field := range memory.Fields(n.Type) {
		if !memory.HoldsRefs(field.Type()) {
			inner.value(name+"."+field.Name(), p.each(func(i int) *term.Term { return p.B.Get(nodes[i], 0, f) }), field.Type(), 0)
		}
	}
	c.Parts = inner.probes[:min(len(inner.probes), maxParts)]
	p.collections = append(p.collections, c)
}
