package catalog

import (
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
)

// A handler that returns with no final status and no body has answered 200, so that return is a step.
// Whether it has answered is one more variable of its component. Loops and inference then treat it like the others.

// Answered names that variable. It is true only where the handler surely has answered.
const Answered = "#answered"

// trackAnswers adds the variable to each component that has a clause for the status.
func (c *Catalog) trackAnswers() {
	for path, pkg := range c.World {
		tracked := *pkg
		tracked.Components = maps.Clone(pkg.Components)
		for name, component := range pkg.Components {
			// A ready-made one allows that step wherever it can happen.
			if len(logic.Clauses(component, library.ResponseStatus)) > 0 && path != library.OperationsPath {
				longer := *component
				longer.State = append(slices.Clip(component.State), spec.Var{Name: Answered, Type: &spec.Type{Kind: spec.Bool}})
				longer.Init = append(slices.Clip(component.Init), nil)
				tracked.Components[name], c.World[path] = &longer, &tracked
			}
		}
	}
}
