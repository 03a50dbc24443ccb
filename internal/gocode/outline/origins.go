package outline

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/types/typeutil"
)

// origins returns where the locals of some expressions get their values: the statements of the function that set
// them, and the names of the parameters among them. So in n := 10; limit = n, the 10 is a part of limit.
func (b *builder) origins(values ...ast.Expr) (statements []ast.Node, parameters []string) {
	if b.function == nil {
		return nil, nil
	}
	signature, seen := b.function.Signature(), map[types.Object]bool{}
	for ; len(values) > 0; values = values[1:] {
		for _, local := range b.localsIn(values[0]) {
			if seen[local] {
				continue
			}
			seen[local] = true
			if i := slices.Index(slices.Collect(signature.Params().Variables()), local); i >= 0 {
				parameters = append(parameters, parameter(b.function, i))
			}
			for _, s := range b.settersOf(local) {
				statements, values = append(statements, s.by), append(values, s.from...)
			}
		}
	}
	return statements, parameters
}

func (b *builder) localsIn(value ast.Expr) (locals []*types.Var) {
	for node := range ast.Preorder(value) {
		id, _ := node.(*ast.Ident)
		if local, ok := b.info.Uses[id].(*types.Var); ok && !local.IsField() && !isPackageLevel(local) {
			locals = append(locals, local)
		}
	}
	return locals
}

// A setter is a piece of code that gives a local its value, from some expressions.
type setter struct {
	by   ast.Node
	from []ast.Expr
}

func (b *builder) settersOf(local *types.Var) (setters []setter) {
	isLocal := func(e ast.Expr) bool {
		id, ok := e.(*ast.Ident)
		return ok && b.info.ObjectOf(id) == local
	}
	ast.PreorderStack(b.body, nil, func(node ast.Node, stack []ast.Node) bool {
		switch node := node.(type) {
		case *ast.AssignStmt:
			if slices.ContainsFunc(node.Lhs, isLocal) {
				setters = append(setters, setter{node, node.Rhs})
			}
		case *ast.ValueSpec:
			if slices.ContainsFunc(node.Names, func(name *ast.Ident) bool { return isLocal(name) }) {
				setters = append(setters, setter{node, node.Values})
			}
		case *ast.RangeStmt:
			if isLocal(node.Key) || isLocal(node.Value) {
				setters = append(setters, setter{node.X, []ast.Expr{node.X}})
			}
		case *ast.UnaryExpr:
			if node.Op == token.AND && isLocal(node.X) {
				setters = append(setters, setter{by: stack[len(stack)-1]})
			}
		}
		return true
	})
	return setters
}

// arguments records the fixed arguments of a call, for a callee that stores them: SetLimit(10), or New(encodeJSON).
// One that is computed from locals is data, and to follow it would make all callers trusted code.
func (b *builder) arguments(call *ast.CallExpr) {
	fn := b.callee(call)
	if fn == nil {
		return
	}
	for i, arg := range call.Args {
		if len(b.localsIn(arg)) == 0 {
			b.add(parameter(fn, min(i, fn.Signature().Params().Len()-1)), Parameter, arg, b.within(arg), arg)
		}
	}
}

func parameter(fn *types.Func, i int) string { return nameOf(fn) + "#" + strconv.Itoa(i+1) }

// callee returns the function that a call names, unless that is of the standard library, which has no outlines.
func (b *builder) callee(call *ast.CallExpr) *types.Func {
	fn, ok := typeutil.Callee(b.info, call).(*types.Func)
	if !ok || fn.Pkg() == nil || b.isStandard(fn.Pkg()) {
		return nil
	}
	return fn
}

// isStandard guesses as the go command does: only a path of the standard library has no dot in its first element.
// A module may be called so too, so a path that starts like the package's own does not count.
func (b *builder) isStandard(pkg *types.Package) bool {
	top, _, _ := strings.Cut(pkg.Path(), "/")
	own, _, _ := strings.Cut(b.pkg.Path(), "/")
	return top != own && !strings.Contains(top, ".")
}
