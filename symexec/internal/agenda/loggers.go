package agenda

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// checkLoggers reports each package below whose proofs take unknown loggers to be quiet, if this one sees a logger that is not.
func (p *agenda) checkLoggers() finding.Report {
	clause := p.SpanAt(p.Files[0].Name.Pos())
	return p.Contain(p.Pkg.Path(), clause, func() (report finding.Report) {
		at, found := p.LoudLogger()
		if !found {
			return report
		}
		for _, pkg := range p.World.Sorted() {
			if pkg.Path == p.Pkg.Path() || !p.mayLog(pkg.Path) {
				continue
			}
			f := finding.Finding{
				Code: finding.UnlistedIO, Span: clause,
				Message: fmt.Sprintf("a logger may write to a connection or a file, and a proof in %s takes its loggers to be quiet", pkg.Path),
				Notes:   []finding.Note{{Span: at, Text: "the logger is made"}},
			}
			if len(p.Effects.LoudLoggers(p.Pkg.Path())) > 0 && at.IsValid() {
				f.Span, f.Notes = at, nil
			}
			lower, err := p.Lower(pkg.Path, program.Options{Solver: p.Solver, Budget: p.Budget, Brief: true})
			if err == nil {
				if _, seen := lower.LoudLogger(); seen {
					continue
				}
				assumed := verifyPackage(lower, p.search, "").Assumptions
				i := slices.IndexFunc(assumed, func(a finding.Assumption) bool { return a.Text == program.QuietLoggers })
				if i < 0 {
					continue
				}
				f.Notes = append(f.Notes, finding.Note{Span: assumed[i].Span, Text: "the proof logs"})
			}
			f.Notes = append(f.Notes, finding.Note{Text: "log to os.Stderr, or write //igloo:ignore io <reason> above the statements that log"})
			report.Findings = append(report.Findings, f)
		}
		return report
	})
}

// mayLog reports whether a package has proofs, and code in or below it calls a logger's method.
func (p *agenda) mayLog(path string) bool {
	logs := func(id effects.ID) bool {
		return slices.ContainsFunc(p.CallsOf(id), func(call effects.Call) bool { return library.Lookup(call.Callee).Has(library.Logs) })
	}
	return len(p.World[path].Contracts) > 0 && slices.ContainsFunc(p.Linker.Below(path), func(below string) bool {
		return !p.IsStandard(below) && slices.ContainsFunc(p.Effects.IDs(below), logs)
	})
}
