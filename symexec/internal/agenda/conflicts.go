package agenda

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/iospec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// checkConflicts reports each function of which two packages say different things.
func (p *agenda) checkConflicts() (findings []finding.Finding) {
	for _, pair := range p.Conflicts {
		first, second := p.homeOf(pair[0]), p.homeOf(pair[1])
		if p.Externs[pair[0]] && iospec.Fingerprint(p.World, pair[0]) == iospec.Fingerprint(p.World, pair[1]) {
			continue
		}
		f := p.conflict(fmt.Sprintf("%s has two contracts, in %s and in %s", program.ShortName(pair[1].Func), first, second), pair[0].Span, pair[1].Span)
		if second == p.Pkg.Path() {
			f.Span = pair[1].Span
		}
		findings = append(findings, f)
	}
	// A contract may overrule what its own package imports, but not a package that it does not know of.
	for _, pkg := range p.World.Sorted() {
		for _, other := range p.World.Sorted() {
			for _, extern := range other.Externs {
				i := slices.Index(namesOf(pkg.Quiet), catalog.DeclaredBy(effects.ID(extern.Func)).Name())
				if i < 0 || !catalog.NeedsToken(extern) || pkg.Path == p.Pkg.Path() || slices.Contains(p.Linker.Below(other.Path), pkg.Path) {
					continue
				}
				what := fmt.Sprintf("%s is quiet in %s and an operation in %s", program.ShortName(extern.Func), pkg.Path, other.Path)
				findings = append(findings, p.conflict(what, pkg.Quiet[i].Span, extern.Span))
			}
		}
	}
	return findings
}

func (p *agenda) conflict(what string, one, other source.Span) finding.Finding {
	return finding.Finding{
		Code: finding.Unsupported, Span: p.SpanAt(p.Files[0].Name.Pos()), Message: what + ", and it is not clear which applies",
		Notes: []finding.Note{{Span: one, Text: "keep either the one"}, {Span: other, Text: "or the one"}},
	}
}

// homeOf returns the package that states a contract.
func (p *agenda) homeOf(contract *spec.Contract) string {
	for path, pkg := range p.World {
		if pkg.Externs[contract.Func] == contract || pkg.Contracts[contract.Func] == contract {
			return path
		}
	}
	return effects.ID(contract.Func).Package()
}

func namesOf(declared []spec.Quiet) (names []string) {
	for _, quiet := range declared {
		names = append(names, quiet.Name())
	}
	return names
}
