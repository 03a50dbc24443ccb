package prover

import (
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/num"
	"github.com/iglooverify/iglooverify/internal/support/mix"
)

// A model indexes a complete assignment by the values of things.
type model struct {
	epoch   int32
	byValue map[uint64]int32 // 1 + the newest entry for a head and argument values
	entries []entry
	byHead  map[uint64][]*node // filled on demand
	total   bool               // what the search left open has a default value
	depth   int

	// If not nil, these functions and all collections get no default: a quantifier or a size may forbid it.
	quantified map[*term.Func]bool
}

// A value is an integer, or else a term that stands for its class. The zero value is unknown.
type value struct {
	n     num.Rat
	t     *term.Term
	known bool
}

// A ternary is a truth value that may be unknown.
type ternary int8

const (
	no ternary = iota - 1
	maybe
	yes
)

func ternaryOf(b bool) ternary {
	if b {
		return yes
	}
	return no
}

const (
	// hashDepth is how far into nested constructors a hash looks.
	hashDepth = 6
	// compareLimit is the longest sequence that is compared element by element.
	compareLimit = 16
)

// opaqueHead reports whether equal arguments are all that ties two applications of n's function together.
func opaqueHead(n *node) bool {
	switch n.op {
	case term.OpApp, term.OpSelect, term.OpAt, term.OpCard, term.OpSetMin, term.OpSetMax, term.OpGet, term.OpStringLess,
		term.OpMul, term.OpPow2, term.OpBitAnd, term.OpBitOr, term.OpBitXor:
		return len(n.args) > 0
	case term.OpDiv, term.OpMod:
		return n.args[1].op != term.OpInt
	}
	return false
}

// readsClass reports whether op looks into its first argument, which then counts by class and not by value.
func readsClass(op term.Op) bool { return op == term.OpSelect || op == term.OpAt }

func (s *search) buildModel() {
	m := &s.model
	if m.byValue == nil {
		m.byValue, m.byHead = map[uint64]int32{}, map[uint64][]*node{}
	}
	clear(m.byValue)
	clear(m.byHead)
	m.entries = m.entries[:0]
	s.setTotal(false)
	var args []value
	for _, n := range s.graph.active {
		if !opaqueHead(n) || n.op == term.OpGet && n.args[0].root.rigid.term.Index == n.term.Index {
			continue
		}
		args = s.valuesOf(args[:0], n.args)
		h := s.hashApplication(n.term, args)
		m.entries = append(m.entries, entry{n, h, m.byValue[h]})
		m.byValue[h] = int32(len(m.entries))
	}
	s.steps += len(s.graph.active)/4 + 4*len(m.entries)
}

func (s *search) setTotal(total bool) {
	s.model.total, s.model.quantified = total, nil
	s.model.epoch++
}

// applications returns the active nodes with the given head.
func (s *search) applications(head uint64) []*node {
	m := &s.model
	if len(m.byHead) == 0 {
		for _, n := range s.graph.active {
			if len(n.args) > 0 && n.term != nil {
				m.byHead[n.head] = append(m.byHead[n.head], n)
			}
		}
		s.steps += len(s.graph.active)
	}
	return m.byHead[head]
}

func (s *search) valueOf(n *node) value {
	switch {
	case n.isInt():
		return value{n: s.intValue(n), known: true}
	case n.root.rigid != nil:
		return value{t: n.root.rigid.term, known: true}
	}
	return value{t: n.root.term, known: true}
}

func (s *search) valuesOf(into []value, nodes []*node) []value {
	for _, n := range nodes {
		into = append(into, s.valueOf(n))
	}
	return into
}

func (s *search) hashApplication(t *term.Term, args []value) uint64 {
	h := mix.Hash(0, headOf(t))
	for i, a := range args {
		if i == 0 && readsClass(t.Op) {
			h = mix.Hash(h, uint64(a.t.ID))
		} else {
			h = mix.Hash(h, s.hashValue(a, hashDepth))
		}
	}
	return h
}

// hashValue gives the same number to any two values that may be equal.
func (s *search) hashValue(v value, depth int) uint64 {
	switch {
	case v.t == nil:
		return v.n.Hash()
	case v.t.Sort.Kind == term.MapKind || depth == 0:
		return 0
	case v.t.Sort.Kind == term.SeqKind:
		return s.eval(s.b.Len(v.t)).n.Hash()
	case v.t.Op != term.OpMake:
		return uint64(v.t.ID)
	}
	h := uint64(v.t.Index)
	for _, a := range v.t.Args {
		h = mix.Hash(h, s.hashValue(s.eval(a), depth-1))
	}
	return h
}

// lookup returns the value of an active application of t's function to args.
// It says no if there is surely none.
func (s *search) lookup(t *term.Term, args []value) (value, ternary) {
	found := no
	for i := s.model.byValue[s.hashApplication(t, args)]; i != 0; i = s.model.entries[i-1].next {
		n := s.model.entries[i-1].node
		found = max(found, s.sameArguments(n, t, args))
		if found == yes {
			return s.valueOf(n), yes
		}
	}
	return value{}, found
}

func (s *search) sameArguments(n *node, t *term.Term, args []value) ternary {
	s.steps += 2
	same := ternaryOf(n.head == headOf(t))
	for i := 0; same != no && i < len(args); i++ {
		if v := s.valueOf(n.args[i]); i == 0 && readsClass(t.Op) {
			same = ternaryOf(v.t == args[0].t)
		} else {
			same = min(same, s.equal(v, args[i]))
		}
	}
	return same
}

// equal compares two values of one sort.
func (s *search) equal(a, b value) ternary {
	switch {
	case !a.known || !b.known:
		return maybe
	case a.t == nil:
		return ternaryOf(a.n.Equal(b.n))
	case a.t == b.t:
		return yes
	case a.t.IsConst() && b.t.IsConst():
		return no
	case a.t.Op == term.OpMake && b.t.Op == term.OpMake:
		same := ternaryOf(a.t.Index == b.t.Index)
		for i := 0; same != no && i < len(a.t.Args) && !s.exhausted(); i++ {
			s.steps++
			same = min(same, s.equal(s.eval(a.t.Args[i]), s.eval(b.t.Args[i])))
		}
		return same
	case a.t.Sort.Kind != term.SeqKind && a.t.Sort.Kind != term.MapKind:
		return no
	}
	if x, y := s.activeNode(a.t), s.activeNode(b.t); x != nil && y != nil && s.graph.knownUnequal(x, y) {
		return no
	}
	if a.t.Sort.Kind == term.MapKind {
		return maybe
	}
	return s.equalSequences(a.t, b.t)
}

func (s *search) equalSequences(x, y *term.Term) ternary {
	length := s.eval(s.b.Len(x))
	same := s.equal(length, s.eval(s.b.Len(y)))
	if same != yes {
		return same
	}
	n, fits := length.n.Int64()
	if !fits || n > compareLimit {
		n, same = compareLimit, maybe
	}
	for i := int64(0); same != no && i < n; i++ {
		s.steps += 8
		at := s.b.Int(i)
		same = min(same, s.equal(s.eval(s.b.At(x, at)), s.eval(s.b.At(y, at))))
	}
	return same
}
