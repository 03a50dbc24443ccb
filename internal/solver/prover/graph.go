package prover

import (
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/sat"
	"github.com/iglooverify/iglooverify/internal/support/mix"
)

// A graph is the congruence closure of the active nodes. Once nothing is pending, two nodes have one root if the assigned
// literals make them equal by congruence, and the proof forest can say which literals those are.
type graph struct {
	active      []*node
	yes, no     *node
	pending     []equation
	changes     []change
	buckets     []int32 // 1 + the newest entry with that hash
	entries     []entry
	stamp       uint32
	explanation [][2]*node
}

// An entry files a node under the classes that its arguments had then. Stale
// entries do no harm, so none is removed except by backtracking.
type entry struct {
	node *node
	hash uint64
	next int32
}

// A cause is why two nodes are equal: a literal, the equality of two others, or congruence.
type cause struct {
	lit       sat.Lit
	congruent bool
	crossed   bool // congruent equalities, with their sides exchanged
	x, y      *node
}

type equation struct {
	a, b    *node
	because cause
}

type changeKind uint8

const (
	activated changeKind = iota
	filed
	merged
)

type change struct {
	kind     changeKind
	absorbed *node // the root that stopped being one
	a, b     *node // the ends of the new edge
	rigid    *node // what the surviving root had
}

const initialBuckets = 256

func (s *search) resetGraph() {
	g := &s.graph
	g.active, g.pending, g.changes, g.entries, g.stamp = g.active[:0], g.pending[:0], g.changes[:0], g.entries[:0], 0
	g.rehash(initialBuckets)
	g.yes, g.no = s.node(s.b.True), s.node(s.b.False)
	s.activate(g.yes)
	s.activate(g.no)
}

func (g *graph) truth(v bool) *node {
	if v {
		return g.yes
	}
	return g.no
}

func (g *graph) add(n *node) {
	g.active = append(g.active, n)
	for _, a := range n.args {
		a.parents = append(a.parents, n)
	}
	g.changes = append(g.changes, change{kind: activated})
}

func (g *graph) revert(c change) {
	switch c.kind {
	case activated:
		n := g.active[len(g.active)-1]
		g.active, n.active = g.active[:len(g.active)-1], false
		for _, a := range n.args {
			a.parents = a.parents[:len(a.parents)-1]
		}
	case filed:
		e := g.entries[len(g.entries)-1]
		g.entries, *g.bucket(e.hash) = g.entries[:len(g.entries)-1], e.next
	case merged:
		small, big := c.absorbed, c.absorbed.root
		small.next, big.next = big.next, small.next
		big.size, big.rigid = big.size-small.size, c.rigid
		for m := range small.class {
			m.root = small
		}
		if c.a.target == c.b {
			c.a.target = nil
		} else {
			c.b.target = nil
		}
	}
}

// class yields the members of the class of n.
func (n *node) class(yield func(*node) bool) {
	for m := n; yield(m); {
		m = m.next
		if m == n {
			return
		}
	}
}

func signature(head uint64, args []*node) uint64 {
	h := mix.Hash(0, head)
	if head == uint64(term.OpEq) {
		x, y := args[0].root.id, args[1].root.id
		return mix.Hash(mix.Hash(h, uint64(min(x, y))), uint64(max(x, y)))
	}
	for _, a := range args {
		h = mix.Hash(h, uint64(a.root.id))
	}
	return h
}

func (g *graph) bucket(hash uint64) *int32 { return &g.buckets[int(hash>>40)&(len(g.buckets)-1)] }

func (g *graph) rehash(size int) {
	g.buckets = append(g.buckets[:0], make([]int32, size)...)
	for i := range g.entries {
		b := g.bucket(g.entries[i].hash)
		g.entries[i].next, *b = *b, int32(i+1)
	}
}

// find returns a filed node that applies head to the classes of args, or nil.
func (g *graph) find(hash, head uint64, args []*node) (found *node, crossed bool) {
	for i := *g.bucket(hash); i != 0; i = g.entries[i-1].next {
		e := &g.entries[i-1]
		n := e.node
		if e.hash != hash || n.head != head || len(n.args) != len(args) {
			continue
		}
		same := true
		for j, a := range args {
			same = same && a.root == n.args[j].root
		}
		if same {
			return n, false
		}
		if n.op == term.OpEq && args[0].root == n.args[1].root && args[1].root == n.args[0].root {
			return n, true
		}
	}
	return nil, false
}

func (g *graph) file(hash uint64, n *node) {
	if len(g.entries) >= len(g.buckets) {
		g.rehash(4 * len(g.buckets))
	}
	b := g.bucket(hash)
	g.entries = append(g.entries, entry{n, hash, *b})
	*b = int32(len(g.entries))
	g.changes = append(g.changes, change{kind: filed})
}

// knownUnequal reports whether an equality between the classes of x and y is false.
func (g *graph) knownUnequal(x, y *node) bool {
	args := []*node{x, y}
	n, _ := g.find(signature(uint64(term.OpEq), args), uint64(term.OpEq), args)
	return n != nil && n.root == g.no.root
}
