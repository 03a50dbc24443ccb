package effects

import (
	"slices"
	"strings"
)

// shortName turns "(*bytes.Buffer).Len" into "Buffer.Len".
func shortName(id ID) string {
	name := strings.TrimLeft(string(id), "(*")[len(id.Package())+1:]
	return strings.Replace(withoutTypeArguments(name), ")", "", 1)
}

// applyRules amends a summary by the rules of the registry.
func (a *analysis) applyRules(d *draft) {
	a.amendGenerated(d)
	if len(a.rules) == 0 {
		return
	}
	name := shortName(d.ID)
	for _, r := range a.rules {
		if r.MatchesName(name) {
			d.apply(r.Edits...)
		}
	}
	if !slices.ContainsFunc(d.Params, func(p Param) bool { return p.Written }) {
		d.Writes = Cells{}
	}
	if d.doesIO {
		d.forgetCode()
	}
}

// forgetCode stops naming the code that a function makes. Where it does I/O anyway, the names only cost time.
func (d *draft) forgetCode() {
	returnsCode := false
	for v := range d.results.Variables() {
		returnsCode = returnsCode || !isError(v.Type()) && d.shapes.of(v.Type())&reachesCode != 0
	}
	d.MakesUnknown = (d.MakesUnknown || len(d.Makes) > 0) && (returnsCode || !d.MakesResults)
	d.Makes, d.MakesResults = nil, d.MakesResults && d.MakesUnknown
	for _, p := range d.Params {
		for i := range p.Callback {
			p.Callback[i].Passes = nil
		}
	}
}
