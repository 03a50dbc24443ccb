// Package splice puts a call at the place of each statement directive, so that the place survives in SSA.
//
//	if ok {                     if ok {
//	    //igloo:assert n > 0        marker(0)
//	}                           }
//
// Positions are no guide in SSA, where an empty branch like this one vanishes. The calls go into a copy of the syntax,
// with their type information written by hand. The package is not type-checked again, so every types.Object stays the
// one that other stages know.
package splice

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// Markers returns the files and their type information with a call marker(i) for each sites[i].
// It changes none of its arguments, and shares with them all that it need not copy.
//
// marker is a func(int) bool, in a package of its own that must be given to ssa.Program.CreatePackage.
// A ghost or an assert is a call statement. An invariant is the first operand of a for statement's condition, to
// which it is joined by &&, or the first statement of a range statement's body. Each Go variable that a site reads
// is captured by the closure that the call is in. A synthetic node has the position of its directive.
//
// The sites must be those of these files.
func Markers(fset *token.FileSet, files []*ast.File, info *types.Info, sites []*spec.Site) ([]*ast.File, *types.Info, *types.Func) {
	marker := newMarker()
	if len(sites) == 0 {
		return files, info, marker
	}
	s := &splicer{
		builder: builder{info: cloneInfo(info), marker: marker},
		changed: map[ast.Node]bool{}, copies: map[ast.Node]ast.Node{},
		before: map[ast.Node][]ast.Stmt{}, atEnd: map[ast.Node][]ast.Stmt{}, conditions: map[ast.Node]ast.Expr{},
	}
	byName := map[string]*ast.File{}
	for _, file := range files {
		byName[fset.File(file.Package).Name()] = file
	}
	for index, site := range sites {
		file := byName[site.Span.File]
		if file == nil {
			panic(fmt.Sprintf("splice: the directive at %s is in none of the files", site.Span))
		}
		s.plan(fset.File(file.Package), file, index, site)
	}
	files = slices.Clone(files)
	for i, file := range files {
		files[i] = s.rewrite(file).(*ast.File)
	}
	s.info.InitOrder = slices.Clone(s.info.InitOrder)
	for i, initializer := range s.info.InitOrder {
		if copied, ok := s.copies[initializer.Rhs]; ok {
			s.info.InitOrder[i] = &types.Initializer{Lhs: initializer.Lhs, Rhs: copied.(ast.Expr)}
		}
	}
	return files, s.info, marker
}

// cloneInfo copies the maps that get new entries.
func cloneInfo(info *types.Info) *types.Info {
	clone := *info
	clone.Types, clone.Defs, clone.Uses = maps.Clone(info.Types), maps.Clone(info.Defs), maps.Clone(info.Uses)
	clone.Implicits, clone.Selections = maps.Clone(info.Implicits), maps.Clone(info.Selections)
	clone.Scopes, clone.FileVersions = maps.Clone(info.Scopes), maps.Clone(info.FileVersions)
	return &clone
}

// A splicer first plans what to insert, by original node, and then copies the nodes that change.
type splicer struct {
	builder
	changed    map[ast.Node]bool
	before     map[ast.Node][]ast.Stmt // by statement
	atEnd      map[ast.Node][]ast.Stmt // by block or case
	conditions map[ast.Node]ast.Expr   // by for statement
	copies     map[ast.Node]ast.Node
}

func (s *splicer) plan(positions *token.File, file *ast.File, index int, site *spec.Site) {
	pos := positions.Pos(site.Span.Offset)
	place := syntax.Locate(file, pos)
	for _, node := range place.Path {
		s.changed[node] = true
	}
	call := s.call(pos, index)
	if site.Kind != spec.InvariantSite {
		s.insert(place.Parent(), place.Next, append(s.captures(positions, place.Path, pos, site), &ast.ExprStmt{X: call}))
		return
	}
	s.changed[place.Next] = true
	switch loop := place.Next.(type) {
	case *ast.ForStmt:
		s.conditions[loop] = call
		s.insert(place.Parent(), loop, s.captures(positions, place.Path, pos, site))
	case *ast.RangeStmt:
		var first ast.Node
		if len(loop.Body.List) > 0 {
			first = loop.Body.List[0]
		}
		s.changed[loop.Body] = true
		s.insert(loop.Body, first, append(s.captures(positions, append(place.Path, loop, loop.Body), pos, site), &ast.ExprStmt{X: call}))
	}
}

// insert plans statements before next, or at the end of parent. Sites come in source order, and so do they.
func (s *splicer) insert(parent, next ast.Node, statements []ast.Stmt) {
	if next == nil {
		s.atEnd[parent] = append(s.atEnd[parent], statements...)
	} else {
		s.before[next] = append(s.before[next], statements...)
	}
}

// captures returns "_ = x" for each variable that the site reads and that lies outside the closure it is in.
func (s *splicer) captures(positions *token.File, path []ast.Node, pos token.Pos, site *spec.Site) (statements []ast.Stmt) {
	var closure ast.Node
	var scopes []*types.Scope
	for i, node := range path {
		switch node := node.(type) {
		case *ast.FuncDecl:
			scopes = append(scopes, s.info.Scopes[node.Type])
		case *ast.FuncLit:
			closure, scopes = node, append(scopes, s.info.Scopes[node.Type])
		case *ast.RangeStmt:
			if i+1 < len(path) && path[i+1] == node.Body && mayBeFunction(s.info.TypeOf(node.X)) {
				closure = node
			}
		}
		scopes = append(scopes, s.info.Scopes[node])
	}
	if closure == nil {
		return nil
	}
	seen := map[int]bool{}
	for _, e := range site.Exprs {
		e.Walk(func(read *spec.Expr) {
			if read.Op != spec.GoLocal || seen[read.Index] || positions.Pos(read.Index) >= closure.Pos() {
				return
			}
			seen[read.Index] = true
			for _, scope := range scopes {
				if scope == nil {
					continue
				}
				if variable, ok := scope.Lookup(read.Name).(*types.Var); ok && variable.Pos() == positions.Pos(read.Index) {
					statements = append(statements, s.use(pos, variable))
				}
			}
		})
	}
	return statements
}

// mayBeFunction errs towards yes for a type parameter, since a needless use of a variable is harmless.
func mayBeFunction(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Signature, *types.Interface:
		return true
	}
	return false
}
