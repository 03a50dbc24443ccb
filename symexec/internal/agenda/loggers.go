package agenda

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// checkLoggers reports each package below whose proofs take unknown loggers to be quiet, if this one sees a logger that is not.
func (p *agenda) checkLoggers() finding.Report {
	return p.Contain(p.Pkg.Path(), p.SpanAt(p.Files[0].Name.Pos()), func() finding.Report {
		findings := p.checkLoggersOf("", finding.Note{Text: "log to os.Stderr, or write //igloo:ignore io <reason> above the statements that log"})
		for _, pack := range p.QuietPacks {
			findings = append(findings, p.checkLoggersOf(pack.Name, program.QuietRemedy(pack))...)
		}
		return finding.Report{Findings: findings}
	})
}

func (p *agenda) checkLoggersOf(library string, remedy finding.Note) (findings []finding.Finding) {
	loggers := p.LoggersOf(library)
	if !loggers.Loud {
		return nil
	}
	for _, pkg := range p.World.Sorted() {
		if pkg.Path == p.Pkg.Path() || !p.mayLog(pkg.Path, library) {
			continue
		}
		f := finding.Finding{
			Code: finding.UnlistedIO, Span: p.SpanAt(p.Files[0].Name.Pos()),
			Message: fmt.Sprintf("a logger may write to a connection or a file, and a proof in %s takes its loggers to be quiet", pkg.Path),
			Notes:   []finding.Note{{Span: loggers.At, Text: "the logger is made"}},
		}
		if loggers.In == p.Pkg.Path() && loggers.At.IsValid() {
			f.Span, f.Notes = loggers.At, nil
		}
		lower, err := p.Lower(pkg.Path, program.Options{Solver: p.Solver, Budget: p.Budget, Brief: true})
		if err == nil {
			if lower.LoggersOf(library).Loud {
				continue
			}
			assumed := verifyPackage(lower, p.search, "").Assumptions
			i := slices.IndexFunc(assumed, func(a finding.Assumption) bool { return a.Text == program.QuietLoggers(library) })
			if i < 0 {
				continue
			}
			f.Notes = append(f.Notes, finding.Note{Span: assumed[i].Span, Text: "the proof logs"})
		}
		f.Notes = append(f.Notes, remedy)
		findings = append(findings, f)
	}
	return findings
}

// mayLog reports whether a package has proofs, and code in or below it logs through a library.
func (p *agenda) mayLog(path, library string) bool {
	logs := func(id effects.ID) bool {
		return slices.ContainsFunc(p.CallsOf(id), func(call effects.Call) bool { return p.Logs(call.Callee, library) })
	}
	return len(p.World[path].Contracts) > 0 && slices.ContainsFunc(p.Linker.Below(path), func(below string) bool {
		return !p.IsStandard(below) && !p.Effects.IsOpaque(below) && slices.ContainsFunc(p.Effects.IDs(below), logs)
	})
}
