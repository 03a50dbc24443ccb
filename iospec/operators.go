package iospec

import (
	"go/constant"
	"go/token"
	"go/types"
	"math/big"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// An arithmeticOperator has operands and a result of one type.
type arithmeticOperator struct {
	op    spec.Op
	fold  token.Token
	kinds []spec.Kind // besides Int
}

var arithmetic = map[string]arithmeticOperator{
	"+":  {spec.Add, token.ADD, []spec.Kind{spec.String, spec.Seq, spec.Set, spec.Mset}},
	"-":  {spec.Sub, token.SUB, []spec.Kind{spec.Set, spec.Mset}},
	"*":  {op: spec.Mul, fold: token.MUL},
	"/":  {op: spec.Quo},
	"%":  {op: spec.Rem, fold: token.REM},
	"&":  {spec.BitAnd, token.AND, []spec.Kind{spec.Set, spec.Mset}},
	"&^": {op: spec.BitAnd, fold: token.AND_NOT},
	"|":  {op: spec.BitOr, fold: token.OR},
	"^":  {op: spec.BitXor, fold: token.XOR},
	"<<": {op: spec.Shl, fold: token.SHL},
	">>": {op: spec.Shr, fold: token.SHR},
}

func (c *checker) unary(v *env, e *syntax.Expr) *spec.Expr {
	switch e.Word.Name {
	case "!":
		return c.node(e, spec.Not, boolType, c.check(v, e.Args[0], boolType))
	case "*":
		x := c.infer(v, e.Args[0], nil)
		pointer, ok := c.coreType(x.Type).(*types.Pointer)
		if !ok && x.Type != invalid {
			return c.fail(finding.TypeError, e, "%s, of type %s, is not a pointer", x, x.Type)
		}
		if !ok || !c.readsGo(v, e, x) {
			return c.hole(e)
		}
		return c.node(e, spec.GoDeref, c.fromGo(pointer.Elem()), x)
	}
	x := c.check(v, e.Args[0], intType)
	op, fold := spec.Neg, token.SUB
	if e.Word.Name == "^" {
		op, fold = spec.BitNot, token.XOR
	}
	switch {
	case e.Word.Name == "+":
		return x
	case x.Op == spec.IntLit:
		return c.integer(e, intType, constant.UnaryOp(fold, integerValue(x), 0))
	}
	return c.node(e, op, intType, x)
}

func integerValue(literal *spec.Expr) constant.Value {
	n, _ := new(big.Int).SetString(literal.Name, 10)
	return constant.Make(n)
}

func (c *checker) binary(v *env, e *syntax.Expr, hint *spec.Type) *spec.Expr {
	left, right := e.Args[0], e.Args[1]
	switch operator := e.Word.Name; operator {
	case "&&":
		return c.conjunct(v.with(), e)
	case "||", "==>":
		op := spec.Or
		if operator == "==>" {
			op = spec.Implies
		}
		// A binder on the left is an error of its own, and its uses on the right need no second one.
		inner := v.with()
		return c.node(e, op, boolType, c.conjunct(inner, left), c.check(inner, right, boolType))
	case "<==>":
		return c.node(e, spec.Eq, boolType, c.check(v, left, boolType), c.check(v, right, boolType))
	case "in":
		return c.membership(v, e)
	case "is":
		return c.variantTest(v, e)
	case "==", "!=":
		x, y := c.pair(v, left, right, nil)
		equal := c.node(e, spec.Eq, boolType, x, y)
		if operator == "==" {
			return equal
		}
		equal.Text = left.Text + " == " + right.Text
		return c.node(e, spec.Not, boolType, equal)
	case "<", "<=", ">", ">=":
		x, y := c.pair(v, left, right, nil)
		if t := x.Type; t != invalid && y.Type != invalid && t.Kind != spec.Int && t.Kind != spec.String && !isSetOrMset(t) {
			return c.fail(finding.TypeError, e, "%s compares integers, strings, sets or msets, and %s has type %s", operator, x, t)
		}
		if operator[0] == '>' {
			x, y = y, x
		}
		if isSetOrMset(x.Type) && isSetOrMset(y.Type) {
			return c.subset(e, x, y, len(operator) == 1)
		}
		if len(operator) == 1 {
			return c.node(e, spec.Less, boolType, x, y)
		}
		return c.node(e, spec.LessEq, boolType, x, y)
	}
	x, y := c.pair(v, left, right, hint)
	return c.arithmetic(e, e.Word.Name, x, y)
}

// arithmetic applies an operator to operands of one type. It folds constants, so that their size can be limited.
func (c *checker) arithmetic(e *syntax.Expr, symbol string, x, y *spec.Expr) *spec.Expr {
	operator := arithmetic[symbol]
	if x.Type == invalid || y.Type == invalid {
		return c.hole(e)
	}
	if x.Type.Kind != spec.Int && !slices.Contains(operator.kinds, x.Type.Kind) {
		return c.fail(finding.TypeError, e, "the operator %s is not defined on %s, of type %s", symbol, x, x.Type)
	}
	isShift := operator.op == spec.Shl || operator.op == spec.Shr
	if y.Op == spec.IntLit {
		count, exact := constant.Uint64Val(integerValue(y))
		switch {
		case isShift && (!exact || count > syntax.MaxConstantBits):
			return c.fail(finding.Syntax, e, "a constant shift count must be from 0 to the limit of %d", syntax.MaxConstantBits)
		case x.Op != spec.IntLit, y.Name == "0" && (operator.op == spec.Quo || operator.op == spec.Rem):
		case isShift:
			return c.integer(e, intType, constant.Shift(integerValue(x), operator.fold, uint(count)))
		case operator.op == spec.Quo: // go/constant wraps the least int64 divided by -1
			a, _ := new(big.Int).SetString(x.Name, 10)
			b, _ := new(big.Int).SetString(y.Name, 10)
			return c.integer(e, intType, constant.Make(a.Quo(a, b)))
		default:
			return c.integer(e, intType, constant.BinaryOp(integerValue(x), operator.fold, integerValue(y)))
		}
	}
	if symbol == "&^" {
		y = &spec.Expr{Op: spec.BitNot, Type: intType, Args: []*spec.Expr{y}, Span: y.Span, Text: "^(" + y.Text + ")"}
	}
	return c.node(e, operator.op, withoutGoType(x.Type), x, y)
}

func (c *checker) membership(v *env, e *syntax.Expr) *spec.Expr {
	if needsHint(e.Args[1]) && !needsHint(e.Args[0]) && !holdsPairs(e.Args[1]) {
		x := c.infer(v, e.Args[0], nil)
		collection := invalid
		if x.Type != invalid {
			collection = &spec.Type{Kind: spec.Set, Elem: x.Type}
		}
		return c.node(e, spec.In, boolType, x, c.check(v, e.Args[1], collection))
	}
	collection := c.container(v, e.Args[1], nil)
	if goMap, ok := c.coreType(collection.Type).(*types.Map); ok {
		return c.node(e, spec.GoHasKey, boolType, c.check(v, e.Args[0], c.fromGo(goMap.Key())), collection)
	}
	if elem := c.elements(collection.Type); elem != nil {
		collection = c.snapshot(e.Args[1], collection, elem)
	}
	member := invalid
	switch t := collection.Type; t.Kind {
	case invalid.Kind:
	case spec.Set, spec.Mset, spec.Seq:
		member = t.Elem
	case spec.Dict:
		member = t.Key
	default:
		collection = c.fail(finding.TypeError, e.Args[1], "in needs a set, mset, seq, dict, slice or map, and %s has type %s", collection, t)
	}
	return c.node(e, spec.In, boolType, c.check(v, e.Args[0], member), collection)
}

func (c *checker) variantTest(v *env, e *syntax.Expr) *spec.Expr {
	x, name := c.infer(v, e.Args[0], nil), e.Args[1]
	variants := c.world.Variants(x.Type)
	switch {
	case x.Type == invalid:
		return c.hole(e)
	case c.isInterface(x.Type):
		return c.typeTest(v, e, x)
	case variants == nil:
		return c.fail(finding.TypeError, e, "is tests a sum type, an option or a Go interface value, and %s has type %s", x, x.Type)
	case name.Kind != syntax.Name && (name.Kind != syntax.Selector || name.Args[0].Kind != syntax.Name):
		return c.fail(finding.TypeError, name, "is takes the name of a variant; use == to compare with %s", name)
	}
	var names []string
	for _, variant := range variants {
		names = append(names, variant.Name)
	}
	i := slices.Index(names, name.Word.Name)
	if name.Kind == syntax.Selector {
		n, ok := c.needNamespace(v.file, name)
		if !ok {
			return c.hole(e)
		}
		if found, ok := c.findVariant(n, name.Word.Name); !ok || found.sum.Name != x.Type.Name {
			i = -1
		}
	}
	if i < 0 {
		c.unknown(name.Word, func() []string { return names }, "%s has no variant %s", x.Type, name)
		return c.hole(e)
	}
	return c.indexed(e, spec.Is, boolType, names[i], i, x)
}
