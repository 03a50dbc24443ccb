package explore

import (
	"cmp"
	"math/big"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

func (s *store) integer(n int64) value {
	if -smallLimit <= n && n < smallLimit {
		return value(n)
	}
	return s.bigInteger(big.NewInt(n))
}

func (s *store) bigInteger(n *big.Int) value {
	if n.IsInt64() && -smallLimit <= n.Int64() && n.Int64() < smallLimit {
		return value(n.Int64())
	}
	key := string(append(n.Bytes(), byte(n.Sign())))
	v, known := s.bigIDs[key]
	if !known {
		v = smallLimit + value(len(s.bigs))
		s.bigIDs[key], s.bigs = v, append(s.bigs, n)
		if len(s.bigs)%1024 == 0 {
			s.grow(0)
		}
	}
	return v
}

// big returns an integer, which must not be changed.
func (s *store) big(v value) *big.Int {
	if v < smallLimit {
		return big.NewInt(int64(v))
	}
	return s.bigs[v-smallLimit]
}

func (s *store) compare(x, y value) int {
	if x < smallLimit && y < smallLimit {
		return cmp.Compare(x, y)
	}
	return s.big(x).Cmp(s.big(y))
}

// arithmetic applies the operator of e. As in proofs, a zero divisor or a negative shift count gives zero.
func (s *store) arithmetic(e *spec.Expr, op spec.Op, x, y value) value {
	if a, b := int64(x), int64(y); x < smallLimit && y < smallLimit {
		switch {
		case op == spec.Add:
			return s.integer(a + b)
		case op == spec.Sub:
			return s.integer(a - b)
		case op == spec.Mul:
			return s.integer(a * b)
		case op == spec.Quo && b != 0:
			return s.integer(a / b)
		case op == spec.Rem && b != 0:
			return s.integer(a % b)
		}
	}
	a, b, n := s.big(x), s.big(y), new(big.Int)
	switch {
	case y == 0 && (op == spec.Quo || op == spec.Rem), b.Sign() < 0 && (op == spec.Shl || op == spec.Shr):
	case op == spec.Shl:
		n.Lsh(a, uint(min(y, syntax.MaxConstantBits+1)))
	case op == spec.Shr:
		n.Rsh(a, uint(y))
	default:
		bigOperators[op](n, a, b)
	}
	if n.BitLen() > syntax.MaxConstantBits {
		refuse(e.Span, boundEvents, "%s grows past the limit of %d bits", syntax.Shorten(e.Text), syntax.MaxConstantBits)
	}
	return s.bigInteger(n)
}

var bigOperators = map[spec.Op]func(n, x, y *big.Int) *big.Int{
	spec.Add: (*big.Int).Add, spec.Sub: (*big.Int).Sub, spec.Mul: (*big.Int).Mul, spec.Quo: (*big.Int).Quo, spec.Rem: (*big.Int).Rem,
	spec.BitAnd: (*big.Int).And, spec.BitOr: (*big.Int).Or, spec.BitXor: (*big.Int).Xor,
}

// extreme returns the least of some integers, or with sign 1 the greatest, or zero if there are none.
func (s *store) extreme(list []value, sign int) (best value) {
	for i, v := range list {
		if i == 0 || s.compare(v, best) == sign {
			best = v
		}
	}
	return best
}
