package syntax

import (
	"go/ast"
	"go/token"
	"sort"
)

// A Place says where a comment stands among the nodes of a Go file.
type Place struct {
	Path []ast.Node // the nodes around it, the file first
	Next ast.Node   // the child of the innermost one that follows it, or nil
}

// Locate finds the place of the comment at pos.
// A case reaches to the next case, although its node ends with its last statement.
func Locate(file *ast.File, pos token.Pos) Place {
	place := Place{Path: []ast.Node{file}}
	for {
		count, child := children(place.Parent())
		next := sort.Search(count, func(i int) bool { return child(i).Pos() > pos })
		if next > 0 && (pos < child(next-1).End() || isCase(child(next-1))) {
			place.Path = append(place.Path, child(next-1))
			continue
		}
		if next < count {
			place.Next = child(next)
		}
		return place
	}
}

// children lists a node's children in order. The long lists are not copied.
func children(parent ast.Node) (count int, child func(int) ast.Node) {
	var nodes []ast.Node
	switch parent := parent.(type) {
	case *ast.File:
		return len(parent.Decls), func(i int) ast.Node { return parent.Decls[i] }
	case *ast.BlockStmt:
		return len(parent.List), func(i int) ast.Node { return parent.List[i] }
	}
	ast.Inspect(parent, func(node ast.Node) bool {
		if _, comment := node.(*ast.CommentGroup); node != nil && node != parent && !comment {
			nodes = append(nodes, node)
		}
		return node == parent
	})
	sort.SliceStable(nodes, func(i, j int) bool { return nodes[i].Pos() < nodes[j].Pos() })
	return len(nodes), func(i int) ast.Node { return nodes[i] }
}

func isCase(node ast.Node) bool {
	switch node.(type) {
	case *ast.CaseClause, *ast.CommClause:
		return true
	}
	return false
}

// File returns the file of the place.
func (p Place) File() *ast.File { return p.Path[0].(*ast.File) }

// Parent returns the innermost node around the place.
func (p Place) Parent() ast.Node { return p.Outer(0) }

// Outer returns the node that many levels out from the parent, or nil.
func (p Place) Outer(levels int) ast.Node {
	if levels >= len(p.Path) {
		return nil
	}
	return p.Path[len(p.Path)-1-levels]
}

// Func returns the function declaration around the place, or nil.
func (p Place) Func() *ast.FuncDecl {
	if len(p.Path) < 2 {
		return nil
	}
	decl, _ := p.Path[1].(*ast.FuncDecl)
	return decl
}

// AmongStatements reports whether a statement could stand at pos, the position that was located.
func (p Place) AmongStatements(pos token.Pos) bool {
	switch parent := p.Parent().(type) {
	case *ast.BlockStmt:
		switch p.Outer(1).(type) {
		case *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
			return false
		}
		return true
	case *ast.CaseClause:
		return pos > parent.Colon
	case *ast.CommClause:
		return pos > parent.Colon
	case *ast.LabeledStmt:
		return pos > parent.Colon
	}
	return false
}
