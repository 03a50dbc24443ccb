package prover

import (
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/num"
	"github.com/iglooverify/iglooverify/internal/solver/prover/sat"
	"github.com/iglooverify/iglooverify/internal/solver/prover/simplex"
)

// A node is a term as the theories see it. It lasts for the query, but takes
// part in reasoning only while it is active, which backtracking undoes.
type node struct {
	term     *term.Term // nil for an equality
	id       int32
	op       term.Op
	prepared bool
	active   bool
	head     uint64  // the same for two nodes exactly when they apply one function
	args     []*node // empty unless congruence applies
	needs    []*node // other nodes that are active whenever this one is
	parents  []*node // the active nodes that have this one as an argument

	lit        sat.Lit    // of a formula
	choice     *term.Term // of an ite, the form in which it is decided
	condition  sat.Lit    // of that
	nextIte    *node
	definition sat.Lit // a formula that gives the term its meaning
	generation int16

	form     simplex.Form // an integer is form + constant
	constant num.Rat
	length   *node // of a sequence

	root, next *node // the class, as a ring
	size       int32 // of the class, at its root
	rigid      *node // a constant or constructor in the class, at its root
	target     *node // the edge of the proof forest
	because    cause
	visited    uint32
	explained  uint32
}

func (n *node) isInt() bool { return n.term != nil && n.term.Sort.Kind == term.IntKind }

func (s *search) newNode(t *term.Term) *node {
	n := s.nodes.at(s.nodes.n)
	*n = node{
		term: t, id: int32(s.nodes.n), root: n, next: n, size: 1,
		args: n.args[:0], needs: n.needs[:0], parents: n.parents[:0], form: n.form[:0],
	}
	s.nodes.n++
	s.steps += 4
	return n
}

// node returns the node of a closed term, which need not be active.
func (s *search) node(t *term.Term) *node {
	sl := s.slot(t)
	if sl.node != nil {
		return sl.node
	}
	n := s.newNode(t)
	sl.node = n
	n.op, n.head, n.generation = t.Op, headOf(t), sl.generation
	if t.IsConst() || t.Op == term.OpMake {
		n.rigid = n
	}
	switch {
	case t.Sort == s.b.IntSort:
		s.linearise(n)
	case t.Sort != s.b.BoolSort || t.Op == term.OpBool:
	case isPredicate(t):
		s.attachLiteral(n)
	default:
		// A formula that is an argument stands in the graph as a constant with its value.
		n.op, n.prepared = term.OpApp, true
		l := s.literal(t)
		s.attachLiteral(n)
		s.sat.Add(l, n.lit.Not())
		s.sat.Add(l.Not(), n.lit)
	}
	return n
}

// activeNode returns the node of t if it is active, and otherwise nil.
func (s *search) activeNode(t *term.Term) *node {
	if n := s.slots.at(t.ID).node; n != nil && n.active {
		return n
	}
	return nil
}

func headOf(t *term.Term) uint64 {
	h := uint64(t.Op)
	switch t.Op {
	case term.OpApp:
		return h | uint64(t.Func.ID)<<8
	case term.OpGet, term.OpIs, term.OpSelect, term.OpAt, term.OpLen, term.OpCard:
		return h | uint64(t.Args[0].Sort.ID)<<8 | uint64(t.Index)<<32 | uint64(t.Field)<<48
	}
	return h | uint64(t.Sort.ID)<<8 | uint64(t.Index)<<32
}

// prepare does the part of activation that is needed only once.
func (s *search) prepare(n *node) {
	t := n.term
	n.prepared = true
	switch {
	case t.Op == term.OpIte:
		if !n.isInt() || s.normal(t) == t {
			n.choice = s.undiamond(t)
			n.condition = s.literal(n.choice.Args[0])
			a := s.atom(n.condition)
			n.nextIte, a.ites = a.ites, n
		}
	case t.Op != term.OpSum && !t.IsBinder():
		for _, arg := range t.Args {
			n.args = append(n.args, s.node(arg))
		}
	}
	if t.Sort.Kind == term.SeqKind {
		n.length = s.node(s.b.Len(t))
	}
	if d := s.definitionOf(t); d != s.b.True {
		s.date(d, n.generation)
		n.definition = s.literal(d)
	}
}

// activate makes the theories take n into account until the present level is undone.
func (s *search) activate(n *node) {
	if n.active {
		return
	}
	s.steps += 2
	if !n.prepared {
		s.prepare(n)
	}
	n.active = true
	for _, list := range [...][]*node{n.args, n.needs} {
		for _, m := range list {
			s.activate(m)
			if n.term != nil && !s.slot(n.term).dated {
				n.generation = max(n.generation, m.generation)
			}
		}
	}
	s.graph.add(n)
	if len(n.args) > 0 {
		s.examine(n)
	}
	if n.length != nil {
		s.activate(n.length)
	}
	if n.definition != 0 {
		s.sat.Axiom(n.definition)
	}
	if n.lit != 0 && n.op != term.OpEq {
		s.split(n.lit)
	}
	if n.condition != 0 && !s.split(n.condition) {
		s.takeBranch(n)
	}
	if n.isInt() {
		s.assertRange(n)
	}
}

// takeBranch equates an ite with the branch that its condition selects.
func (s *search) takeBranch(n *node) {
	l, branch := n.condition, n.choice.Args[1]
	if s.sat.Value(l) < 0 {
		l, branch = l.Not(), n.choice.Args[2]
	}
	m := s.node(branch)
	s.activate(m)
	s.equate(n, m, cause{lit: l})
}
