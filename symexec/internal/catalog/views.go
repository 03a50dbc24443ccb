package catalog

import (
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
)

// A View is what a root's own contract changes in the catalog. All other code is checked with the zero one.
type View struct {
	Observes   bool   // it has an observe
	Alone      bool   // it has only ready-made rules, so the runs of the user's components below it are plain code
	Components string // the ready-made ones that it is in, whose operations are on for it alone
}

// ViewOf returns the view of a root with some contract.
func ViewOf(contract *spec.Contract) View {
	var names []string
	for _, role := range contract.Roles {
		if role.IsReadyMade() {
			names = append(names, string(role.Component))
		}
	}
	slices.Sort(names)
	return View{Observes: contract.Observe != nil, Alone: contract.IsSelfContained(), Components: strings.Join(slices.Compact(names), " ")}
}

// String returns what ViewNamed takes.
func (v View) String() string {
	return strconv.FormatBool(v.Observes) + " " + strconv.FormatBool(v.Alone) + " " + v.Components
}

// ViewNamed returns the view that has some String.
func ViewNamed(name string) View {
	parts := strings.SplitN(name, " ", 3)
	return View{parts[0] == "true", parts[1] == "true", parts[2]}
}

// hides reports whether callers go by a function's body, as if it had no contract.
func (v View) hides(contract *spec.Contract, pkg *spec.Package) bool {
	hasSites := slices.ContainsFunc(pkg.Sites, func(site *spec.Site) bool { return site.Owner() == contract.Func })
	onlyStarts := contract.Entry && len(contract.Requires) == 0 && !slices.ContainsFunc(contract.Roles, IsPart)
	return contract.IsSelfContained() || v.Alone && onlyStarts && !hasSites
}

// operations returns those that the view's components have clauses for.
func (v View) operations() map[spec.Name]bool {
	ops := map[spec.Name]bool{}
	for name := range strings.FieldsSeq(v.Components) {
		for _, clause := range library.Operations().Components[spec.Name(name)].Clauses {
			ops[clause.Op] = true
		}
	}
	return ops
}

// IsProvedWithout reports whether the proof of a checked function took some of this view's operations for plain I/O.
func (c *Catalog) IsProvedWithout(contract *spec.Contract) bool {
	if c.View.Components == "" || contract == nil || contract.Trusted {
		return false
	}
	known := strings.Fields(ViewOf(contract).Components)
	return slices.ContainsFunc(strings.Fields(c.View.Components), func(name string) bool { return !slices.Contains(known, name) })
}

// UnseenOperation returns an operation of this view alone that such a function may perform, or "".
func (c *Catalog) UnseenOperation(contract *spec.Contract) spec.Name {
	if !c.IsProvedWithout(contract) {
		return ""
	}
	id := effects.ID(contract.Func)
	summary := c.Effects.Lookup(id)
	if summary == nil { // a method of an interface, which may be any code
		return library.Operations().Components[spec.Name(strings.Fields(c.View.Components)[0])].Clauses[0].Op
	}
	isUnseen := func(extern *spec.Contract) bool { return c.OnlyInView[extern] && extern.Performs != nil }
	for _, param := range summary.Params {
		for _, callback := range param.Callback {
			if extern := c.OpMethod(callback.Method); isUnseen(extern) {
				return extern.Performs.Op
			}
		}
	}
	var unseen *spec.Contract
	c.Effects.Search(id, func(caller *effects.Summary, call effects.Call, quiet bool) effects.Step {
		switch callee := c.Contracts[string(call.Callee)]; {
		case call.Callee == "" && isUnseen(c.OpMethod(call.Method)):
			unseen = c.OpMethod(call.Method)
		case isUnseen(callee) && !quiet:
			unseen = callee
		case c.IsProvedWithout(callee):
			return effects.Descend
		case callee == nil && c.StepTowardsOp(caller, call, quiet) == effects.Descend:
			return effects.Descend
		default:
			return effects.Skip
		}
		return effects.Found
	})
	if unseen == nil {
		return ""
	}
	return unseen.Performs.Op
}
