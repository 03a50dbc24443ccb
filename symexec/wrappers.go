package symexec

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// The body of a performs or trusted function is believed to perform no other operation. Where its own code shows
// that it does, that belief is false. What it does through the standard library, as by fmt.Fprintf, stays trusted.

// checkTrustedBody reports an operation in a trusted body that the contract does not stand for.
func (p *program) checkTrustedBody(id effects.ID, contract *spec.Contract, at source.Span) []finding.Finding {
	provable := !p.externs[contract] && p.ownContract(id) == contract
	chain := p.chainFromTrusted(id, func(other *spec.Contract) bool {
		return p.isOtherStep(contract, other) || !provable && isSameStep(contract, other) && !p.externs[other]
	})
	if chain == nil {
		return nil
	}
	notes := p.chainNotes(id, chain)
	if p.ownFunc(id) != nil {
		at = chain[0].Span
	}
	return []finding.Finding{{
		Code: finding.HiddenOp, Span: at, Func: string(id),
		Message: fmt.Sprintf("the body of %s is trusted to perform no other operation, but it performs %s", p.nameIn(string(id)), p.stepAt(chain)),
		Notes:   append(notes, finding.Note{Text: "move that call to checked code, or remove the directive so that the body is checked"}),
	}}
}

// stepAt names the operation in which a chain of calls ends.
func (c *catalog) stepAt(chain []effects.Call) string {
	if contract := c.contracts[string(chain[len(chain)-1].Callee)]; contract != nil && contract.Performs != nil {
		return contract.Performs.Op.Short()
	}
	return "operations"
}

// chainFromTrusted returns the calls by which code outside the standard library takes a step that is sought.
// A ghost step has no contract.
func (c *catalog) chainFromTrusted(from effects.ID, sought func(*spec.Contract) bool) []effects.Call {
	if !c.hasOps || c.index.Std(from) {
		return nil
	}
	return c.index.Search(from, func(caller *effects.Summary, call effects.Call, quiet bool) effects.Step {
		contract := c.contracts[string(call.Callee)]
		isEscapedMethod := call.Kind >= effects.Escaped && strings.HasPrefix(string(call.Callee), "(") && !strings.Contains(string(call.Callee), "$")
		switch {
		case call.Callee == "" || call.Callee == from || call.Kind == effects.Contracted || isEscapedMethod:
			return effects.Skip
		case c.externs[contract] && (quiet || call.Kind != effects.Plain || call.Invoke && call.Method == ""):
			return effects.Skip
		case (needsToken(contract) || contract == nil && c.ghosts[string(call.Callee)] != nil) && sought(contract):
			return effects.Found
		case vouchedFor(contract) || needsToken(contract) || c.index.Std(call.Callee):
			return effects.Skip
		}
		return effects.Descend
	})
}

func isSameStep(trusted, other *spec.Contract) bool {
	return trusted.Performs != nil && other != nil && other.Performs != nil && other.Performs.Op == trusted.Performs.Op
}

// isOtherStep reports whether a call with the contract other is a step that a trusted contract leaves out.
func (c *catalog) isOtherStep(trusted, other *spec.Contract) bool {
	switch {
	case isSameStep(trusted, other) || c.externs[trusted] && c.externs[other]: // a library's functions call each other
		return false
	case trusted.Performs == nil && needsToken(trusted): // its contract says what the steps of its components come to
		return other != nil && other.Performs != nil && !usesChunks(trusted.Requires) && !slices.ContainsFunc(trusted.Roles, func(role *spec.Role) bool {
			return len(logic.Clauses(c.world.Component(role.Component), other.Performs.Op)) > 0
		})
	case trusted.Performs != nil && c.readyMade[other]: // every wrapper consists of such calls
		return c.observedTogether(trusted.Performs.Op, other.Performs.Op)
	}
	return true
}

// observedTogether reports whether one run may have to account for both operations.
func (c *catalog) observedTogether(first, second spec.Name) bool {
	var groups []map[spec.Name]bool
	add := func(components ...spec.Name) {
		ops := map[spec.Name]bool{}
		for _, name := range components {
			for _, clause := range c.world.Component(name).Clauses {
				ops[clause.Op] = true
			}
		}
		groups = append(groups, ops)
	}
	permitted := map[spec.Name]bool{}
	note := func(e *spec.Expr) { permitted[e.Decl] = true }
	for _, pkg := range c.world {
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

// wrapperRoots returns the performs functions that call another one for the same operation.
// Each is proved to perform it once, with its own outputs and inputs.
func (p *program) wrapperRoots() (roots []*root) {
	for _, name := range slices.Sorted(maps.Keys(p.own.Contracts)) {
		contract, fn := p.own.Contracts[name], p.ownFunc(effects.ID(name))
		if contract.Performs == nil || fn == nil {
			continue
		}
		chain := p.chainFromTrusted(effects.ID(name), func(other *spec.Contract) bool { return isSameStep(contract, other) })
		if chain == nil {
			continue
		}
		step := *contract
		step.Ensures = nil
		roots = append(roots, &root{
			fn: fn, name: name, span: contract.Span, contract: chunks.ContractOf(&step, p.World.Op(contract.Performs.Op)), wraps: true,
			reason: finding.Note{Span: contract.Performs.Span, Text: p.nameIn(name) + " calls another function for its operation, so its body must perform just what is written"},
		})
	}
	return roots
}

// checkTrustedCallbacks reports the operations of the methods that a trusted body calls on its arguments.
func (a *application) checkTrustedCallbacks(summary *effects.Summary, args []argument, contract *spec.Contract) {
	isStep := func(other *spec.Contract) bool { return a.isOtherStep(contract, other) }
	for i, param := range summary.Params {
		for _, callback := range param.Callback {
			if callback.Method == "" || !a.hasOps {
				continue
			}
			view := memory.View{Nested: callback.Reflect, Direct: callback.Direct}
			for _, target := range a.explore(view, args[i]).Targets {
				id := a.methodIDs(a.plan.regions.Code(target.Code))[callback.Method]
				own := a.contracts[string(id)]
				if id == "" || a.index.Std(id) || !(needsToken(own) && isStep(own)) && (own != nil || a.chainFromTrusted(id, isStep) == nil) {
					continue
				}
				a.forbid(a.fr, a.st, finding.HiddenOp,
					fmt.Sprintf("%s is trusted to perform no other operation, but it may call %s, which does", a.nameIn(contract.Func), a.nameIn(string(id))),
					finding.Note{Text: "call that method from checked code, or remove the directive so that the body is checked"})
			}
		}
	}
}
