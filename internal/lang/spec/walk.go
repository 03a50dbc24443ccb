package spec

import (
	"slices"
	"strings"
)

// Walk calls visit on e and on all its parts, parents first. e may be nil.
func (e *Expr) Walk(visit func(*Expr)) {
	if e == nil {
		return
	}
	visit(e)
	for _, arg := range e.Args {
		arg.Walk(visit)
	}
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

// String returns the expression as written.
func (e *Expr) String() string { return e.Text }
