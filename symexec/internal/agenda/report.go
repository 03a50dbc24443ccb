package agenda

import (
	"cmp"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

func merge(report *finding.Report, part finding.Report) {
	report.Findings = append(report.Findings, part.Findings...)
	report.Proofs = append(report.Proofs, part.Proofs...)
	report.Assumptions = append(report.Assumptions, part.Assumptions...)
	report.Hidden = append(report.Hidden, part.Hidden...)
	report.Unverified = append(report.Unverified, part.Unverified...)
}

func sortHidden(hidden []finding.HiddenIO) []finding.HiddenIO {
	slices.SortFunc(hidden, func(a, b finding.HiddenIO) int {
		return cmp.Or(cmp.Compare(a.Ignore.File, b.Ignore.File), cmp.Compare(a.Ignore.Offset, b.Ignore.Offset), cmp.Compare(a.What, b.What))
	})
	return slices.Compact(hidden)
}

// withoutEchoes drops the dead ends at the calls of a contract that can hold after no call at all.
func withoutEchoes(findings []finding.Finding) []finding.Finding {
	contradictory := map[source.Span]bool{}
	for _, f := range findings {
		contradictory[f.Span] = contradictory[f.Span] || f.Code == finding.Contradiction
	}
	return slices.DeleteFunc(findings, func(f finding.Finding) bool {
		return f.Code == finding.Contradiction && len(f.Notes) > 0 && contradictory[f.Notes[0].Span]
	})
}

// executedDeclarations returns the functions of the package that a proof went through, in order.
func (p *agenda) executedDeclarations() (spans []source.Span) {
	executed := map[*ssa.Function]bool{}
	for id := range p.executed {
		if fn := p.OwnFunc(id); fn != nil {
			executed[gossa.Outermost(fn)] = true
		}
	}
	for _, file := range p.Files {
		for _, decl := range file.Decls {
			if fn := p.DeclaredBy(decl); executed[fn] {
				spans = append(spans, source.Of(p.Fset, decl.Pos(), decl.End()))
			}
		}
	}
	return spans
}

// followedFunctions returns the functions of other packages that a proof went through, in order.
func (p *agenda) followedFunctions() (names []string) {
	for _, id := range slices.Sorted(maps.Keys(p.executed)) {
		if id != "" && id.Package() != p.Pkg.Path() {
			names = append(names, string(id))
		}
	}
	return names
}

// packsUsedBy returns the built-in packs that describe code which some proofs reach.
func (p *agenda) packsUsedBy(proofs []finding.Proof) []finding.Pack {
	reached := slices.Concat(slices.Collect(maps.Keys(p.executed)), slices.Collect(maps.Keys(p.calledBack)))
	for _, proof := range proofs {
		reached = append(reached, effects.ID(proof.Func))
	}
	return p.PacksBelow(reached)
}
