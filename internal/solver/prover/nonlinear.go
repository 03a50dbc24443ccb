package prover

import (
	"math/big"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover/num"
	"github.com/iglooverify/iglooverify/internal/solver/prover/sat"
	"github.com/iglooverify/iglooverify/internal/solver/prover/simplex"
)

const (
	// productGuesses is how often a product is pinned at its present point before it is given up.
	productGuesses = 24
	// cornerLimit is the most points around which a query learns sign laws.
	cornerLimit = 100
	// fewValues is the size of a range that is tried value by value, however long that takes.
	fewValues = 256
	// maskGuesses is how often an operand of a bit operation is pinned, before it is taken apart.
	maskGuesses = 4
)

// checkNonlinear refutes wrong values of products, powers and bit operations, which simplex takes for unknowns.
func (s *search) checkNonlinear() bool {
	progress := false
	for _, n := range s.graph.active {
		if n.op != term.OpMul && n.op != term.OpPow2 && n.op != term.OpBitAnd {
			continue
		}
		right := arithmetic(n.term, s.valuesOf(nil, n.args))
		if right.known && right.n.Equal(s.intValue(n)) {
			continue
		}
		s.approximate = true
		s.steps += 400
		switch {
		case !right.known || !s.intValue(n).IsInt():
		case n.op == term.OpMul:
			progress = s.checkProduct(n) || progress
		case n.op == term.OpPow2:
			s.checkPower(n, s.constant(right.n))
		default:
			progress = s.checkBitwise(n, right.n) || progress
		}
	}
	return progress
}

func (s *search) checkPower(n *node, right *term.Term) {
	b, p, e := s.b, n.term, n.term.Args[0]
	k := s.constant(s.intValue(n.args[0]))
	if k.Value.Sign() < 0 {
		k = b.Int(-1)
	}
	s.learn(sat.True, b.Ite(b.LessEq(e, k), b.LessEq(p, right), b.Less(b.Sub(b.Add(right, right), b.Int(1)), p)), n.generation)
	s.learn(sat.True, b.Implies(b.LessEq(k, e), b.LessEq(right, p)), n.generation)
	s.learnIfBroken(b.Less(e, p), n.generation)
}

// pin says what n is when its argument i has its present value, and tries that case first.
func (s *search) pin(n *node, i int) bool {
	args := []*term.Term{n.term.Args[0], n.term.Args[1]}
	args[i] = s.constant(s.intValue(n.args[i]))
	here := s.b.Eq(n.term.Args[i], args[i])
	s.learn(sat.True, s.b.Implies(here, s.b.Eq(n.term, s.b.Rebuild(n.term, args))), n.generation)
	return s.prefer(here)
}

func (s *search) checkProduct(n *node) bool {
	for i, a := range n.args {
		if limits := s.limits(a); len(limits) == 2 && limits[0].Equal(limits[1]) || a.root.rigid != nil {
			return s.pin(n, i)
		}
	}
	x, y := s.intValue(n.args[0]), s.intValue(n.args[1])
	now := s.lp.Mark()
	undecided := now
	if len(s.checkpoints) > 0 {
		undecided = s.checkpoints[0].bounds
	}
	if s.boundProduct(n, undecided, num.Rat{}, num.One, num.Int(-1)) || s.orderProducts(n) ||
		s.boundProduct(n, undecided, num.Rat{}, roundUp(x), roundUp(y)) || s.boundProduct(n, now) {
		return false
	}
	for i, a := range n.args {
		limits := s.limits(a)
		if a.op == term.OpPow2 && s.spent.powers < fewValues || len(limits) == 2 && limits[1].Sub(limits[0]).Cmp(num.Int(fewValues)) <= 0 {
			s.spent.powers++
			return s.pin(n, i)
		}
	}
	s.spent.products++
	if s.spent.products > productGuesses {
		return false
	}
	s.tangent(n, x, y)
	if x.Abs().Cmp(y.Abs()) <= 0 {
		return s.pin(n, 0)
	}
	return s.pin(n, 1)
}

// roundUp returns a power of 16 beyond x, with its sign. Laws around such points soon bound a product
// whose factors are bounded only by other variables.
func roundUp(x num.Rat) num.Rat {
	bits := (x.Floor().Big().BitLen()/4 + 1) * 4
	return num.FromBig(new(big.Int).Lsh(big.NewInt(int64(x.Sign())), uint(bits)))
}

// limits returns the present bounds of an integer that is one unknown.
func (s *search) limits(n *node) []num.Rat { return s.limitsAt(n, s.lp.Mark()) }

func (s *search) limitsAt(n *node, mark int) []num.Rat {
	var limits []num.Rat
	if len(n.form) == 1 && n.form[0].Coeff == num.One {
		for _, side := range []simplex.Side{simplex.Lower, simplex.Upper} {
			if b := s.lp.Bound(n.form[0].Var, side, mark); b.Set {
				limits = append(limits, b.Value.Add(n.constant))
			}
		}
	}
	return limits
}

// boundProduct tries the sign laws around the bounds that the factors had at a mark, and then around some points too.
func (s *search) boundProduct(n *node, mark int, also ...num.Rat) bool {
	for _, x := range append(s.limitsAt(n.args[0], mark), also...) {
		for _, y := range append(s.limitsAt(n.args[1], mark), also...) {
			if s.spent.corners < cornerLimit && s.tangent(n, x, y) {
				s.spent.corners++
				return true
			}
		}
	}
	return false
}

// tangent learns the sign of (x-a)*(y-b), which is linear in x*y, if the model has it wrong.
func (s *search) tangent(n *node, a, c num.Rat) bool {
	dx, dy := s.intValue(n.args[0]).Sub(a), s.intValue(n.args[1]).Sub(c)
	excess := s.intValue(n).Sub(s.intValue(n.args[0]).Mul(s.intValue(n.args[1])))
	if dx.Mul(dy).Add(excess).Sign() == dx.Sign()*dy.Sign() {
		return false
	}
	b, x, y := s.b, n.term.Args[0], n.term.Args[1]
	product := b.Add(n.term, s.scaled(c.Neg(), x), s.scaled(a.Neg(), y), s.constant(a.Mul(c)))
	return s.signLaw(sat.True, b.Sub(x, s.constant(a)), b.Sub(y, s.constant(c)), product)
}

// signLaw learns what the signs of the integers x and y say of their product, where the model disagrees.
func (s *search) signLaw(given sat.Lit, x, y, product *term.Term) bool {
	b, zero, one, found := s.b, s.b.Int(0), s.b.Int(1), false
	s.steps += 400
	for _, sx := range []*term.Term{one, b.Int(-1)} {
		for _, sy := range []*term.Term{one, b.Int(-1)} {
			u, v, p := b.Mul(sx, x), b.Mul(sy, y), b.Mul(b.Mul(sx, sy), product)
			for _, law := range []*term.Term{
				b.Implies(b.And(b.LessEq(zero, u), b.LessEq(zero, v)), b.LessEq(zero, p)),
				b.Implies(b.And(b.LessEq(one, u), b.LessEq(one, v)), b.LessEq(b.Add(u, v), b.Add(p, one))),
			} {
				found = s.truth(law) == no && s.learn(given, law, 0) || found
			}
		}
	}
	return found
}

// orderProducts compares n with the products that share a factor: x*z - y*z is (x-y)*z.
func (s *search) orderProducts(n *node) bool {
	b := s.b
	for _, m := range s.applications(n.head) {
		for i := 0; m != n && i < 4; i++ {
			z, x, w, y := n.args[i%2], n.args[1-i%2], m.args[i/2], m.args[1-i/2]
			s.steps++
			if z.root != w.root {
				continue
			}
			if s.spent.corners < cornerLimit && s.signLaw(s.whenEqual(z, w), b.Sub(x.term, y.term), z.term, b.Sub(n.term, m.term)) {
				s.spent.corners++
				return true
			}
		}
	}
	return false
}

// checkBitwise defines the lowest bit of an And that is wrong. For bounded operands that ends.
func (s *search) checkBitwise(n *node, right num.Rat) bool {
	for i, a := range n.args {
		if limits := s.limits(a); len(limits) == 2 && limits[0].Equal(limits[1]) || a.root.rigid != nil {
			return s.pin(n, i)
		}
	}
	s.spent.masks++
	if s.spent.masks <= maskGuesses {
		return s.pin(n, s.spent.masks%2)
	}
	if s.spent.masks == maskGuesses+1 {
		return true // circuits get their turn first
	}
	b := s.b
	position := new(big.Int).Xor(right.Big(), s.intValue(n).Big()).TrailingZeroBits()
	if position > 2*fewValues {
		return false
	}
	bit := func(t *term.Term) *term.Term {
		return b.LessEq(b.Int(1), b.Mod(b.Shr(t, b.Int(int64(position))), b.Int(2)))
	}
	s.learn(sat.True, b.Eq(bit(n.term), b.And(bit(n.term.Args[0]), bit(n.term.Args[1]))), n.generation)
	return false
}
