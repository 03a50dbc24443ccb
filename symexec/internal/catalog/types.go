package catalog

import (
	"go/token"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Where a type is a component, its package proves each function by which other code can come to the component's operations.
// So such a function needs no token, though it has no contract that says so.

// RunsInType reports whether all operations of a function are steps of a type that its package declares to be a component.
func (c *Catalog) RunsInType(id effects.ID) bool {
	return slices.ContainsFunc(c.TypeContracts, func(declared *spec.TypeContract) bool {
		if IsMethodOf(id, declared) && IsExported(id) {
			return true
		}
		if id.Package() != spec.Name(declared.Func).Package() || NeedsToken(c.Contracts[string(id)]) {
			return false
		}
		ops, known := c.StepsOf(id)
		for op := range ops {
			known = known && (c.World.Op(op) == nil || c.HasClause(declared.Roles, op))
		}
		return known
	})
}

// HasClause reports whether the component of one of the roles has a clause for an operation.
func (c *Catalog) HasClause(roles []*spec.Role, op spec.Name) bool {
	return slices.ContainsFunc(roles, func(role *spec.Role) bool { return len(logic.Clauses(c.World.Component(role.Component), op)) > 0 })
}

// MayStep reports whether a call of a function may be, or lead to, a step of the component of one of the roles.
func (c *Catalog) MayStep(id effects.ID, roles []*spec.Role) bool {
	contract := c.Contracts[string(id)]
	if contract == nil {
		contract = c.Spellings[string(id)]
	}
	switch {
	case contract != nil && contract.Performs != nil:
		return c.HasClause(roles, contract.Performs.Op)
	case contract != nil && contract.Trusted:
		return NeedsToken(contract)
	case c.Effects.Lookup(id) == nil:
		return NeedsToken(contract)
	}
	ops, known := c.StepsOf(id)
	for op := range ops {
		if c.World.Op(op) != nil && c.HasClause(roles, op) {
			return true
		}
	}
	return !known
}

// IsMethodOf reports whether a function is a method of a type.
func IsMethodOf(id effects.ID, declared *spec.TypeContract) bool {
	return MethodName(id) != "" && strings.HasPrefix(strings.TrimLeft(string(id), "(*"), declared.Func+")")
}

// IsExported reports whether a function or a method has an exported name. A literal has none.
func IsExported(id effects.ID) bool {
	name := spec.Name(id).Short()
	return token.IsExported(name) && !strings.Contains(name, "$")
}
