package catalog

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// StepAt names the operation in which a chain of calls ends.
func (c *Catalog) StepAt(chain []effects.Call) string {
	if contract := c.Contracts[string(chain[len(chain)-1].Callee)]; contract != nil && contract.Performs != nil {
		return contract.Performs.Op.Short()
	}
	return "operations"
}

// ChainFromTrusted returns the calls by which code outside the standard library takes a step that is sought.
// A ghost step has no contract.
func (c *Catalog) ChainFromTrusted(from effects.ID, sought func(*spec.Contract) bool) []effects.Call {
	if !c.HasOps || c.Effects.Std(from) {
		return nil
	}
	return c.Effects.Search(from, func(caller *effects.Summary, call effects.Call, quiet bool) effects.Step {
		contract := c.Contracts[string(call.Callee)]
		isEscapedMethod := call.Kind >= effects.Escaped && strings.HasPrefix(string(call.Callee), "(") && !strings.Contains(string(call.Callee), "$")
		switch {
		case call.Callee == "" || call.Callee == from || call.Kind == effects.Contracted || isEscapedMethod:
			return effects.Skip
		case c.Externs[contract] && (quiet || call.Kind != effects.Plain || call.Invoke && call.Method == ""):
			return effects.Skip
		case (NeedsToken(contract) || IsUnverified(contract) || contract == nil && c.Ghosts[string(call.Callee)] != nil) && sought(contract):
			return effects.Found
		case VouchedFor(contract) || NeedsToken(contract) || c.Effects.Std(call.Callee):
			return effects.Skip
		}
		return effects.Descend
	})
}

// IsOtherStep reports whether a call with the contract other is a step that a trusted contract leaves out.
func (c *Catalog) IsOtherStep(trusted, other *spec.Contract) bool {
	switch {
	case IsSameStep(trusted, other) || c.Externs[trusted] && c.Externs[other]: // a library's functions call each other
		return false
	case trusted.Performs == nil && NeedsToken(trusted): // its contract says what the steps of its components come to
		return other != nil && other.Performs != nil && !UsesChunks(trusted.Requires) && !slices.ContainsFunc(trusted.Roles, func(role *spec.Role) bool {
			return len(logic.Clauses(c.World.Component(role.Component), other.Performs.Op)) > 0
		})
	case trusted.Performs != nil && c.ReadyMade[other]: // every wrapper consists of such calls
		return c.observedTogether(trusted.Performs.Op, other.Performs.Op)
	}
	return true
}

// observedTogether reports whether one run may have to account for both operations.
func (c *Catalog) observedTogether(first, second spec.Name) bool {
	var groups []map[spec.Name]bool
	add := func(components ...spec.Name) {
		ops := map[spec.Name]bool{}
		for _, name := range components {
			for _, clause := range c.World.Component(name).Clauses {
				ops[clause.Op] = true
			}
		}
		groups = append(groups, ops)
	}
	permitted := map[spec.Name]bool{}
	note := func(e *spec.Expr) { permitted[e.Decl] = true }
	for _, pkg := range c.World {
		for name := range pkg.Components {
			add(name)
		}
		for _, pred := range pkg.Preds {
			pred.Body.Walk(note)
		}
		for _, contract := range pkg.Contracts {
			var components []spec.Name
			for _, role := range contract.Roles {
				components = append(components, role.Component)
			}
			add(components...)
			for _, e := range contract.Requires {
				e.Walk(note)
			}
		}
	}
	return slices.ContainsFunc(append(groups, permitted), func(ops map[spec.Name]bool) bool { return ops[first] && ops[second] })
}
