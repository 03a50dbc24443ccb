package splice

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
)

// rewrite returns node with the planned insertions below it, as a copy if there are any.
func (s *splicer) rewrite(node ast.Node) ast.Node {
	if !s.changed[node] {
		return node
	}
	original := reflect.ValueOf(node).Elem()
	clone := reflect.New(original.Type())
	clone.Elem().Set(original)
	for _, field := range clone.Elem().Fields() {
		s.rewriteField(node, field)
	}
	copied := clone.Interface().(ast.Node)
	if call := s.conditions[node]; call != nil {
		loop := copied.(*ast.ForStmt)
		loop.Cond = s.and(call, loop.Cond)
	}
	s.copies[node] = copied
	s.copyInfo(node, copied)
	return copied
}

func (s *splicer) rewriteField(parent ast.Node, field reflect.Value) {
	switch value := field.Interface().(type) {
	case []ast.Stmt:
		var list []ast.Stmt
		for _, statement := range value {
			list = append(list, s.expand(statement)...)
		}
		field.Set(reflect.ValueOf(append(list, s.atEnd[parent]...)))
	case ast.Node:
		field.Set(reflect.ValueOf(s.rewrite(value)))
	default:
		if field.Kind() == reflect.Slice {
			list := reflect.AppendSlice(reflect.Zero(field.Type()), field)
			for i := range list.Len() {
				s.rewriteField(parent, list.Index(i))
			}
			field.Set(list)
		}
	}
}

// expand returns the statements that replace one.
func (s *splicer) expand(statement ast.Stmt) []ast.Stmt {
	list := slices.Clone(s.before[statement])
	labeled, ok := statement.(*ast.LabeledStmt)
	if !ok || !s.changed[labeled] {
		return append(list, s.rewrite(statement).(ast.Stmt))
	}
	// A goto must run what is inserted after its label, and a break or continue must still find its statement.
	inner := s.expand(labeled.Stmt)
	if last := len(inner) - 1; last > 0 {
		inner[last] = s.relabel(labeled, inner[last])
	}
	inner[0] = &ast.LabeledStmt{Label: labeled.Label, Colon: labeled.Colon, Stmt: inner[0]}
	return append(list, inner...)
}

// relabel gives a statement a new label, for each break and continue that names the old one.
func (s *splicer) relabel(labeled *ast.LabeledStmt, statement ast.Stmt) ast.Stmt {
	old := s.info.Defs[labeled.Label]
	if old == nil {
		return statement
	}
	label, used := types.NewLabel(old.Pos(), old.Pkg(), old.Name()), false
	ast.Inspect(statement, func(node ast.Node) bool {
		if branch, ok := node.(*ast.BranchStmt); ok && branch.Tok != token.GOTO && s.info.Uses[branch.Label] == old {
			s.info.Uses[branch.Label], used = label, true
		}
		return true
	})
	if !used {
		return statement
	}
	name := &ast.Ident{NamePos: labeled.Label.NamePos, Name: old.Name()}
	s.info.Defs[name] = label
	return &ast.LabeledStmt{Label: name, Colon: labeled.Colon, Stmt: statement}
}

func (s *splicer) copyInfo(node, copied ast.Node) {
	copyEntry(s.info.Types, node, copied)
	copyEntry(s.info.Implicits, node, copied)
	copyEntry(s.info.Selections, node, copied)
	copyEntry(s.info.Scopes, node, copied)
	copyEntry(s.info.FileVersions, node, copied)
}

func copyEntry[K comparable, V any](table map[K]V, node, copied ast.Node) {
	if key, ok := node.(K); ok {
		if value, ok := table[key]; ok {
			table[copied.(K)] = value
		}
	}
}
