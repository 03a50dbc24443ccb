package splice

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"strconv"
	"sync"
)

func newMarker() *types.Func {
	pkg := types.NewPackage("igloo:splice", "splice")
	tuple := func(kind types.BasicKind) *types.Tuple {
		return types.NewTuple(types.NewParam(token.NoPos, pkg, "", types.Typ[kind]))
	}
	marker := types.NewFunc(token.NoPos, pkg, "Marker", types.NewSignatureType(nil, nil, nil, tuple(types.Int), tuple(types.Bool), false))
	pkg.Scope().Insert(marker)
	pkg.MarkComplete()
	return marker
}

// Only go/types can set the mode of a TypeAndValue, so new ones are copies of these.
var (
	valueMode    = sync.OnceValue(func() types.TypeAndValue { return evaluate("new(int)") })
	constantMode = sync.OnceValue(func() types.TypeAndValue { return evaluate("int(0)") })
	variableMode = sync.OnceValue(func() types.TypeAndValue { return evaluate("*new(int)") })
)

func evaluate(expr string) types.TypeAndValue {
	value, err := types.Eval(token.NewFileSet(), nil, token.NoPos, expr)
	if err != nil {
		panic(err)
	}
	return value
}

// A builder makes new nodes, with what the type checker would have recorded of them.
type builder struct {
	info   *types.Info
	marker *types.Func
}

func (b builder) typed(e ast.Expr, mode types.TypeAndValue, t types.Type) ast.Expr {
	mode.Type = t
	b.info.Types[e] = mode
	return e
}

func (b builder) name(pos token.Pos, obj types.Object, mode types.TypeAndValue) ast.Expr {
	ident := &ast.Ident{NamePos: pos, Name: obj.Name()}
	b.info.Uses[ident] = obj
	return b.typed(ident, mode, obj.Type())
}

// call makes "marker(index)".
func (b builder) call(pos token.Pos, index int) ast.Expr {
	value := constantMode()
	value.Value = constant.MakeInt64(int64(index))
	argument := b.typed(&ast.BasicLit{ValuePos: pos, Kind: token.INT, Value: strconv.Itoa(index)}, value, types.Typ[types.Int])
	call := &ast.CallExpr{Fun: b.name(pos, b.marker, valueMode()), Lparen: pos, Args: []ast.Expr{argument}, Rparen: pos}
	return b.typed(call, valueMode(), types.Typ[types.Bool])
}

// and makes "left && right". right may be nil.
func (b builder) and(left, right ast.Expr) ast.Expr {
	if right == nil {
		return left
	}
	return b.typed(&ast.BinaryExpr{X: left, OpPos: left.Pos(), Op: token.LAND, Y: right}, valueMode(), types.Typ[types.Bool])
}

// use makes "_ = variable".
func (b builder) use(pos token.Pos, variable *types.Var) ast.Stmt {
	blank := &ast.Ident{NamePos: pos, Name: "_"}
	return &ast.AssignStmt{Lhs: []ast.Expr{blank}, TokPos: pos, Tok: token.ASSIGN, Rhs: []ast.Expr{b.name(pos, variable, variableMode())}}
}
