package syntax

import "go/ast"

// A Package is all the annotations of one Go package. Each list is in source order.
type Package struct {
	Files      []*ast.File // all of them, annotated or not
	Annotated  bool        // something is, or looks like, an annotation
	Malformed  bool        // an error was reported
	Decls      []*Decl
	Contracts  []*Contract
	Hooks      []*Hook
	Literals   []*Literal
	Statements []*Statement
	Ignores    []*Ignore
	Locks      []*Lock
	Types      []*TypeContract
	Channels   []*Channel
}

// A Contract is the directives above a function or an interface method, ignore aside.
type Contract struct {
	File       *ast.File
	Name       *ast.Ident
	Type       *ast.FuncType
	Directives []*Directive
}

// A Hook is the directives above a field of a top-level struct type, or above a top-level type. Either must be a func.
type Hook struct {
	File       *ast.File
	Type       *ast.TypeSpec
	Field      *ast.Field // nil if they are the type's
	Directives []*Directive
}

// A Literal is the function directives above a statement that holds one function literal.
type Literal struct {
	Place      Place // of the statement
	Func       *ast.FuncLit
	Directives []*Directive
}

// A Statement is a ghost or assert directive, or all the invariants of one loop.
type Statement struct {
	Place      Place
	Loop       ast.Stmt // set for invariants
	Directives []*Directive
}

// An Ignore is an ignore directive with the statement or function that it covers.
type Ignore struct {
	Place     Place
	Covers    ast.Node
	Directive *Directive
}

// A Lock is the directives above a mutex in a struct.
type Lock struct {
	Place      Place // its path ends in a struct type and its field list
	Field      *ast.Field
	Directives []*Directive
}

// A TypeContract is the directives above the declaration of a type that is a component.
type TypeContract struct {
	File       *ast.File
	Spec       *ast.TypeSpec
	Directives []*Directive
}

// A Channel is a carries directive.
type Channel struct {
	Place     Place
	Field     *ast.Field      // the field below it, or else
	Makes     []*ast.CallExpr // the calls of make below it
	Directive *Directive
}
