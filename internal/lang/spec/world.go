package spec

import (
	"maps"
	"slices"
	"strings"
)

// BuiltinPath is the path, and the name, of the specification that comes with the tool.
const BuiltinPath = "igloo"

// Qualify returns the Name of a declaration of the package with that path.
func Qualify(path, name string) Name { return Name(path + "." + name) }

// Package returns the path of the package that declares n.
func (n Name) Package() string { return string(n[:max(0, strings.LastIndexByte(string(n), '.'))]) }

// Short returns n without its package.
func (n Name) Short() string { return string(n[strings.LastIndexByte(string(n), '.')+1:]) }

// A World holds, by path, the specifications of a package and of all annotated packages below it.
type World map[string]*Package

// Sorted returns the packages in the order of their paths.
func (w World) Sorted() []*Package {
	var packages []*Package
	for _, path := range slices.Sorted(maps.Keys(w)) {
		packages = append(packages, w[path])
	}
	return packages
}

// Op returns a declared operation.
func (w World) Op(n Name) *Operation { return w[n.Package()].Ops[n] }

// Component returns a declared component.
func (w World) Component(n Name) *Component { return w[n.Package()].Components[n] }

// Pred returns a declared predicate.
func (w World) Pred(n Name) *Pred { return w[n.Package()].Preds[n] }

// Sum returns a declared sum type.
func (w World) Sum(n Name) *SumType { return w[n.Package()].Sums[n] }

// Func returns a declared function.
func (w World) Func(n Name) *Func { return w[n.Package()].Funcs[n] }

// Variants returns the variants of a sum type or an option, and nil for any other type.
func (w World) Variants(t *Type) []Variant {
	switch {
	case t.Kind == Option:
		return []Variant{{Name: "None"}, {Name: "Some", Fields: []Var{{Name: "value", Type: t.Elem}}}}
	case t.Kind == Sum && w[t.Name.Package()] != nil:
		return w.Sum(t.Name).Variants
	}
	return nil
}
