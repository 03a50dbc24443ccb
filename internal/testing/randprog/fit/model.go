package fit

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gen"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/monitor"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
)

// model fits the last guard of a random component: that its terms have, or do not all have, the values
// that the monitor finds at the end of a run.
func model(d gen.Draft, runs []env.Run, wrong bool, rng *rand.Rand) (gosrc.Program, error) {
	with := func(guard string) gosrc.Program {
		return gosrc.Program{Spec: strings.Replace(d.Spec, gen.Verdict, guard, 1), Code: d.Code}
	}
	runs = slices.DeleteFunc(slices.Clone(runs), func(r env.Run) bool {
		return len(r.Events) == 0 || r.Events[len(r.Events)-1].Op != "Note"
	})
	m, err := monitor.New(with("true"))
	if err != nil || len(runs) == 0 {
		return with("true"), err
	}
	run := runs[rng.IntN(len(runs))]
	values, err := m.Final(run, d.Terms)
	if values == nil {
		return with("true"), err
	}
	var facts []string
	for i, term := range d.Terms {
		facts = append(facts, fmt.Sprintf("%s == %v", term, values[i]))
	}
	all := "(" + strings.Join(facts, " &&\n\t\t") + ")"
	if wrong {
		all = "!" + all
	}
	return with(arguments(run) + " ==> " + all), nil
}
