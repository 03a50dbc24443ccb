package iospec

import (
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

const defaultAlias = "state"

// isState reports whether e, which is no variable, names the state of a component.
func (c *checker) isState(v *env, e *syntax.Expr) bool {
	return e.Kind == syntax.Name && v.context != inDeclaration && (e.Word.Name == defaultAlias || v.role(e.Word.Name) != nil)
}

// stateVariable resolves state.x.
func (c *checker) stateVariable(v *env, e *syntax.Expr) *spec.Expr {
	alias := e.Args[0].Word.Name
	var component *spec.Component
	switch role := v.role(alias); {
	case v.context == inRole || v.context == inOutputs || v.context == inInputs:
		return c.fail(finding.IllFormed, e, "%s cannot be read here: these arguments are values of the program", e)
	case role != nil && role.Component == "", role == nil && v.afterError:
		return c.hole(e)
	case role != nil:
		component = c.world.Component(role.Component)
	case len(v.roles) > 0:
		return c.fail(finding.UnknownName, e.Args[0], "the state is called %s here", v.roles[0].Alias)
	case v.stateless != "":
		return c.fail(finding.UnknownName, e.Args[0], "there is no state here: %s", v.stateless)
	default:
		component = c.componentWith(v, e)
		if component == nil {
			return c.hole(e)
		}
	}
	i := varIndex(component.State, e.Word.Name)
	switch {
	case i >= 0:
		x := c.indexed(e, spec.State, component.State[i].Type, alias, i)
		x.Decl = component.Name
		return x
	case varIndex(component.Params, e.Word.Name) >= 0:
		c.report(finding.UnknownName, c.span(e.Word.Range), "%s is a parameter of %s, not a part of its state; use the argument that is given for it",
			e.Word.Name, component.Name.Short())
	case !c.partial[component.Name]:
		c.unknown(e.Word, func() []string { return varNames(component.State) }, "%s has no state variable %s", component.Name.Short(), e.Word.Name)
	}
	return c.hole(e)
}

// componentWith finds the component that state.x means in a function that names none.
// Those of its parameters' locks come first, then those that the package's directives name, then all that it could name.
func (c *checker) componentWith(v *env, e *syntax.Expr) *spec.Component {
	inScope := slices.Collect(maps.Keys(c.out.Components))
	for _, pkg := range c.pkg.Imports() {
		if declared := c.world[pkg.Path()]; declared != nil {
			inScope = slices.AppendSeq(inScope, maps.Keys(declared.Components))
		}
	}
	var variables []string
	incomplete := len(c.broken) > 0
	for _, names := range [][]spec.Name{c.lockedBy(v.params), c.used, inScope} {
		var found []spec.Name
		for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
			state := c.world.Component(name).State
			variables, incomplete = append(variables, varNames(state)...), incomplete || c.partial[name]
			if varIndex(state, e.Word.Name) >= 0 {
				found = append(found, name)
			}
		}
		switch {
		case len(found) == 1:
			return c.world.Component(found[0])
		case len(found) > 1:
			c.fail(finding.UnknownName, e, "%s could belong to %s; add //igloo:within to the function to say which",
				e, strings.Join([]string{found[0].Short(), found[1].Short()}, " or "))
			return nil
		}
	}
	if !incomplete {
		c.unknown(e.Word, func() []string { return variables }, "no component in scope has a state variable %s", e.Word.Name)
	}
	return nil
}

// lockedBy returns the components that the locks of the parameters' structs are within.
func (c *checker) lockedBy(params []goVar) (components []spec.Name) {
	for _, param := range params {
		pointer, ok := types.Unalias(param.obj.Type()).(*types.Pointer)
		for _, lock := range c.out.Locks {
			for _, role := range lock.Roles {
				if ok && role.Component != "" && lock.Struct == spec.GoTypeName(pointer.Elem()) {
					components = append(components, role.Component)
				}
			}
		}
	}
	return components
}
