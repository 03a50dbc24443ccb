package effects

import (
	"go/token"
	"path"
	"slices"
	"strings"
)

// A rule corrects the summaries of some functions of the standard library.
//
// Packages and names are lists of patterns. "a/..." is a package and all below it. A name is "Func" or "Type.Method",
// with the wildcards of path.Match, and "**" is both. A wildcard stands for an unexported function or a literal only
// where the pattern spells out a lower-case initial or a "$". Later rules edit what earlier ones leave.
type rule struct {
	packages, names []string
	edits           []edit
}

type edit func(*draft)

func on(packages, names string, edits ...edit) rule {
	return rule{strings.Fields(packages), strings.Fields(names), edits}
}

func matchesPackage(patterns []string, pkg string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		root, tree := strings.CutSuffix(pattern, "/...")
		return pattern == "..." || pkg == root || tree && strings.HasPrefix(pkg, root+"/")
	})
}

func rulesFor(pkg string) []rule {
	return slices.DeleteFunc(stdRules(), func(r rule) bool { return !matchesPackage(r.packages, pkg) })
}

// shortName turns "(*bytes.Buffer).Len" into "Buffer.Len".
func shortName(id ID) string {
	name := strings.TrimLeft(string(id), "(*")[len(id.Package())+1:]
	return strings.Replace(withoutTypeArguments(name), ")", "", 1)
}

func matchesName(pattern, name string) bool {
	typeName, function, isMethod := strings.Cut(name, ".")
	if !isMethod {
		function = typeName
	}
	last := pattern[strings.LastIndexByte(pattern, '.')+1:]
	if strings.Contains(function, "$") != strings.Contains(last, "$") || !token.IsExported(function) && last[0] == '*' {
		return false
	}
	if pattern == "**" {
		return true
	}
	matched, _ := path.Match(pattern, name)
	return matched && isMethod == strings.Contains(pattern, ".")
}

func (a *analysis) applyRules(d *draft) {
	if len(a.rules) == 0 {
		return
	}
	name := shortName(d.ID)
	for _, r := range a.rules {
		if slices.ContainsFunc(r.names, func(pattern string) bool { return matchesName(pattern, name) }) {
			for _, e := range r.edits {
				e(d)
			}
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
