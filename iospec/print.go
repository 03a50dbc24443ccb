package iospec

import (
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Print returns each component of a package as the pred that it means, in a form that can be pasted into a block of
// that package. A comment above each gives the directives that stand for implements. It is "" if there is none.
func Print(world spec.World, path string) string { return printer.Components(world, path) }
