// Package spec holds typed specifications as plain data. Package iospec makes them, and every later stage reads them.
//
// A Package has declarations (operations, components, preds, funcs, systems), a Contract for each annotated function,
// and a Site for each directive inside a body. An operation's outputs go from the program to the environment, and its
// inputs come back. A component is a state machine whose clauses say which operations are allowed in which state.
//
// Nothing here points into go/types or go/ast, and declarations refer to each other by name.
// So a package's specification is a self-contained fact, which encoding/gob can carry.
// It is shared between goroutines, and is not changed once iospec has returned it.
package spec

import (
	"slices"
	"strings"
)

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

// Equal reports whether two types are the same.
func (t *Type) Equal(other *Type) bool {
	if t == nil || other == nil || t == other {
		return t == other
	}
	return t.Kind == other.Kind && t.Name == other.Name && t.Key.Equal(other.Key) && t.Elem.Equal(other.Elem) &&
		slices.EqualFunc(t.Fields, other.Fields, func(a, b Var) bool { return a.Name == b.Name && a.Type.Equal(b.Type) })
}

// Format writes t as in an annotation. name spells the sum types and the Go types in it.
func (t *Type) Format(name func(*Type) string) string {
	switch t.Kind {
	case Bool:
		return "bool"
	case Int:
		return "int"
	case String:
		return "string"
	case Place:
		return "place"
	case Set:
		return "set[" + t.Elem.Format(name) + "]"
	case Mset:
		return "mset[" + t.Elem.Format(name) + "]"
	case Seq:
		return "seq[" + t.Elem.Format(name) + "]"
	case Option:
		return "option[" + t.Elem.Format(name) + "]"
	case Dict:
		return "dict[" + t.Key.Format(name) + "]" + t.Elem.Format(name)
	case Struct:
		fields := make([]string, len(t.Fields))
		for i, field := range t.Fields {
			fields[i] = field.Name + " " + field.Type.Format(name)
		}
		return "struct{" + strings.Join(fields, "; ") + "}"
	}
	return name(t)
}

// String writes t with the full names of its sum types and Go types.
func (t *Type) String() string { return t.Format(func(t *Type) string { return string(t.Name) }) }

// ZeroText writes the zero value of t.
func (t *Type) ZeroText() string {
	switch t.Kind {
	case Bool:
		return "false"
	case Int:
		return "0"
	case String:
		return `""`
	case Option:
		return "None"
	}
	return "{}"
}
