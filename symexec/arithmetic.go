package symexec

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"math/big"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

func (x *run) constant(c *ssa.Const) *term.Term {
	b, t := x.b, c.Type()
	if c.Value == nil {
		return x.m.Zero(t)
	}
	integer, _ := new(big.Int).SetString(constant.ToInt(c.Value).ExactString(), 10)
	switch kind := c.Value.Kind(); {
	case memory.Is(t, types.IsBoolean):
		return b.Bool(constant.BoolVal(c.Value))
	case memory.Is(t, types.IsString) && kind == constant.String:
		return b.String(constant.StringVal(c.Value))
	case memory.Is(t, types.IsString) && integer != nil:
		return x.runeString(b.BigInt(integer))
	case memory.Is(t, types.IsInteger) && integer != nil && memory.Is(t, types.IsUntyped):
		return b.BigInt(integer)
	case memory.Is(t, types.IsInteger) && integer != nil:
		bits, signed := x.m.Width(t)
		return b.Wrap(b.BigInt(integer), bits, signed)
	case memory.Is(t, types.IsFloat|types.IsComplex):
		return x.m.Constant(c.Value.ExactString(), t, nil)
	}
	return x.m.Unknown("constant", t, memory.Anywhere)
}

func (x *run) unary(fr *frame, st *state, v *ssa.UnOp) *term.Term {
	b, t, operand := x.b, v.Type(), x.value(fr, st, v.X)
	switch {
	case memory.Is(t, types.IsBoolean):
		return b.Not(operand)
	case !memory.Is(t, types.IsInteger):
		return x.m.Unknown("float", t, memory.Anywhere)
	case v.Op == token.SUB:
		return x.wrapOnce(fr, st, b.Neg(operand), t)
	}
	if lo, hi := x.m.Range(t); lo.Sign() == 0 {
		return b.Sub(b.BigInt(hi), operand)
	}
	return b.Sub(b.Int(-1), operand)
}

func (x *run) binary(fr *frame, st *state, v *ssa.BinOp) (*state, *term.Term) {
	b, t := x.b, v.X.Type()
	left, right := x.value(fr, st, v.X), x.value(fr, st, v.Y)
	switch v.Op {
	case token.EQL, token.NEQ:
		equal, mayPanic := x.m.Choice("equal"), b.True
		if zero, ok := v.Y.(*ssa.Const); left.Sort == right.Sort && !(memory.IsParam(t) && ok && zero.Value == nil) {
			equal, mayPanic = x.m.Equal(left, right, t)
		} else if ok {
			mayPanic = b.False
		}
		if mayPanic != b.False {
			st = x.runtimeError(fr, st, b.And(mayPanic, x.m.Choice("panic")), "a comparison of values that have no ==")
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
		st = x.mayFail(fr, st, "this arithmetic")
	}
	return st, x.m.Unknown("float", v.Type(), memory.Anywhere)
}

// less is unknown for floats, each time anew, so that nothing is assumed of a NaN.
func (x *run) less(left, right *term.Term, t types.Type) *term.Term {
	switch {
	case memory.Is(t, types.IsInteger):
		return x.b.Less(left, right)
	case memory.Is(t, types.IsString):
		return x.b.StringLess(left, right)
	}
	return x.m.Choice("less")
}

func (x *run) integer(fr *frame, st *state, op token.Token, left, right *term.Term, t types.Type) (*state, *term.Term) {
	b := x.b
	bits, signed := x.m.Width(t)
	switch op {
	case token.QUO, token.REM:
		st = x.runtimeError(fr, st, b.Eq(right, b.Int(0)), "a division by zero")
	case token.SHL, token.SHR:
		st = x.runtimeError(fr, st, b.Less(right, b.Int(0)), "a negative shift count")
	}
	if st == nil {
		return nil, nil
	}
	width := b.Int(int64(bits))
	switch op {
	case token.ADD:
		return st, x.wrapOnce(fr, st, b.Add(left, right), t)
	case token.SUB:
		return st, x.wrapOnce(fr, st, b.Sub(left, right), t)
	case token.MUL:
		return st, x.wrap(fr, st, b.Mul(left, right), t)
	case token.QUO:
		if quotient := b.Quo(left, right); !signed || b.Eq(right, b.Int(-1)) == b.False {
			return st, quotient
		}
		return st, x.wrapOnce(fr, st, b.Quo(left, right), t)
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
		return st, x.wrap(fr, st, b.Shl(left, b.Ite(b.Less(right, width), x.clamp(right, width), width)), t)
	}
	return st, b.Shr(left, b.Ite(b.Less(right, width), x.clamp(right, width), width))
}

// clamp returns a shift count that is known to be below the width, with bounds that say so.
func (x *run) clamp(count, width *term.Term) *term.Term { return x.b.Mod(count, width) }

// noWrap assumes that a result fits its type, if an ignore overflow covers the current instruction.
func (x *run) noWrap(fr *frame, st *state, exact *term.Term, t types.Type) bool {
	if len(x.ignores) == 0 || x.source(fr) != fr || x.ignoreAt(x.here(fr), true) == nil {
		return false
	}
	lo, hi := x.m.Range(t)
	fits := x.b.And(x.b.LessEq(x.b.BigInt(lo), exact), x.b.LessEq(exact, x.b.BigInt(hi)))
	if fits == x.b.False { // it surely wraps, and assuming otherwise would prove anything
		return false
	}
	x.assume(st, fits)
	return true
}

func (x *run) wrap(fr *frame, st *state, exact *term.Term, t types.Type) *term.Term {
	bits, signed := x.m.Width(t)
	if wrapped := x.b.Wrap(exact, bits, signed); wrapped == exact || !x.noWrap(fr, st, exact, t) {
		return wrapped
	}
	return exact
}

// wrapOnce is wrap for a result that is less than one period out of range, as a sum of two values of t is.
func (x *run) wrapOnce(fr *frame, st *state, exact *term.Term, t types.Type) *term.Term {
	b := x.b
	lo, hi := x.m.Range(t)
	least, most := b.BigInt(lo), b.BigInt(hi)
	period := b.Add(b.Sub(most, least), b.Int(1))
	wrapped := b.Ite(b.Less(most, exact), b.Sub(exact, period), b.Ite(b.Less(exact, least), b.Add(exact, period), exact))
	if wrapped == exact || !x.noWrap(fr, st, exact, t) {
		return wrapped
	}
	return exact
}

// negation writes the opposite of a condition.
func negation(e ast.Expr) string {
	opposites := map[token.Token]token.Token{
		token.EQL: token.NEQ, token.NEQ: token.EQL, token.LSS: token.GEQ, token.GEQ: token.LSS, token.GTR: token.LEQ, token.LEQ: token.GTR,
	}
	binary, ok := e.(*ast.BinaryExpr)
	if !ok {
		return "!" + types.ExprString(e)
	}
	if op, ok := opposites[binary.Op]; ok {
		return types.ExprString(&ast.BinaryExpr{X: binary.X, Op: op, Y: binary.Y})
	}
	return "!(" + types.ExprString(e) + ")"
}
