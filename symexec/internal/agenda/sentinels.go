package agenda

import (
	"fmt"
	"go/ast"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/gocode/link"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// A proof may assume that nobody assigns an exported error variable, if no package that it can see does. A package
// further up may see both that proof and an assignment. It then makes the proof again, with the variable unknown.

// checkAssignments reports each assignment that breaks a proof of a package below.
func (p *agenda) checkAssignments() finding.Report {
	return p.Contain(p.Pkg.Path(), p.SpanAt(p.Files[0].Name.Pos()), func() (report finding.Report) {
		assigners := p.assigners()
		if len(assigners) == 0 {
			return report
		}
		for _, path := range p.Linker.Paths() {
			names := slices.DeleteFunc(slices.Sorted(maps.Keys(assigners)), func(name link.Assignment) bool { return !p.isNewsTo(path, name, assigners[name]) })
			if len(names) > 0 {
				report.Findings = append(report.Findings, p.brokenProofs(path, names, assigners)...)
			}
		}
		return report
	})
}

// assigners returns the packages that assign each error variable. The standard library's are always assumed to stay.
func (p *agenda) assigners() map[link.Assignment][]string {
	assigners := map[link.Assignment][]string{}
	for _, path := range p.Linker.Paths() {
		if p.IsStandard(path) {
			continue
		}
		for _, name := range p.Linker.Manifest(path).Assigns {
			if !p.Effects.Std(effects.ID(name)) {
				assigners[name] = append(assigners[name], path)
			}
		}
	}
	return assigners
}

// isNewsTo reports whether a package below has proofs that can see a variable and not its assignment,
// and whether it falls to this package to say so. A main does, since an import that sees both may be outside the run.
func (p *agenda) isNewsTo(path string, name link.Assignment, assigners []string) bool {
	if path == p.Pkg.Path() || p.IsStandard(path) {
		return false
	}
	seesAssignment := func(below []string) bool {
		return slices.ContainsFunc(assigners, func(assigner string) bool { return slices.Contains(below, assigner) })
	}
	below := p.Linker.Below(path)
	if seesAssignment(below) || !slices.Contains(below, effects.ID(name).Package()) || !slices.ContainsFunc(below, func(other string) bool { return p.World[other] != nil }) {
		return false
	}
	return p.Pkg.Name() == "main" || !slices.ContainsFunc(p.Linker.Manifest(p.Pkg.Path()).Imports, func(imported string) bool {
		below := p.Linker.Below(imported)
		return slices.Contains(below, path) && seesAssignment(below)
	})
}

func (p *agenda) brokenProofs(path string, names []link.Assignment, assigners map[link.Assignment][]string) (findings []finding.Finding) {
	check := func(assigned []link.Assignment) finding.Report {
		lower, err := p.Lower(path, program.Options{Solver: p.Solver, Budget: p.Budget, Brief: true, Assigned: assigned})
		if err != nil {
			panic(program.Stop{
				Code: finding.Unsupported, Span: p.SpanAt(p.Files[0].Name.Pos()),
				Message: fmt.Sprintf("%s is assigned, and it is not known whether the proofs of %s need its value: %v", program.ShortName(names[0]), path, err),
			})
		}
		return verifyPackage(lower, p.search, "")
	}
	before := check(nil)
	names = slices.DeleteFunc(names, func(name link.Assignment) bool {
		if !name.IsExported() { // a proof lists no assumption about it
			return len(before.Findings) > 0
		}
		return !slices.ContainsFunc(before.Assumptions, func(a finding.Assumption) bool { return a.Text == program.NotAssigned(name) })
	})
	if len(names) == 0 {
		return nil
	}
	failures := check(names).Findings
	if len(failures) == 0 {
		return nil
	}
	for _, name := range names {
		f := finding.Finding{
			Code: finding.SharedMemory, Span: p.SpanAt(p.Files[0].Name.Pos()),
			Message: fmt.Sprintf("%s assigns %s, and a proof in %s needs its first value", assigners[name][0], program.ShortName(name), path),
			Notes: []finding.Note{
				{Span: failures[0].Span, Text: "without it, the proof fails"},
				{Text: "leave the variable alone, or make the checked code independent of its value"},
			},
		}
		link.EachAssignment(link.Package{Files: p.Files, Types: p.Pkg, Info: p.Info}, func(assigned link.Assignment, at ast.Node) {
			if assigned == name {
				f.Span, f.Message = source.Of(p.Fset, at.Pos(), at.End()), fmt.Sprintf("this may change %s, and a proof in %s needs its first value", program.ShortName(name), path)
			}
		})
		findings = append(findings, f)
	}
	return findings
}
