package annotations

import (
	"go/ast"
	"go/token"
	"slices"
	"sort"

	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// addDirective binds a directive, or says why it cannot stand where it does.
func (b *binder) addDirective(group *ast.CommentGroup, d *syntax.Directive) {
	place := syntax.Locate(b.file, d.Pos)
	complaint := ""
	switch {
	case b.followsCode(d.Pos):
		complaint = "must stand on a line of its own, above the code that it is about"
	case b.isTest && d.Keyword != "performs" && d.Keyword != "trusted" && d.Keyword != "ignore":
		complaint = "has no effect in a test file, which is not checked; move the function to another file"
	default:
		complaint = b.bind(place, b.ownerOf(group, place), d)
	}
	if complaint == "" {
		return
	}
	if d.Keyword != "" {
		b.misplaced(d.Range, "%s %s", d.Keyword, complaint)
	}
	// The directives nearby may use names that this one was meant to bind.
	lost := &syntax.Directive{Range: d.Range, Broken: true}
	if decl := place.Func(); decl != nil && decl.Body != nil && d.Pos > decl.Body.Lbrace {
		b.pkg.Statements = append(b.pkg.Statements, &syntax.Statement{Place: place, Directives: []*syntax.Directive{lost}})
	} else if decl, ok := place.Next.(*ast.FuncDecl); ok {
		b.addToContract(decl.Name, decl.Type, lost)
	}
}

// ownerOf returns the declaration or field that a group of comments stands above, or nil.
// Blank lines and other directives may lie between. Any other comment suggests that its own function has gone.
func (b *binder) ownerOf(group *ast.CommentGroup, place syntax.Place) ast.Node {
	switch place.Next.(type) {
	case *ast.FuncDecl, *ast.Field, *ast.GenDecl, *ast.TypeSpec:
	default:
		return nil
	}
	groups := b.file.Comments
	for i := sort.Search(len(groups), func(i int) bool { return groups[i].Pos() > group.Pos() }); i < len(groups) && groups[i].Pos() < place.Next.Pos(); i++ {
		if slices.ContainsFunc(groups[i].List, func(c *ast.Comment) bool { return recognize(c.Text).form != directiveForm }) {
			return nil
		}
	}
	if group.Pos() < b.file.Package {
		return nil
	}
	return place.Next
}

// bind returns a complaint if the directive is misplaced. owner is the function or field that it stands above.
func (b *binder) bind(place syntax.Place, owner ast.Node, d *syntax.Directive) (complaint string) {
	wrong := "must stand " + homes[d.Keyword]
	if slices.Contains(hookKeywords, d.Keyword) {
		wrong += ", or a top-level func type, or a func field of a top-level struct type"
	}
	ofContract := homes[d.Keyword] == onFunction || d.Keyword == ""
	switch owner := owner.(type) {
	case *ast.FuncDecl:
		switch {
		case d.Keyword == "ignore":
			b.pkg.Ignores = append(b.pkg.Ignores, &syntax.Ignore{Place: place, Covers: owner, Directive: d})
		case !ofContract:
			return wrong
		case owner.Name.Name == "_" || owner.Name.Name == "init" && owner.Recv == nil:
			return "cannot stand on " + owner.Name.Name + ", which nothing can call; move the code to a function with a name of its own"
		default:
			b.addToContract(owner.Name, owner.Type, d)
		}
		return ""
	case *ast.Field:
		if !b.bindToField(place, owner, d, ofContract) {
			return wrong
		}
		return ""
	case *ast.GenDecl:
		if len(place.Path) == 1 && !owner.Lparen.IsValid() && b.bindToHook(owner.Specs[0], nil, d) {
			return ""
		}
	case *ast.TypeSpec:
		if len(place.Path) == 2 && b.bindToHook(owner, nil, d) {
			return ""
		}
	}
	switch {
	case owner != nil && structBelow(place) != nil && slices.Contains(typeKeywords, d.Keyword):
		b.addToType(structBelow(place), d)
	case d.Keyword == "carries":
		makes := makeCalls(place.Next)
		if len(makes) == 0 {
			return wrong
		}
		b.pkg.Channels = append(b.pkg.Channels, &syntax.Channel{Place: place, Makes: makes, Directive: d})
	case ofContract && len(literalsIn(place.Next)) > 0:
		return b.bindToLiteral(place, d)
	case ofContract || d.Keyword == "protects" || !place.AmongStatements(d.Pos):
		return wrong
	default:
		return b.bindToStatement(place, d, wrong)
	}
	return ""
}

func (b *binder) addToContract(name *ast.Ident, typ *ast.FuncType, d *syntax.Directive) {
	if n := len(b.pkg.Contracts); n == 0 || b.pkg.Contracts[n-1].Name != name {
		b.pkg.Contracts = append(b.pkg.Contracts, &syntax.Contract{File: b.file, Name: name, Type: typ})
	}
	contract := b.pkg.Contracts[len(b.pkg.Contracts)-1]
	contract.Directives = append(contract.Directives, d)
}

// typeKeywords are the directives of a type that is a component. One that did not parse has no keyword.
var typeKeywords = []string{"implements", "invariant", "observe", ""}

// structBelow returns the top-level declaration of one struct type that follows a place, or nil.
func structBelow(place syntax.Place) *ast.TypeSpec {
	next, depth := place.Next, 2
	if decl, ok := next.(*ast.GenDecl); ok && len(decl.Specs) == 1 {
		next, depth = decl.Specs[0], 1
	}
	declared, ok := next.(*ast.TypeSpec)
	if !ok || len(place.Path) != depth {
		return nil
	}
	if _, isStruct := declared.Type.(*ast.StructType); !isStruct {
		return nil
	}
	return declared
}

func (b *binder) addToType(declared *ast.TypeSpec, d *syntax.Directive) {
	if n := len(b.pkg.Types); n == 0 || b.pkg.Types[n-1].Spec != declared {
		b.pkg.Types = append(b.pkg.Types, &syntax.TypeContract{File: b.file, Spec: declared})
	}
	contract := b.pkg.Types[len(b.pkg.Types)-1]
	contract.Directives = append(contract.Directives, d)
}

func (b *binder) bindToField(place syntax.Place, field *ast.Field, d *syntax.Directive, ofContract bool) bool {
	switch place.Outer(1).(type) {
	case *ast.InterfaceType:
		_, named := place.Outer(2).(*ast.TypeSpec)
		signature, isMethod := field.Type.(*ast.FuncType)
		if !ofContract || d.Keyword == "unverified" || !named || place.Outer(4) != b.file || !isMethod || len(field.Names) == 0 {
			return false
		}
		b.addToContract(field.Names[0], signature, d)
		return true
	case *ast.StructType:
		if place.Outer(4) == b.file && len(field.Names) > 0 && b.bindToHook(place.Outer(2), field, d) {
			return true
		}
		switch d.Keyword {
		case "carries":
			b.pkg.Channels = append(b.pkg.Channels, &syntax.Channel{Place: place, Field: field, Directive: d})
			return true
		case "within", "protects", "invariant", "":
			if n := len(b.pkg.Locks); n == 0 || b.pkg.Locks[n-1].Field != field {
				b.pkg.Locks = append(b.pkg.Locks, &syntax.Lock{Place: place, Field: field})
			}
			lock := b.pkg.Locks[len(b.pkg.Locks)-1]
			lock.Directives = append(lock.Directives, d)
			return true
		}
	}
	return false
}

// bindToHook reports false unless a directive is one that a hook can have, and the declaration is that of a new type.
func (b *binder) bindToHook(decl ast.Node, field *ast.Field, d *syntax.Directive) bool {
	typ, ok := decl.(*ast.TypeSpec)
	if !ok || typ.Assign.IsValid() || !slices.Contains(hookKeywords, d.Keyword) {
		return false
	}
	if n := len(b.pkg.Hooks); n == 0 || b.pkg.Hooks[n-1].Type != typ || b.pkg.Hooks[n-1].Field != field {
		b.pkg.Hooks = append(b.pkg.Hooks, &syntax.Hook{File: b.file, Type: typ, Field: field})
	}
	hook := b.pkg.Hooks[len(b.pkg.Hooks)-1]
	hook.Directives = append(hook.Directives, d)
	return true
}

func (b *binder) bindToLiteral(place syntax.Place, d *syntax.Directive) (complaint string) {
	literals := literalsIn(place.Next)
	switch {
	case !place.AmongStatements(d.Pos):
		return "can stand on a function literal only above a statement that holds it; assign the literal to a local variable, or declare a function"
	case len(literals) > 1:
		return "stands above several function literals; give the one that it is about a statement of its own"
	}
	at := slices.IndexFunc(b.pkg.Literals, func(literal *syntax.Literal) bool { return literal.Func == literals[0] })
	if at < 0 {
		at, b.pkg.Literals = len(b.pkg.Literals), append(b.pkg.Literals, &syntax.Literal{Place: place, Func: literals[0]})
	}
	b.pkg.Literals[at].Directives = append(b.pkg.Literals[at].Directives, d)
	return ""
}

func (b *binder) bindToStatement(place syntax.Place, d *syntax.Directive, wrong string) (complaint string) {
	statement := &syntax.Statement{Place: place, Directives: []*syntax.Directive{d}}
	switch d.Keyword {
	case "ignore":
		if empty, ok := place.Next.(*ast.EmptyStmt); place.Next == nil || ok && empty.Implicit {
			return wrong
		}
		b.pkg.Ignores = append(b.pkg.Ignores, &syntax.Ignore{Place: place, Covers: place.Next, Directive: d})
		return ""
	case "invariant":
		switch place.Next.(type) {
		case *ast.ForStmt, *ast.RangeStmt:
			statement.Loop = place.Next.(ast.Stmt)
		default:
			return wrong
		}
		for _, earlier := range slices.Backward(b.pkg.Statements) {
			if earlier.Place.Next != place.Next {
				break
			}
			if earlier.Loop != nil {
				earlier.Directives = append(earlier.Directives, d)
				return ""
			}
		}
	default:
		if complaint := b.endOfCase(place, d); complaint != "" {
			return complaint
		}
	}
	b.pkg.Statements = append(b.pkg.Statements, statement)
	return ""
}

// endOfCase complains of a directive that ends one case and seems meant for the next:
//
//	case 1:
//		f()
//	//igloo:assert n == 2
//	case 2:
func (b *binder) endOfCase(place syntax.Place, d *syntax.Directive) (complaint string) {
	var body []ast.Stmt
	switch clause := place.Parent().(type) {
	case *ast.CaseClause:
		body = clause.Body
	case *ast.CommClause:
		body = clause.Body
	}
	if place.Next != nil || len(body) == 0 {
		return ""
	}
	last := body[len(body)-1]
	if branch, ok := last.(*ast.BranchStmt); ok && branch.Tok == token.FALLTHROUGH {
		return "must stand before the fallthrough, or in the next case"
	}
	column := func(pos token.Pos) int { return b.text.file.PositionFor(pos, false).Column }
	cases := place.Outer(1).(*ast.BlockStmt).List
	if at := column(d.Pos); place.Parent() != cases[len(cases)-1] && at > 1 && at == column(place.Parent().Pos()) && at < column(last.Pos()) {
		return "stands between two cases; indent it to end the case above, or move it into the case below"
	}
	return ""
}

// makeCalls finds the calls of make in a node, outside any block.
func makeCalls(node ast.Node) (calls []*ast.CallExpr) {
	if node == nil {
		return nil
	}
	ast.Inspect(node, func(node ast.Node) bool {
		if call, ok := node.(*ast.CallExpr); ok {
			if name, ok := ast.Unparen(call.Fun).(*ast.Ident); ok && name.Name == "make" {
				calls = append(calls, call)
			}
		}
		_, isBlock := node.(*ast.BlockStmt)
		return !isBlock
	})
	return calls
}

// literalsIn returns the function literals in a node that stand in no other. A function declaration has none.
func literalsIn(node ast.Node) (literals []*ast.FuncLit) {
	if _, isFunc := node.(*ast.FuncDecl); node == nil || isFunc {
		return nil
	}
	ast.Inspect(node, func(node ast.Node) bool {
		literal, isLiteral := node.(*ast.FuncLit)
		if isLiteral {
			literals = append(literals, literal)
		}
		return !isLiteral
	})
	return literals
}
