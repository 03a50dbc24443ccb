package iospec

import (
	"go/types"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

var (
	boolType   = &spec.Type{Kind: spec.Bool}
	intType    = &spec.Type{Kind: spec.Int}
	stringType = &spec.Type{Kind: spec.String}
	placeType  = &spec.Type{Kind: spec.Place}
)

// fromGo returns the type that a value of a Go type has in an annotation, and remembers where it came from.
func (c *checker) fromGo(t types.Type) *spec.Type {
	result := &spec.Type{Kind: scalarKind(t)}
	if result.Kind == spec.Go {
		result.Name = spec.GoTypeName(t)
	}
	if result.Kind == spec.Go && spec.HasFewValues(t) {
		c.noteNarrow(result)
	}
	c.goTypes[result] = t
	return result
}

// noteNarrow records a Go type that may have few values, such as struct{ ok bool }. The logic takes an opaque type
// to have infinitely many, so a quantifier over this one needs care.
func (c *checker) noteNarrow(t *spec.Type) {
	if c.out.Narrow == nil {
		c.out.Narrow = map[spec.Name]bool{}
	}
	c.out.Narrow[t.Name] = true
}

// scalarKind returns Int, String or Bool if all values of a Go type are of that kind, and otherwise Go.
func scalarKind(t types.Type) spec.Kind {
	kind := spec.Go
	for i, term := range underlyingTypes(t) {
		basic, ok := term.(*types.Basic)
		next := spec.Go
		switch {
		case !ok:
		case basic.Info()&types.IsInteger != 0:
			next = spec.Int
		case basic.Info()&types.IsString != 0:
			next = spec.String
		case basic.Info()&types.IsBoolean != 0:
			next = spec.Bool
		}
		if i > 0 && next != kind {
			return spec.Go
		}
		kind = next
	}
	return kind
}

// underlyingTypes returns a type's underlying type, or all that a type parameter's constraint mentions.
func underlyingTypes(t types.Type) []types.Type {
	if _, ok := types.Unalias(t).(*types.TypeParam); !ok {
		return []types.Type{t.Underlying()}
	}
	return constraintTerms(t.Underlying())
}

// constraintTerms returns nil for a constraint that allows types of every form.
func constraintTerms(t types.Type) (terms []types.Type) {
	switch t := t.Underlying().(type) {
	case *types.Interface:
		for embedded := range t.EmbeddedTypes() {
			terms = append(terms, constraintTerms(embedded)...)
		}
	case *types.Union:
		for term := range t.Terms() {
			more := constraintTerms(term.Type())
			if more == nil {
				return nil
			}
			terms = append(terms, more...)
		}
	default:
		terms = []types.Type{t}
	}
	return terms
}

// goType returns the Go type behind t, or nil. One from another package's specification is found by its name.
func (c *checker) goType(t *spec.Type) types.Type {
	known, ok := c.goTypes[t]
	if !ok && t.Kind == spec.Go {
		known = c.goTypeNamed(t.Name)
		c.goTypes[t] = known
	}
	return known
}

func (c *checker) goTypeNamed(name spec.Name) types.Type {
	if elem, ok := strings.CutPrefix(string(name), "*"); ok {
		if t := c.goTypeNamed(spec.Name(elem)); t != nil {
			return types.NewPointer(t)
		}
		return nil
	}
	if name == "interface{}" {
		name = "any"
	}
	scope := types.Universe
	if path := name.Package(); path != "" {
		pkg := findPackage(c.pkg, path, map[*types.Package]bool{})
		if pkg == nil {
			return nil
		}
		scope = pkg.Scope()
	}
	if obj, ok := scope.Lookup(name.Short()).(*types.TypeName); ok {
		return obj.Type()
	}
	return nil
}

func findPackage(from *types.Package, path string, seen map[*types.Package]bool) *types.Package {
	if from.Path() == path {
		return from
	}
	seen[from] = true
	for _, below := range from.Imports() {
		if !seen[below] {
			if found := findPackage(below, path, seen); found != nil {
				return found
			}
		}
	}
	return nil
}

// coreType returns the underlying Go type of an opaque type, or nil if it has none, or several as a type parameter may.
func (c *checker) coreType(t *spec.Type) types.Type {
	if t.Kind != spec.Go || c.goType(t) == nil {
		return nil
	}
	terms := underlyingTypes(c.goType(t))
	for _, term := range terms {
		if !types.Identical(term, terms[0]) {
			return nil
		}
	}
	if len(terms) == 0 {
		return nil
	}
	return terms[0]
}

func (c *checker) isInterface(t *spec.Type) bool {
	_, ok := c.coreType(t).(*types.Interface)
	return ok
}

func (c *checker) hasNil(t *spec.Type) bool {
	if t.Kind != spec.Go {
		return false
	}
	if known := c.goType(t); known != nil {
		return types.AssignableTo(types.Typ[types.UntypedNil], known)
	}
	return strings.HasPrefix(string(t.Name), "*") || strings.HasPrefix(string(t.Name), "chan ")
}

// elements returns the element type of a Go slice or array, or nil.
func (c *checker) elements(t *spec.Type) types.Type {
	switch shape := c.coreType(t).(type) {
	case *types.Slice:
		return shape.Elem()
	case *types.Array:
		return shape.Elem()
	}
	return nil
}

func isByte(t types.Type) bool {
	return t != nil && types.Identical(t.Underlying(), types.Typ[types.Byte])
}

// typeString spells a type for a message.
func (c *checker) typeString(t *spec.Type) string {
	return printer.Type(t, c.pkg.Path(), func(name spec.Name) bool { return c.out.Types[name] != nil }, printer.PackageName)
}
