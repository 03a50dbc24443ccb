package gotype_test

import (
	"go/types"
	"slices"
	"testing"

	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
	"github.com/iglooverify/iglooverify/symexec/internal/parttest"
)

const declarations = `
type Bytes []byte
type Ref *Leaf
type Failure interface{ error; Code() int }
type Alias = Leaf

type Leaf struct{}
type Key struct{}
type Below struct{}
type Sealed struct{ below Below }
type Tree struct {
	next   *Tree
	leaves map[Key][]Leaf
	sealed Sealed
}
`

func TestNamedTypesCountAsWhatTheyAre(t *testing.T) {
	scope := parttest.Load(t, declarations).Pkg.Scope()
	named := func(name string) types.Type { return scope.Lookup(name).Type() }
	for question, right := range map[string]bool{
		"Ref is a pointer":         gotype.IsPointer(named("Ref")),
		"Bytes is no pointer":      !gotype.IsPointer(named("Bytes")),
		"Bytes is like one":        gotype.IsPointerLike(named("Bytes")),
		"an interface is not":      !gotype.IsPointerLike(named("Failure")),
		"Bytes holds bytes":        gotype.IsSliceOf(named("Bytes"), gotype.Byte),
		"Bytes holds no runes":     !gotype.IsSliceOf(named("Bytes"), gotype.Rune),
		"Failure is not error":     !gotype.IsError(named("Failure")),
		"Failure has both methods": slices.Equal(gotype.MethodNames(named("Failure")), []string{"Code", "Error"}),
	} {
		if !right {
			t.Errorf("want that %s", question)
		}
	}
}

func TestDeclaredInLeavesOutInterfacesAndAliases(t *testing.T) {
	var got []string
	for _, named := range gotype.DeclaredIn(parttest.Load(t, declarations).Pkg) {
		got = append(got, named.Obj().Name())
	}
	if want := []string{"Below", "Bytes", "Key", "Leaf", "Ref", "Sealed", "Tree"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEachPartVisitsOnceAndStopsWhereRefused(t *testing.T) {
	var got []string
	gotype.EachPart(parttest.Load(t, declarations).Pkg.Scope().Lookup("Tree").Type(), map[types.Type]bool{}, func(named *types.Named) bool {
		got = append(got, named.Obj().Name())
		return named.Obj().Name() != "Sealed"
	})
	if want := []string{"Tree", "Key", "Leaf", "Sealed"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
