package outcome

import (
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Summary returns the line that ends a run, such as "3 components proved, 2 functions trusted".
func (r *Run) Summary() string {
	findings := ByCause(r.Findings())
	malformed := len(slices.DeleteFunc(slices.Clone(findings), func(f finding.Finding) bool { return !f.Code.Malformed() }))
	switch {
	case len(r.Errors) > 0:
		return "nothing was proved: " + printer.Count(len(r.Errors), "error")
	case malformed > 0 && malformed < len(findings):
		return "not proved: " + printer.Count(malformed, "malformed annotation") + ", " + printer.Count(len(findings)-malformed, "other finding")
	case malformed > 0:
		return "not proved: " + printer.Count(malformed, "malformed annotation")
	case r.Only != "":
		return r.partialSummary(len(findings))
	case len(findings) == 0 && r.CodeUnchecked && len(r.Models()) > 0:
		return strings.Join(r.modelSummary(), ", ")
	case len(findings) == 0 && r.CodeUnchecked && !r.ModelsUnchecked:
		return fmt.Sprintf("no system is declared, so nothing was proved (%s read)", printer.Count(len(r.Packages), "package"))
	case len(findings) == 0 && !slices.ContainsFunc(r.Packages, func(pkg *Package) bool { return pkg.Spec != nil }):
		return fmt.Sprintf("nothing is annotated, so nothing was proved (%s read)", printer.Count(len(r.Packages), "package"))
	}

	kinds, components, others := map[Kind]int{}, map[string]bool{}, 0
	var unverified []string
	for _, item := range r.Inventory() {
		kinds[item.Kind]++
		if item.Kind == Unverified {
			unverified = append(unverified, printer.ShortName(item.Name))
		}
		for _, component := range item.Components {
			components[component] = true
		}
		if item.Kind == Proved && len(item.Components) == 0 {
			others++
		}
	}
	if len(findings) > 0 {
		// A component's proof rests on the contracts of other functions, so none is counted here.
		summary := "not proved: " + printer.Count(len(findings), "finding")
		if kinds[Unproved] > 0 {
			summary += fmt.Sprintf("; %d of %s failed", kinds[Unproved], printer.Count(kinds[Proved]+kinds[Unproved], "checked function"))
		}
		return summary
	}
	parts := r.modelSummary()
	if len(components) > 0 || others == 0 {
		parts = append(parts, printer.Count(len(components), "component")+" proved")
	}
	if others > 0 {
		parts = append(parts, printer.Count(others, "contract")+" proved")
	}
	parts = append(parts, printer.Count(kinds[Trusted]+kinds[Extern], "function")+" trusted")
	if n := kinds[Axiom]; n > 0 {
		parts = append(parts, printer.Count(n, "axiom"))
	}
	if n := kinds[Ignore]; n > 0 {
		parts = append(parts, printer.Count(n, "ignore directive"))
	}
	if n := kinds[Excused]; n > 0 {
		parts = append(parts, fmt.Sprintf("%d declared unverified", n))
	}
	if n := kinds[Unchecked]; n > 0 {
		parts = append(parts, printer.Count(n, "package")+" assumed")
	}
	if len(unverified) > 0 {
		parts = append(parts, printer.Count(len(unverified), "exported function")+" unverified ("+FirstFew(unverified)+")")
	}
	return strings.Join(parts, ", ")
}

// partialSummary counts no components, since those rest on functions that were not checked.
func (r *Run) partialSummary(findings int) string {
	var checked []string
	for _, pkg := range r.Packages {
		for _, proof := range pkg.Report.Proofs {
			checked = append(checked, printer.ShortName(proof.Func))
		}
	}
	verdict := FirstFew(checked) + " proved"
	if findings > 0 {
		verdict = "not proved: " + printer.Count(findings, "finding")
	}
	return verdict + "; only -func=" + r.Only + " was checked"
}

// FirstFew lists as many names as fit into a sentence, and counts the rest.
func FirstFew(names []string) string {
	const shown = 5
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}

// Notices say what the run did not cover. The function shortens the name of a file.
func (r *Run) Notices(shorten func(string) string) []string {
	var notices []string
	for _, pkg := range r.Packages {
		if pkg.Assumed && pkg.Spec != nil {
			notices = append(notices, pkg.Path+" is assumed, not checked: it is annotated, but outside the patterns")
		}
	}
	for _, pkg := range r.Packages {
		if r.ModelsUnchecked && !pkg.Assumed && pkg.Spec != nil && len(pkg.Spec.Systems) > 0 {
			notices = append(notices, fmt.Sprintf(`%s declares %s, which "iglooverify model" checks`, pkg.Path, printer.Count(len(pkg.Spec.Systems), "system")))
		}
	}
	for _, m := range r.Models() {
		if len(m.Instances) == 0 && m.Status == finding.Proved && len(r.World.System(spec.Name(m.Name)).Assumptions) > 0 {
			notices = append(notices, m.Name+" has no explore, so nothing shows that its assumptions can hold")
		}
	}
	for _, name := range r.LeftOut {
		why := "build constraints leave it out"
		if strings.HasSuffix(name, "_test.go") {
			why = "it is a test file"
		}
		notices = append(notices, shorten(name)+" is annotated but not checked: "+why)
	}
	for _, path := range r.ModulesLeftOut {
		notices = append(notices, "the module "+path+` of go.work is annotated but not checked: the pattern "work" covers every module`)
	}
	return append(notices, r.Remarks...)
}
