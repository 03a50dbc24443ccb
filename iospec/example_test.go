package iospec_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"log"

	"github.com/iglooverify/iglooverify/annotations"
	"github.com/iglooverify/iglooverify/iospec"
)

// byPath makes the argument world. Another module cannot name its type, but can assign this map to it.
func byPath[P any](path string, specification P) map[string]P {
	return map[string]P{path: specification}
}

// This types a component, and prints the predicate that it means.
func Example() {
	const src = `package p

/*igloo
op Put(v int)

component Rising() {
	var last int

	on Put(v) if v > last { last = v }
}
*/
`
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "p.go", src, parser.ParseComments)
	if err != nil {
		log.Fatal(err)
	}
	files := []*ast.File{file}
	info := &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{},
		Uses: map[*ast.Ident]types.Object{}, Scopes: map[ast.Node]*types.Scope{},
	}
	pkg, err := new(types.Config).Check("p", fset, files, info)
	if err != nil {
		log.Fatal(err)
	}

	parsed, syntaxErrors := annotations.Parse(fset, files, nil)
	specification, typeErrors := iospec.Check(fset, pkg, info, parsed, nil)
	if specification.Malformed {
		log.Fatal(syntaxErrors, typeErrors)
	}
	fmt.Print(iospec.Print(byPath("p", specification), "p"))
	// Output:
	// // RisingSpec is the component Rising at the place t. In place of implements, write:
	// //
	// //	//igloo:entry
	// //	//igloo:requires token(?t) && RisingSpec(t, 0)
	// pred RisingSpec(t place, last int) =
	// 	(forall v int ::
	// 		last < v ? (Put(t, v, ?u) && RisingSpec(u, v)) :
	// 		true)
}
