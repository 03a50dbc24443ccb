package standalone

import (
	"context"
	"go/ast"
	"go/parser"
	"go/token"

	"github.com/iglooverify/iglooverify/annotations"
	"github.com/iglooverify/iglooverify/internal/load"
	"github.com/iglooverify/iglooverify/internal/outcome"
	"github.com/iglooverify/iglooverify/internal/stdmodel"
)

// Run loads and checks the packages that config selects. All that goes wrong is in the outcome.
func Run(ctx context.Context, config load.Config, options Options) *outcome.Run {
	go stdmodel.Prepare() // while the go command lists the packages
	program, err := load.Load(ctx, config)
	if err != nil {
		return outcome.Failed(err)
	}
	leftOut := make(chan []string, 1)
	go func() {
		var names []string
		for _, name := range program.UnusedFiles(config) {
			if src, err := program.ReadFile(name); err == nil && isAnnotated(name, src) {
				names = append(names, name)
			}
		}
		leftOut <- names
	}()
	run := New().Check(ctx, program, options)
	run.LeftOut = <-leftOut
	options.Cache.Trim()
	return run
}

// isAnnotated is exact where annotations.Present, which a string can mislead, is quick.
func isAnnotated(name string, src []byte) bool {
	if !annotations.Present(src) {
		return false
	}
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, name, src, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return true
	}
	parsed, _ := annotations.Parse(fset, []*ast.File{file}, nil)
	return parsed.Annotated
}
