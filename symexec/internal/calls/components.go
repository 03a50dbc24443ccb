package calls

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/threads"
)

// lendComponents finds the caller's instance for each within of the callee, and starts one for each implements.
func (k *contractCall) lendComponents(st *exec.State) bool {
	for _, role := range k.contract.Roles {
		decl := k.World.Component(role.Component)
		args := k.Logic.EvalAll(role.Args, logic.Env{Scope: k.scope(st, nil, nil)})
		holder := -1
		if role.Starts && (k.Root.StartsFreely() || k.c.ByLibrary) {
			// Nothing checked calls this code, so it may start instances as unchecked code does.
		} else if role.Starts {
			k.steps.Complete(st, k.steps.Attempt(k.fr, st, role.Component, args, k.Here(k.fr)), nil, k.B.True)
		} else {
			holder = k.holderOf(st, role, args)
			if holder < 0 {
				k.Forbid(k.fr, st, finding.NoToken, fmt.Sprintf("%s runs within %s, whose token is not held here", k.name, decl.Name.Short()),
					finding.Note{Text: "call it from a function that implements the component, or that is within it too"})
				return false
			}
			k.requireSameInstance(st, role, st.Components[holder], args)
			k.callee.CheckAlone(st, role, holder)
		}
		k.holders, k.started = append(k.holders, holder), append(k.started, k.Logic.Start(decl, role.Alias, args))
	}
	k.checkOtherComponents(st)
	return true
}

// announceSteps tells the other goroutines of the steps that the callee may take.
func (k *contractCall) announceSteps(st *exec.State) {
	for i, holder := range k.holders {
		if decl := k.started[i].Decl; holder >= 0 {
			k.callee.AnnounceSteps(st, decl, k.mayPerform(decl))
		}
	}
}

func (k *contractCall) holderOf(st *exec.State, role *spec.Role, args []*term.Term) int {
	best, bestScore := -1, 0
	for i, inst := range st.Components {
		if inst.Decl.Name != role.Component || slices.Contains(k.holders, i) {
			continue
		}
		score := 1
		if slices.Equal(inst.Args, args) {
			score += 2
		}
		if inst.Alias == role.Alias {
			score++
		}
		if score > bestScore {
			best, bestScore = i, score
		}
	}
	return best
}

func (k *contractCall) requireSameInstance(st *exec.State, role *spec.Role, inst logic.Instance, args []*term.Term) {
	note := finding.Note{Span: role.Span, Text: "the contract is"}
	k.Ledger.Require(st.Path.Cond, proof.Obligation{Goal: inst.Held, Finding: k.Finding(k.fr, finding.NoToken,
		fmt.Sprintf("%s needs the token of %s, which may have been lost to a callee that panicked", k.name, inst.Decl.Name.Short()), note)})
	for i, arg := range args {
		k.Ledger.Require(st.Path.Cond, proof.Obligation{Goal: k.B.Eq(arg, inst.Args[i]), Shown: k.ShownParams, Finding: k.Finding(k.fr, finding.Precondition,
			fmt.Sprintf("%s needs the %s whose %s is %s, and this instance may have another",
				k.name, inst.Decl.Name.Short(), inst.Decl.Params[i].Name, role.Args[i].Text), note)})
	}
}

// mayPerform returns the clauses of a component by which the callee may step.
func (k *contractCall) mayPerform(decl *spec.Component) []*spec.Clause {
	ops, known := k.StepsOf(effects.ID(k.contract.Func))
	return slices.DeleteFunc(slices.Clone(decl.Clauses), func(clause *spec.Clause) bool {
		automatic := slices.ContainsFunc(k.started, func(inst logic.Instance) bool {
			return slices.ContainsFunc(logic.Clauses(inst.Decl, clause.Op), func(c *spec.Clause) bool { return c.Auto })
		})
		return known && !k.contract.Trusted && !ops[clause.Op] && !automatic
	})
}

// checkForeseen refuses a step through a library of which the root's callers would not know, as they go by mayPerform.
func (k *contractCall) checkForeseen(st *exec.State) {
	root, op := k.Root.Contract, k.contract.Performs.Op
	isLent := slices.ContainsFunc(root.Roles, catalog.IsPart) || catalog.UsesChunks(root.Requires)
	if !isLent || !k.Plan.Reach.Streams && len(k.Plan.Reach.Libraries) == 0 {
		return
	}
	if ops, known := k.StepsOf(effects.ID(root.Func)); known && !ops[op] {
		k.Unsupported(k.fr, st, op.Short()+" through a library, in a function that is called by its contract,",
			"pass the stream as a parameter, or remove the contract so that the function is checked in its caller's context")
	}
}

// checkOtherComponents refuses a callee whose operations should also step a component that it is not in.
func (k *contractCall) checkOtherComponents(st *exec.State) {
	lends := slices.ContainsFunc(k.holders, func(holder int) bool { return holder >= 0 })
	if !lends && !catalog.UsesChunks(k.contract.Requires) {
		return
	}
	for i, inst := range st.Components {
		if slices.Contains(k.holders, i) {
			continue
		}
		for _, clause := range k.mayPerform(inst.Decl) {
			allowed := catalog.UsesChunks(k.contract.Requires) || slices.ContainsFunc(k.started, func(own logic.Instance) bool {
				return len(logic.Clauses(own.Decl, clause.Op)) > 0
			})
			if allowed {
				k.Forbid(k.fr, st, finding.NotAllowed,
					fmt.Sprintf("%s may perform %s, which is a step of %s too", k.name, clause.Op.Short(), inst.Decl.Name.Short()),
					finding.Note{Span: k.contract.Span, Text: "add \"within " + inst.Decl.Name.Short() + "(...) as " + inst.Alias + "\" to its contract"})
				return
			}
		}
	}
}

// returnComponents forgets what the callee may have changed of the state. A performs changes it by its one step.
func (k *contractCall) returnComponents(st *exec.State) {
	defer k.Ledger.From(k.origin())()
	for i, holder := range k.holders {
		if decl := k.started[i].Decl; holder < 0 {
			k.started[i] = k.Logic.Later(k.started[i], decl.Clauses)
		} else if k.contract.Performs == nil {
			clauses := k.mayPerform(decl)
			if others, _ := threads.OthersSteps(st, decl); k.contract.Roles[i].Shared {
				clauses = append(clauses, others...)
			}
			later, known := k.Guarantee.Later(st.Components[holder], clauses)
			k.Assume(st, known)
			st.Components[holder] = later
		}
	}
	if k.mayAnswer() {
		k.steps.SetAnswered(st, k.M.Choice("answered"))
	}
}
