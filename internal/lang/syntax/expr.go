// Package syntax holds the syntax trees of annotations, and ties them to the Go code that they describe.
//
// Package annotations builds the trees, and package iospec types them. Names are not resolved yet, so one kind of
// node, Expr, serves for values, assertions and types alike. A tree with a syntax error is kept and marked Broken,
// so that the names which it declares are not reported as unknown.
package syntax

import "go/token"

// A Range is the extent of a piece of an annotation.
type Range struct{ Pos, End token.Pos }

// An Ident is a name where it is declared or used.
type Ident struct {
	Range
	Name string
}

// An Expr is an expression, an assertion or a type. Kind says which of the other fields are set.
type Expr struct {
	Range
	Kind   Kind
	Word   Ident // the name, the operator or the literal
	Args   []*Expr
	Fields []Field
	Text   string // as written, on one line, without comments
	Height int    // of the tree below it, at most MaxNesting
}

// A Kind is the outermost form of an Expr.
type Kind uint8

// Expressions.
const (
	Name       Kind = iota + 1 // Word
	Number                     // Word is the value in decimal; rune literals too
	String                     // Word holds the bytes
	Binder                     // ?Word
	Unary                      // Word Args[0]
	Binary                     // Args[0] Word Args[1]
	Cond                       // Args[0] ? Args[1] : Args[2]
	Quantifier                 // Word Fields :: Args[0]
	Selector                   // Args[0].Word
	Index                      // Args[0][Args[1:]]
	Slice                      // Args[0][Args[1]:Args[2]]; a bound may be nil
	Call                       // Args[0](Args[1:])
	Braces                     // {Args}
	Pair                       // Args[0]: Args[1], in braces
	Each                       // Word in Args[0] :: Args[1], in braces or a call
	Typed                      // Args[0].(Args[1])
	Mapping                    // Args[2] for Word in Args[0] if Args[1], in braces; Args[1] may be nil, and Args[2] a further Mapping
)

// Types, besides Name, Selector and Index.
const (
	DictType    Kind = iota + 30 // dict[Args[0]]Args[1]
	StructType                   // struct{Fields}
	PointerType                  // *Args[0]
	ArrayType                    // [Args[0]]Args[1]
	SliceType                    // []Args[0]
	OtherType                    // any other Go type, known by its Text
)

// A Field is a name with a type. The name is empty where a signature leaves it out.
type Field struct {
	Ident
	Type *Expr
}

// Limits on annotations, which keep every later stage quick.
const (
	MaxSize         = 256 << 10 // bytes in one block or directive
	MaxNesting      = 500       // height of an expression, a type or an update
	MaxConstantBits = 4096
	MaxExpansion    = 100_000 // nodes in a slice expression or an update, once it is spelt out
	MaxTypeSize     = 2000    // nodes in a type, once its names are spelt out
	MaxErrors       = 1000    // syntax errors in a package, after which its blocks are not read on
)

// String returns the expression as written, cut short for a message.
func (e *Expr) String() string { return Shorten(e.Text) }
