package prover

import (
	"math/big"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/num"
)

const (
	// unfoldDepth bounds how many definitions of maps and sequences one evaluation reads through.
	unfoldDepth = 64
	// maxPower is the greatest power of two that is computed.
	maxPower = 4096
)

func integer(n num.Rat) value { return value{n: n, known: true} }

func (s *search) boolean(v ternary) value {
	if v == maybe {
		return value{}
	}
	return value{t: s.b.Bool(v == yes), known: true}
}

func (s *search) truth(t *term.Term) ternary {
	switch s.eval(t).t {
	case s.b.True:
		return yes
	case s.b.False:
		return no
	}
	return maybe
}

// eval returns the value of a closed term in the model, as far as the search has fixed it.
// It guides the search and fills in counterexamples, but no proof rests on it.
func (s *search) eval(t *term.Term) value {
	sl := s.slot(t)
	if sl.epoch != s.model.epoch {
		s.steps += 2
		sl.epoch, sl.value = s.model.epoch, value{}
		switch {
		case sl.lit != 0 && s.sat.Value(sl.lit) != 0:
			sl.value = s.boolean(ternary(s.sat.Value(sl.lit)))
		case sl.node != nil && sl.node.active:
			sl.value = s.valueOf(sl.node)
		default:
			sl.value = s.evalParts(t)
		}
	}
	return sl.value
}

func (s *search) evalParts(t *term.Term) value {
	switch t.Op {
	case term.OpInt:
		return integer(num.FromBig(t.Value))
	case term.OpForall:
		if s.model.total {
			holds, _ := s.verify(t)
			return s.boolean(holds)
		}
		return value{}
	case term.OpNot:
		return s.boolean(-s.truth(t.Args[0]))
	case term.OpAnd, term.OpOr:
		sign, all := ternaryOf(t.Op == term.OpAnd), yes
		for i := 0; all != no && i < len(t.Args); i++ {
			all = min(all, sign*s.truth(t.Args[i]))
		}
		return s.boolean(sign * all)
	case term.OpIte:
		if c := s.truth(t.Args[0]); c != maybe {
			return s.eval(t.Args[1+(yes-c)/2])
		}
		return value{}
	case term.OpEq:
		return s.boolean(s.equal(s.eval(t.Args[0]), s.eval(t.Args[1])))
	case term.OpBool, term.OpLit, term.OpMake:
		return value{t: t, known: true}
	}
	if isShape(t) {
		return value{t: t, known: true}
	}
	var buffer [4]value
	args := buffer[:0]
	for _, a := range t.Args {
		v := s.eval(a)
		if !v.known || s.model.total && !s.determined(v) {
			return value{}
		}
		args = append(args, v)
	}
	if t.Op == term.OpLe {
		return s.boolean(ternaryOf(args[0].n.Cmp(args[1].n) <= 0))
	}
	if v := arithmetic(t, args); v.known {
		return v
	}
	return s.evalApplication(t, args)
}

// determined reports whether the hash of v is sure to find what equals it.
func (s *search) determined(v value) bool {
	if v.t == nil || s.activeNode(v.t) != nil {
		return true
	}
	if v.t.Sort.Kind == term.SeqKind {
		return s.eval(s.b.Len(v.t)).known
	}
	for i := 0; v.t.Op == term.OpMake && i < len(v.t.Args); i++ {
		s.steps++
		if field := s.eval(v.t.Args[i]); !field.known || s.exhausted() || !s.determined(field) {
			return false
		}
	}
	return true
}

// arithmetic applies the operator of t to integers. The result is unknown for other operators.
func arithmetic(t *term.Term, args []value) value {
	if t.Op == term.OpSum {
		sum := num.FromBig(t.Value)
		for i, a := range args {
			sum = sum.Add(a.n.Mul(num.FromBig(t.Coeffs[i])))
		}
		return integer(sum)
	}
	if len(args) == 0 || !args[0].n.IsInt() || !args[len(args)-1].n.IsInt() {
		return value{}
	}
	x, y := args[0].n, args[len(args)-1].n
	switch t.Op {
	case term.OpMul:
		if x.Cost()+y.Cost() < maxPower {
			return integer(x.Mul(y))
		}
	case term.OpDiv:
		q, _ := x.DivMod(y)
		return integer(q)
	case term.OpMod:
		_, r := x.DivMod(y)
		return integer(r)
	case term.OpPow2:
		if x.Sign() < 0 {
			return integer(num.Rat{})
		} else if n, fits := x.Int64(); fits && n <= maxPower {
			return integer(num.FromBig(new(big.Int).Lsh(big.NewInt(1), uint(n))))
		}
	case term.OpBitAnd:
		return integer(num.FromBig(new(big.Int).And(x.Big(), y.Big())))
	case term.OpBitOr:
		return integer(num.FromBig(new(big.Int).Or(x.Big(), y.Big())))
	case term.OpBitXor:
		return integer(num.FromBig(new(big.Int).Xor(x.Big(), y.Big())))
	}
	return value{}
}

func (s *search) evalApplication(t *term.Term, args []value) value {
	switch t.Op {
	case term.OpLen:
		if length := s.b.Len(args[0].t); length != t {
			return s.eval(length)
		}
	case term.OpIs:
		if made := args[0].t; made.Op == term.OpMake {
			return s.boolean(ternaryOf(made.Index == t.Index))
		}
		return value{}
	case term.OpGet:
		if made := args[0].t; made.Op != term.OpMake {
			return value{}
		} else if made.Index == t.Index {
			return s.eval(made.Args[t.Field])
		}
	}
	v, found := s.lookup(t, args)
	if found != no {
		return v
	}
	if readsClass(t.Op) {
		if shape := s.shapeOf(args[0].t); shape != nil {
			return s.evalUnfolded(s.read(shape, t.Args[1]))
		}
	}
	if s.model.total && s.unconstrained(t) {
		return s.eval(s.defaultFor(t))
	}
	return value{}
}

// unconstrained reports whether an application that is not active may have any value.
func (s *search) unconstrained(t *term.Term) bool {
	if t.Op == term.OpApp {
		return !t.Func.Injective && !s.model.quantified[t.Func]
	}
	return s.model.quantified == nil && (t.Op == term.OpGet || readsClass(t.Op))
}

func (s *search) evalUnfolded(t *term.Term) value {
	if t == nil || s.model.depth >= unfoldDepth {
		return value{}
	}
	s.steps += 16
	s.model.depth++
	defer func() { s.model.depth-- }()
	return s.eval(t)
}

// defaultFor returns the value that an application has when nothing constrains it.
func (s *search) defaultFor(t *term.Term) *term.Term {
	if t.Sort == s.b.IntSort {
		switch lo, hi := s.b.Bounds(t); {
		case lo != nil && lo.Sign() > 0:
			return s.b.BigInt(lo)
		case hi != nil && hi.Sign() < 0:
			return s.b.BigInt(hi)
		}
	}
	return s.b.Default(t.Sort)
}
