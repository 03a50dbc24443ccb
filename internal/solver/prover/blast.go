package prover

import (
	"math/big"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/sat"
)

const (
	// branchPatience is how many steps go into branching before shifts and masks are tried as circuits.
	branchPatience = 300_000
	// blastLimit is the most comparisons that one query turns into circuits.
	blastLimit = 64
	// pointTries is how often inputs are set to the value of their bits, before they are tied to them for good.
	pointTries = 24
)

// blast restates comparisons of bit-level terms as circuits, once arithmetic has
// failed to settle them quickly. It reports whether it gave the search more to do.
func (s *search) blast() bool {
	if s.spent.masks <= maskGuesses && s.spent.branching <= branchPatience {
		return false
	}
	first := s.spent.blasted == 0
	for _, l := range s.sat.Trail {
		s.steps++
		if s.spent.blasted < blastLimit {
			s.blastAtom(l.Positive())
		}
	}
	progress := len(s.queued) > 0
	if !progress && len(s.inputs) > 0 {
		progress = s.linkInputs()
	}
	if first && progress {
		s.sat.Restart() // the branches taken so far would only fight the circuits
		s.sat.Forget()
	}
	s.addQueued()
	return progress
}

func (s *search) blastAtom(l sat.Lit) {
	a := s.atom(l)
	var op term.Op
	var x, y *term.Term
	switch {
	case a.blasted:
		return
	case a.kind == boundAtom && a.term != nil:
		op, x, y = term.OpLe, a.term.Args[0], a.term.Args[1]
	case a.kind == nodeAtom && a.node.op == term.OpEq && a.node.args[0].isInt():
		op, x, y = term.OpEq, a.node.args[0].term, a.node.args[1].term
	default:
		return
	}
	if !s.bitLevel(x) && !s.bitLevel(y) || s.word(x) == nil || s.word(y) == nil {
		return
	}
	a.blasted = true
	s.spent.blasted++
	circuit := s.compareWords(op, s.word(x), s.word(y))
	s.learn(l, circuit, 0)
	s.learn(l.Not(), s.b.Not(circuit), 0)
	s.noteInputs(x)
	s.noteInputs(y)
}

// bitLevel reports whether t holds a bit operation, or an input of a circuit.
func (s *search) bitLevel(t *term.Term) bool {
	found := false
	term.Walk(t, func(u *term.Term) bool {
		s.steps += 2
		switch u.Op {
		case term.OpBitAnd, term.OpBitOr, term.OpBitXor, term.OpPow2:
			found = true
		case term.OpDiv, term.OpMod:
			_, shifts := powerOfTwo(u.Args[1])
			found = found || shifts
		}
		found = found || slices.Contains(s.inputs, u)
		return !found && u.Sort == s.b.IntSort && u.Op != term.OpApp
	})
	return found
}

func (s *search) noteInputs(t *term.Term) {
	term.Walk(t, func(u *term.Term) bool {
		c := s.known.circuits[u]
		if c.input && !slices.Contains(s.inputs, u) {
			s.inputs = append(s.inputs, u)
		}
		return !c.input && (c.bits != nil || u.Op == term.OpPow2)
	})
}

// linkInputs makes each input of a circuit equal its bits. Where the circuits
// hold all that matters, their present value does, and simplex never sees the bits.
func (s *search) linkInputs() bool {
	b, progress := s.b, false
	for _, t := range s.inputs {
		for _, bit := range s.word(t) {
			s.steps++
			progress = s.split(s.literal(bit).Not()) || progress
		}
	}
	if progress {
		return true
	}
	for _, t := range s.inputs {
		bits := s.word(t)
		var assignment, summands []*term.Term
		total := new(big.Int)
		s.steps += 40 * len(bits)
		for i, bit := range bits {
			weight := new(big.Int).Lsh(big.NewInt(1), uint(i))
			if i == len(bits)-1 {
				weight.Neg(weight)
			}
			on := s.sat.Value(s.literal(bit)) > 0
			if on {
				total.Add(total, weight)
			}
			assignment, summands = append(assignment, b.Eq(bit, b.Bool(on))), append(summands, b.Ite(bit, b.BigInt(weight), b.Int(0)))
		}
		here := b.And(assignment...)
		if s.spent.links > pointTries {
			progress = s.learn(sat.True, b.Eq(t, b.Add(summands...)), 0) || progress
		} else if s.learn(sat.True, b.Implies(here, b.Eq(t, b.BigInt(total))), 0) {
			progress = true
		}
	}
	if progress {
		s.spent.links++
	}
	return progress
}
