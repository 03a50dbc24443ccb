package logic

import (
	"go/types"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Sort returns the sort of a type's values. A Go value is boxed, so it is opaque and has ==.
func (l *Logic) Sort(t *spec.Type) *term.Sort {
	if l.sorts[t] == nil {
		l.sorts[t] = l.newSort(t)
	}
	return l.sorts[t]
}

func (l *Logic) newSort(t *spec.Type) *term.Sort {
	b := l.b
	switch t.Kind {
	case spec.Bool:
		return b.BoolSort
	case spec.Int:
		return b.IntSort
	case spec.String:
		return b.StringSort
	case spec.Place:
		return b.OpaqueSort("place")
	case spec.Set:
		return b.MapSort(l.Sort(t.Elem), b.BoolSort)
	case spec.Mset:
		return b.MapSort(l.Sort(t.Elem), b.IntSort)
	case spec.Seq:
		return b.SeqSort(l.Sort(t.Elem))
	case spec.Dict:
		return b.MapSort(l.Sort(t.Key), l.Sort(optionOf(t.Elem)))
	case spec.Go:
		return l.M.Any
	}
	return b.DataSort(typeName(t), func(*term.Sort) []term.Variant {
		var variants []term.Variant
		for _, variant := range l.Variants(t) {
			fields := make([]term.Field, len(variant.Fields))
			for i, field := range variant.Fields {
				fields[i] = term.Field{Name: field.Name, Sort: l.Sort(field.Type)}
			}
			variants = append(variants, term.Variant{Name: variant.Name, Fields: fields})
		}
		return variants
	})
}

func optionOf(elem *spec.Type) *spec.Type { return &spec.Type{Kind: spec.Option, Elem: elem} }

func typeName(t *spec.Type) string {
	if t == nil {
		return ""
	}
	parts := []string{string(rune('a' + t.Kind)), string(t.Name), typeName(t.Key), typeName(t.Elem)}
	if t.Kind == spec.Go { // all share a sort, so a generic contract fits each instance
		parts = parts[:1]
	}
	for _, field := range t.Fields {
		parts = append(parts, field.Name, typeName(field.Type))
	}
	return "(" + strings.Join(parts, " ") + ")"
}

// Variants returns the alternatives of a sum type or an option, or the one of a struct.
func (l *Logic) Variants(t *spec.Type) []spec.Variant {
	switch t.Kind {
	case spec.Option:
		return []spec.Variant{{Name: "None"}, {Name: "Some", Fields: []spec.Var{{Name: "value", Type: t.Elem}}}}
	case spec.Sum:
		return l.World.Sum(t.Name).Variants
	}
	return []spec.Variant{{Fields: t.Fields}}
}

// Zero returns a type's zero value.
func (l *Logic) Zero(t *spec.Type) *term.Term {
	b, sort := l.b, l.Sort(t)
	switch t.Kind {
	case spec.Bool:
		return b.False
	case spec.Int:
		return b.Int(0)
	case spec.String, spec.Seq:
		return b.Seq(sort)
	case spec.Set:
		return b.ConstMap(sort, b.False)
	case spec.Mset:
		return b.ConstMap(sort, b.Int(0))
	case spec.Dict:
		return b.ConstMap(sort, b.Make(sort.Elem, 0))
	case spec.Go, spec.Place:
		return l.opaqueZero(t)
	}
	var fields []*term.Term
	for _, field := range l.Variants(t)[0].Fields {
		fields = append(fields, l.Zero(field.Type))
	}
	return b.Make(sort, 0, fields...)
}

func (l *Logic) opaqueZero(t *spec.Type) *term.Term {
	if l.zeros[t.Name] == nil {
		if goType := l.findGoType(string(t.Name)); goType != nil {
			l.zeros[t.Name] = l.box(Value{l.M.Zero(goType), goType})
		} else {
			l.zeros[t.Name] = l.b.App(l.M.Timeless(l.b.NewFunc("zero", nil, l.Sort(t))))
		}
	}
	return l.zeros[t.Name]
}

// findGoType resolves the names of declared types, and of pointers and arrays of them. Other types get a zero that is only itself.
func (l *Logic) findGoType(name string) types.Type {
	if elem, ok := strings.CutPrefix(name, "*"); ok {
		if t := l.findGoType(elem); t != nil {
			return types.NewPointer(t)
		}
		return nil
	}
	if strings.HasPrefix(name, "[") {
		return l.findArrayType(name)
	}
	if name == "interface{}" {
		name = "any"
	}
	scope := types.Universe
	if path := spec.Name(name).Package(); path != "" {
		pkg := FindPackage(l.pkg, path)
		if pkg == nil {
			return nil
		}
		scope, name = pkg.Scope(), spec.Name(name).Short()
	}
	if object, ok := scope.Lookup(name).(*types.TypeName); ok {
		return object.Type()
	}
	return nil
}

// FindPackage returns the package of a path among from and all that it imports, or nil.
func FindPackage(from *types.Package, path string) *types.Package {
	seen := map[*types.Package]bool{}
	for work := []*types.Package{from}; len(work) > 0; work = work[1:] {
		if pkg := work[0]; pkg.Path() == path {
			return pkg
		} else if !seen[pkg] {
			seen[pkg] = true
			work = append(work, pkg.Imports()...)
		}
	}
	return nil
}

// Unknowns returns a new unknown value for each of vars.
func (l *Logic) Unknowns(vars []spec.Var) []*term.Term {
	values := make([]*term.Term, len(vars))
	for i, v := range vars {
		values[i] = l.Unknown(v.Name, v.Type)
	}
	return values
}

// Unknown returns a new unknown value of a type.
func (l *Logic) Unknown(name string, t *spec.Type) *term.Term {
	value := l.M.Symbol(name, l.Sort(t))
	in, _ := l.inType(value, t, nil)
	l.M.Note(in)
	if t.Kind == spec.Mset {
		key := l.b.Var("k", value.Sort.Key)
		l.M.Note(l.b.Forall([]*term.Term{key}, l.b.LessEq(l.b.Int(0), l.b.Select(value, key))))
	}
	return value
}
