package exec

import (
	"go/types"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// IsOutside reports whether a function is part of the program's environment, so that a run may pick what it answers.
func (x *Run) IsOutside(function string) bool {
	contract, path := x.Contracts[function], effects.ID(function).Package()
	if contract == nil {
		return path != x.Pkg.Path() && !x.IsNearby(path)
	}
	takesSteps := len(contract.Roles) > 0 || catalog.UsesChunks(contract.Requires)
	return contract.Performs != nil || contract.Trusted && !takesSteps
}

// PickAnswer returns the pick of what a call answers, and a function that must be given the call's result.
func (x *Run) PickAnswer(st *State, name string, c *Call) (*proof.Pick, func(result *term.Term)) {
	results, pick := c.Results, &proof.Pick{When: st.Path.Cond, CallsBack: slices.ContainsFunc(c.Types, isFunc)}
	pick.Text = func(values []string, writes bool) string { return name + answerText(results, values, writes) }
	return pick, func(result *term.Term) {
		if x.Plan.Unroll == 0 || result == nil { // only a run lists its picks
			return
		}
		values := x.Unpack(result, results)
		for _, v := range values {
			shown := v.Term
			if memory.HasNil(v.Go) {
				shown = x.M.IsNil(v.Term)
			}
			pick.Values = append(pick.Values, shown)
		}
		pick.Values = append(pick.Values, result)
	}
}

func isFunc(t types.Type) bool {
	_, ok := memory.Under(t).(*types.Signature)
	return ok
}

// answerText words the results of a call. The value of one that may be nil says whether it is.
func answerText(results *types.Tuple, values []string, writes bool) string {
	var texts []string
	for i, text := range values[:min(len(values), results.Len())] {
		switch t := results.At(i).Type(); {
		case !memory.HasNil(t):
		case text == "true":
			text = "nil"
		case gotype.IsError(t) && text == "false":
			text = "an error"
		case text == "false":
			text = "non-nil"
		}
		texts = append(texts, text)
	}
	returns := " returns " + strings.Join(texts, ", ")
	switch {
	case len(texts) == 0:
		return " writes what the run goes on to read"
	case writes:
		return returns + ", and writes what the run goes on to read"
	}
	return returns
}

// NoteDecision records that the runs on a path have made a choice which their inputs do not settle.
func (x *Run) NoteDecision(path *term.Term, at source.Span, text string) {
	x.Ledger.Record(proof.Event{When: path, Span: at, Picked: true, Text: func([]string) string { return text }})
}
