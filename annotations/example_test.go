package annotations_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"log"

	"github.com/iglooverify/iglooverify/annotations"
)

func ExampleParse() {
	const src = `package p

//igloo:requires n > 0
//igloo:ensure result > n
func double(n int) int { return 2 * n }
`
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "p.go", src, parser.ParseComments)
	if err != nil {
		log.Fatal(err)
	}
	parsed, findings := annotations.Parse(fset, []*ast.File{file}, nil)
	contract := parsed.Contracts[0]
	fmt.Println(contract.Name, contract.Directives[0].Keyword, contract.Directives[0].Expr)
	for _, f := range findings {
		fmt.Printf("%s: %s: %s\n", f.Span, f.Code, f.Message)
	}
	// Output:
	// double requires n > 0
	// p.go:4:9: IG002: unknown directive ensure; did you mean ensures?
}

func ExamplePresent() {
	fmt.Println(annotations.Present([]byte("package p\n\n//igloo:entry\nfunc Run() {}\n")))
	fmt.Println(annotations.Present([]byte("package p\n\n// Run runs.\nfunc Run() {}\n")))
	// Output:
	// true
	// false
}
