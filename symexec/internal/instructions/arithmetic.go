package instructions

import (
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

func (x *Instructions) unary(fr *exec.Frame, st *exec.State, v *ssa.UnOp) *term.Term {
	b, t, operand := x.B, v.Type(), x.Value(fr, st, v.X)
	switch {
	case memory.Is(t, types.IsBoolean):
		return b.Not(operand)
	case !memory.Is(t, types.IsInteger):
		return x.M.Unknown("float", t, memory.Anywhere)
	case v.Op == token.SUB:
		return x.WrapOnce(fr, st, b.Neg(operand), t)
	}
	if lo, hi := x.M.Range(t); lo.Sign() == 0 {
		return b.Sub(b.BigInt(hi), operand)
	}
	return b.Sub(b.Int(-1), operand)
}

func (x *Instructions) binary(fr *exec.Frame, st *exec.State, v *ssa.BinOp) (*exec.State, *term.Term) {
	b, t := x.B, v.X.Type()
	left, right := x.Value(fr, st, v.X), x.Value(fr, st, v.Y)
	if memory.IntegerKinds(t) != nil && types.Identical(t, v.Y.Type()) {
		if result := x.onOrdinals(v.Op, x.M.Ordinal(left, t), x.M.Ordinal(right, t), t); result != nil {
			return st, result
		}
	}
	switch v.Op {
	case token.EQL, token.NEQ:
		equal, mayPanic := x.M.Choice("equal"), b.True
		if zero, ok := v.Y.(*ssa.Const); left.Sort == right.Sort && !(memory.IsParam(t) && ok && zero.Value == nil) {
			equal, mayPanic = x.M.Equal(left, right, t)
		} else if ok {
			mayPanic = b.False
		}
		if mayPanic != b.False {
			st = x.RuntimeError(fr, st, b.And(mayPanic, x.M.Choice("panic")), "a comparison of values that have no ==")
		}
		return st, b.Eq(equal, b.Bool(v.Op == token.EQL))
	case token.LSS:
		return st, x.less(left, right, t)
	case token.GTR:
		return st, x.less(right, left, t)
	case token.LEQ:
		return st, b.Not(x.less(right, left, t))
	case token.GEQ:
		return st, b.Not(x.less(left, right, t))
	}
	switch {
	case memory.Is(t, types.IsString):
		return st, b.Concat(left, right)
	case memory.Is(t, types.IsInteger) && right.Sort == b.IntSort:
		return x.integer(fr, st, v.Op, left, right, v.Type())
	case !memory.Is(t, types.IsFloat|types.IsComplex) && (v.Op == token.QUO || v.Op == token.REM || v.Op == token.SHL || v.Op == token.SHR):
		st = x.MayFail(fr, st, "this arithmetic")
	}
	return st, x.M.Unknown("float", v.Type(), memory.Anywhere)
}

// onOrdinals compares, adds or subtracts two values of a type parameter that is some integer type. It is nil for any other operator.
func (x *Instructions) onOrdinals(op token.Token, left, right *term.Term, t types.Type) *term.Term {
	switch b := x.B; op {
	case token.LSS, token.GEQ:
		return b.Eq(b.Less(left, right), b.Bool(op == token.LSS))
	case token.GTR, token.LEQ:
		return b.Eq(b.Less(right, left), b.Bool(op == token.GTR))
	case token.EQL, token.NEQ:
		return b.Eq(b.Eq(left, right), b.Bool(op == token.EQL))
	case token.ADD:
		return x.M.FromOrdinal(b.Add(left, right), t)
	case token.SUB:
		return x.M.FromOrdinal(b.Sub(left, right), t)
	}
	return nil
}

// less is unknown for floats, each time anew, so that nothing is assumed of a NaN.
func (x *Instructions) less(left, right *term.Term, t types.Type) *term.Term {
	switch {
	case memory.Is(t, types.IsInteger):
		return x.B.Less(left, right)
	case memory.Is(t, types.IsString):
		return x.B.StringLess(left, right)
	}
	return x.M.Choice("less")
}

func (x *Instructions) integer(fr *exec.Frame, st *exec.State, op token.Token, left, right *term.Term, t types.Type) (*exec.State, *term.Term) {
	b := x.B
	bits, signed := x.M.Width(t)
	switch op {
	case token.QUO, token.REM:
		st = x.RuntimeError(fr, st, b.Eq(right, b.Int(0)), "a division by zero")
	case token.SHL, token.SHR:
		st = x.RuntimeError(fr, st, b.Less(right, b.Int(0)), "a negative shift count")
	}
	if st == nil {
		return nil, nil
	}
	width := b.Int(int64(bits))
	switch op {
	case token.ADD:
		return st, x.WrapOnce(fr, st, b.Add(left, right), t)
	case token.SUB:
		return st, x.WrapOnce(fr, st, b.Sub(left, right), t)
	case token.MUL:
		return st, x.Wrap(fr, st, b.Mul(left, right), t)
	case token.QUO:
		if quotient := b.Quo(left, right); !signed || b.Eq(right, b.Int(-1)) == b.False {
			return st, quotient
		}
		return st, x.WrapOnce(fr, st, b.Quo(left, right), t)
	case token.REM:
		return st, b.Rem(left, right)
	case token.AND:
		return st, b.BitAnd(left, right)
	case token.OR:
		return st, b.BitOr(left, right)
	case token.XOR:
		return st, b.BitXor(left, right)
	case token.AND_NOT:
		return st, b.Sub(left, b.BitAnd(left, right))
	case token.SHL:
		return st, x.Wrap(fr, st, b.Shl(left, b.Ite(b.Less(right, width), x.clamp(right, width), width)), t)
	}
	return st, b.Shr(left, b.Ite(b.Less(right, width), x.clamp(right, width), width))
}

// clamp returns a shift count that is known to be below the width, with bounds that say so.
func (x *Instructions) clamp(count, width *term.Term) *term.Term { return x.B.Mod(count, width) }
