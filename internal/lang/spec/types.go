// Package spec holds typed specifications as plain data.
//
// Nothing here points into go/types or go/ast, and declarations refer to each other by name.
// So a package's specification is a self-contained fact, which encoding/gob can carry.
package spec

// A Name is a declaration's package path, a dot, and its name: "example.com/m/ring.Send".
type Name string

// A Kind is the outermost form of a type.
type Kind uint8

// The kinds of type.
const (
	Bool Kind = iota + 1
	Int
	String
	Place
	Set    // Elem
	Mset   // Elem
	Seq    // Elem
	Dict   // Key, Elem
	Option // Elem; the variants are None and Some(value), in that order
	Struct // Fields
	Sum    // Name, a key of Package.Sums
	Go     // Name, from GoTypeName
)

// A Type is the type of an expression. Go's integers, strings and booleans have the kinds Int, String and Bool.
type Type struct {
	Kind   Kind
	Name   Name
	Key    *Type
	Elem   *Type
	Fields []Var
}

// A Var is a name with a type: a parameter, a field or a binder.
type Var struct {
	Name string
	Type *Type
}

// A SumType is a declared sum type. It may be recursive, but not through its first variant, the zero value.
type SumType struct {
	Name     Name
	Variants []Variant
}

// A Variant is one alternative of a sum type.
type Variant struct {
	Name   string
	Fields []Var
}
