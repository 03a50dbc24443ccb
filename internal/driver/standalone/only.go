package standalone

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

// markPartial records that the run checked only the functions of one name. If it checked none, that is an error:
// a run with no findings would otherwise pass for a proof.
func markPartial(run *outcome.Run, name string) {
	run.Only = name
	if run.ExitStatus() == outcome.ExitUnchecked {
		return // some contracts may be unknown
	}
	why := ""
	var candidates []string
	for _, pkg := range run.Packages {
		if len(pkg.Report.Proofs) > 0 {
			return
		}
		if pkg.Spec == nil {
			continue
		}
		switch contract := check.FindFunc(pkg.Spec, name); {
		case contract == nil:
		case pkg.Assumed:
			why = printer.ShortName(contract.Func) + " is outside the patterns; add " + pkg.Path
		case !contract.Trusted && len(pkg.Report.Findings) > 0:
			return // they say what kept it from being checked
		default:
			why = printer.ShortName(contract.Func) + " is trusted or has no body, so there is nothing to check"
		}
		for _, contract := range pkg.Spec.AllContracts() {
			if !contract.Trusted && !pkg.Assumed {
				candidates = append(candidates, check.LocalName(pkg.Spec, contract.Func))
			}
		}
	}
	if why == "" {
		why = "no annotated function of these packages has that name" + suggestion(name, candidates)
	}
	run.Errors = append(run.Errors, outcome.Error{Message: fmt.Sprintf("-func=%s: %s", name, why)})
}

func suggestion(name string, candidates []string) string {
	if near := syntax.Nearest(name, candidates); near != "" {
		return "; did you mean " + near + "?"
	}
	if len(candidates) == 0 {
		return ""
	}
	slices.Sort(candidates)
	return "; choose among " + outcome.FirstFew(slices.Compact(candidates))
}
