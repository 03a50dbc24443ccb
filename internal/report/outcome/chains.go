package outcome

import (
	"fmt"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// The statuses of a link, besides those of a model's claims.
const (
	Missing    finding.Status = "missing"
	NotChecked finding.Status = "unchecked" // the run did not check code
)

// A Chain leads from the properties of a system, through its refinements, to the code.
type Chain struct {
	Name    string         // of its most concrete system
	Status  finding.Status // of its weakest link
	Links   []Link
	RestsOn []finding.Note
}

// A Link is a claim, a refinement, or the code of a component.
type Link struct {
	Status finding.Status
	Text   string
	Span   source.Span
	Bounds []string // if it is only explored

	liveness bool // it speaks of one system's instances, and safety does not rest on it
}

// Verdict says in words what the chain shows. It names safety, since nothing shows that the code makes progress.
func (c Chain) Verdict() string {
	return map[finding.Status]string{
		finding.Proved:   "safety proved from end to end, for all parameters that meet the assumptions",
		NotChecked:       "safety proved down to the components; iglooverify report adds their code",
		finding.Explored: "not proved: it holds only as far as it was explored",
		Missing:          "not proved from end to end: a link is missing",
		finding.Unproved: "not proved",
	}[c.Status]
}

// Models returns the outcomes of the systems that were checked, each after the one that it refines.
func (r *Run) Models() []finding.Model {
	var models []finding.Model
	for _, pkg := range r.Packages {
		models = append(models, pkg.Report.Models...)
	}
	return models
}

// Chains returns a chain for each system that no other refines or has as a part.
func (r *Run) Chains() []Chain {
	models, used := map[spec.Name]finding.Model{}, map[spec.Name]bool{}
	for _, m := range r.Models() {
		system := r.World.System(spec.Name(m.Name))
		models[system.Name] = m
		if system.Refinement != nil {
			used[system.Refinement.Target] = true
		}
		for _, part := range system.Parts {
			used[part.Target] = true
		}
	}
	var chains []Chain
	for _, name := range slices.Sorted(maps.Keys(models)) {
		if used[name] {
			continue
		}
		system := r.World.System(name)
		chain := Chain{Name: string(name), Status: finding.Proved, RestsOn: slices.Concat(assumed(system), r.fairness(system), r.excusedIn(system))}
		var properties int
		chain.Links, properties = r.modelLinks(system, models)
		if properties == 0 {
			chain.Links = slices.Insert(chain.Links, 0, Link{Status: Missing, Text: "no system of this chain states a property"})
		}
		chain.Links = append(chain.Links, r.codeLinks(system)...)
		for _, status := range []finding.Status{NotChecked, Missing, finding.Explored, finding.Unproved} {
			if slices.ContainsFunc(chain.Links, func(link Link) bool { return link.Status == status && (!link.liveness || status == finding.Unproved) }) {
				chain.Status = status
			}
		}
		chains = append(chains, chain)
	}
	return chains
}

// modelLinks returns the links of a system and of those that it refines, the most abstract first, and counts the properties.
func (r *Run) modelLinks(system *spec.System, models map[spec.Name]finding.Model) (links []Link, properties int) {
	m, name := models[system.Name], system.Name.Short()
	add := func(explored bool, at source.Span, text string) {
		link := Link{Status: m.Status, Text: text, Span: at}
		if explored {
			link.Status = finding.Unproved
			if m.Exhausted {
				link.Status = finding.Explored
			}
		}
		for i := 0; link.Status == finding.Explored && i < len(m.Instances); i++ {
			link.Bounds = append(link.Bounds, Extent(m.Instances[i])...)
		}
		links = append(links, link)
	}
	if refinement := system.Refinement; refinement != nil {
		links, properties = r.modelLinks(r.World.System(refinement.Target), models)
		add(refinement.Explored, refinement.Span, name+" refines "+refinement.Target.Short())
	}
	for _, claim := range system.Invariants {
		if claim.Property {
			add(claim.Explored, claim.Span, fmt.Sprintf("%s has the property %s: %s", name, claim.Name, claim.Body.Text))
			properties++
		}
	}
	for _, claim := range system.Liveness {
		add(true, claim.Span, fmt.Sprintf("%s, and not what implements it, meets %s", name, claim))
		links[len(links)-1].liveness = true
	}
	return links, properties
}

// fairness lists what the liveness of a system, and of those that it refines, takes on trust.
func (r *Run) fairness(system *spec.System) (notes []finding.Note) {
	if system.Refinement != nil {
		notes = r.fairness(r.World.System(system.Refinement.Target))
	}
	for _, fair := range system.Fairness {
		notes = append(notes, finding.Note{Span: fair.Pattern.Span, Text: fmt.Sprintf("assumption of %s: %s", system.Name.Short(), fair)})
	}
	return notes
}

// Extent says how far an instance was explored, and then gives its limits.
func Extent(instance finding.Instance) []string {
	text := fmt.Sprintf("all %s of %s", printer.Count(instance.States, "state"), instance.Text)
	if !instance.Complete {
		text = fmt.Sprintf("only %s of %s", printer.Count(instance.States, "state"), instance.Text)
	}
	if instance.Cut > 0 {
		text += fmt.Sprintf(" (a limit cuts an event off at %s)", printer.Count(instance.Cut, "state"))
	}
	lines := []string{text}
	for _, limit := range instance.Limits {
		lines = append(lines, "  with "+limit)
	}
	return lines
}

// codeLinks returns a link for each function that implements one of the system's components, or else a missing one.
func (r *Run) codeLinks(system *spec.System) (links []Link) {
	// A function's proof uses the contracts of others, so a finding about any code leaves it open.
	doubtful := slices.ContainsFunc(r.Packages, func(pkg *Package) bool {
		return slices.ContainsFunc(pkg.Report.Findings, func(f finding.Finding) bool { return !f.Code.OfModel() })
	})
	var done []spec.Name
	for _, part := range system.Parts {
		if part.Environment || slices.Contains(done, part.Target) {
			continue
		}
		done = append(done, part.Target)
		found := len(links)
		for _, pkg := range r.Packages {
			for _, contract := range implementers(pkg, part.Target) {
				link := Link{Status: finding.Unproved, Text: printer.ShortName(contract.Func) + " implements " + part.Target.Short(), Span: contract.Span}
				proved := slices.ContainsFunc(pkg.Report.Proofs, func(p finding.Proof) bool { return p.Func == contract.Func && p.Proved })
				switch {
				case r.CodeUnchecked:
					link.Status = NotChecked
				case pkg.Assumed:
					link.Status, link.Text = Missing, link.Text+", and is outside the patterns"
				case proved && !doubtful:
					link.Status = finding.Proved
				}
				links = append(links, link)
			}
		}
		if len(links) == found {
			links = append(links, Link{Status: Missing, Text: "no function of these packages implements " + part.Target.Short(), Span: part.Span})
		}
	}
	if len(done) == 0 {
		links = append(links, Link{Status: Missing, Text: "no composition of components refines " + system.Name.Short(), Span: system.Span})
	}
	return links
}

func implementers(pkg *Package, component spec.Name) (contracts []*spec.Contract) {
	if pkg.Spec == nil {
		return nil
	}
	for _, contract := range pkg.Spec.AllContracts() {
		if slices.ContainsFunc(contract.Roles, func(role *spec.Role) bool { return role.Starts && role.Component == component }) {
			contracts = append(contracts, contract)
		}
	}
	return contracts
}

// assumed lists what a chain takes on trust. The assumptions of its abstract systems follow from these.
func assumed(system *spec.System) (notes []finding.Note) {
	add := func(at source.Span, format string, args ...any) {
		notes = append(notes, finding.Note{Span: at, Text: fmt.Sprintf(format, args...)})
	}
	for _, assumption := range system.Assumptions {
		add(assumption.Span, "assumption: %s", assumption.Body.Text)
	}
	for _, part := range system.Parts {
		call := part.Target.Short() + "(" + printer.Join(part.Args, ", ") + ")"
		switch {
		case part.Environment:
			add(part.Span, "environment: %s does no more than %s", part.Name, call)
		case part.Over != nil:
			add(part.Span, "configuration: at most one run of %s for each %s in %s, and no other", call, part.Index.Name, part.Over.Text)
		default:
			add(part.Span, "configuration: at most one run of %s as %s", call, part.Name)
		}
		if part.While != nil {
			add(part.While.Span, "environment: %s takes steps only while %s", part.Name, part.While.Text)
		}
	}
	for _, sync := range system.Syncs {
		if sync.Guard != nil {
			add(sync.Guard.Span, "environment: %s.%s happens only if %s", sync.Pattern.Part, spec.Name(sync.Pattern.Event).Short(), sync.Guard.Text)
		}
	}
	return notes
}

// excusedIn lists the unverified lines that let code outside the entries perform the operations of a system's components.
func (r *Run) excusedIn(system *spec.System) (notes []finding.Note) {
	var ops []spec.Name
	for _, part := range system.Parts {
		if !part.Environment && r.World.Component(part.Target) != nil {
			for _, clause := range r.World.Component(part.Target).Clauses {
				ops = append(ops, clause.Op)
			}
		}
	}
	for _, item := range r.Inventory() {
		isFunction := r.World[spec.Name(item.Name).Package()] == nil || r.World.Op(spec.Name(item.Name)) == nil
		if item.Kind == Excused && len(ops) > 0 && (isFunction || slices.Contains(ops, spec.Name(item.Name))) {
			notes = append(notes, finding.Note{Span: item.Span, Text: "unverified: " + printer.ShortName(item.Name) + " " + item.Detail})
		}
	}
	return notes
}

// modelSummary counts the systems, as in "2 systems proved, 1 system only explored".
func (r *Run) modelSummary() (parts []string) {
	proved, explored := 0, 0
	for _, m := range r.Models() {
		if m.Status == finding.Proved && !r.World.System(spec.Name(m.Name)).RestsOnInstances() {
			proved++
		} else {
			explored++
		}
	}
	if proved > 0 {
		parts = append(parts, printer.Count(proved, "system")+" proved")
	}
	if explored > 0 {
		parts = append(parts, printer.Count(explored, "system")+" only explored")
	}
	return parts
}
