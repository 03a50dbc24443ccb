package outline

import (
	"go/ast"
	"go/token"
	"go/types"
)

// channels links the function to those at the other end of its channels.
// A wrapper that only queues a message leaves the operation to the goroutine that takes it out.
func (b *builder) channels() {
	connect := func(channel ast.Expr, own, other string) {
		if name := b.channelName(channel); name != "" {
			b.link(own+name, nameOf(b.function))
			b.link(nameOf(b.function), other+name)
		}
	}
	const senders, receivers = "senders on ", "receivers from "
	for node := range ast.Preorder(b.body) {
		switch node := node.(type) {
		case *ast.SendStmt:
			connect(node.Chan, senders, receivers)
		case *ast.RangeStmt:
			connect(node.X, receivers, senders)
		case *ast.UnaryExpr:
			if node.Op == token.ARROW {
				connect(node.X, receivers, senders)
			}
		}
	}
}

// channelName names the field or package variable that holds a channel, and is empty for any other expression.
func (b *builder) channelName(channel ast.Expr) string {
	if _, ok := b.info.TypeOf(channel).Underlying().(*types.Chan); !ok {
		return ""
	}
	for {
		switch e := ast.Unparen(channel).(type) {
		case *ast.IndexExpr:
			channel = e.X
		case *ast.SelectorExpr:
			channel = e.Sel
		case *ast.Ident:
			variable, ok := b.info.Uses[e].(*types.Var)
			switch {
			case ok && variable.IsField():
				return fieldName(variable)
			case ok && isPackageLevel(variable):
				return nameOf(variable)
			}
			return ""
		default:
			return ""
		}
	}
}
