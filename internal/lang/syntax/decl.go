package syntax

import "go/ast"

// A Decl is one declaration of a block.
type Decl struct {
	Range
	Keyword string // op, component, system, pred, func, type, axiom, lemma, extern, prove, quiet or unverified
	Name    Ident  // empty for a claim with no name
	File    *ast.File
	Ghost   bool
	Params  []Field // an operation's outputs too
	Results []Field // an operation's inputs, or an extern's results
	Type    *Expr   // a function's result, or the type that is being named
	Body    *Expr   // an operation's where clause too

	Variants []Variant
	Vars     []*Var
	Clauses  []*Clause
	System   *System

	Receiver   *Field // of an extern method
	Package    Ident  // of an extern function
	Hook       string // "field" or "type", if an extern is about one; a field has its struct as the Receiver
	Directives []*Directive

	Quiet [][]Ident // the dotted names that a quiet lists

	Ops    []*Expr // those that an unverified lists, each a Name or a Selector
	Reason string

	// Broken says that a syntax error was reported, and only the names are of use.
	// Partial says that a member was dropped for one, so a name in another may be unknown.
	Broken, Partial bool
}

// A Variant is one alternative of a sum type.
type Variant struct {
	Ident
	Fields []Field
}

// A Var declares state variables. It has a type, or values, or both.
type Var struct {
	Names   []Ident
	Type    *Expr
	Values  []*Expr
	History bool // only in a system
}

// A Clause is an "on" line.
type Clause struct {
	Range
	Auto            bool
	Op              *Expr // a Name or a Selector
	Outputs, Inputs []Ident
	Guard           *Expr
	Updates         []*Update
}

// An Update is a statement of a clause.
type Update struct {
	Range
	Kind            UpdateKind
	Operator        Ident // of an Assign: empty, or "+" for += and so on
	Targets, Values []*Expr
	Var             Ident
	Subject         *Expr
	Body, Else      []*Update
}

// An UpdateKind is a form of Update.
type UpdateKind uint8

// The forms of Update.
const (
	Assign UpdateKind = iota + 1 // Targets Operator= Values
	Delete                       // delete(Targets[0], Values[0])
	If                           // if Subject { Body } else { Else }
	For                          // for Var in Subject { Body }
	Define                       // Var := Subject
)

// A Directive is one //igloo: line, or one line of an extern.
type Directive struct {
	Range
	Keyword string // empty if it is unknown
	Broken  bool   // an error was reported, and the fields below are not to be used

	Target       *Expr // the component or the operation: a Name or a Selector
	Args, Inputs []*Expr
	Expr         *Expr   // the assertion, or the condition of performs
	Name         Ident   // the alias of a role, or the value of carries
	Kinds        []Ident // of observe
	Shared       bool
	Maybe        bool
	Overflow     bool // ignore overflow, not ignore io
	Reason       string
}
