package agenda

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/claims"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/symexec/internal/roots"
)

// checkDeclarations checks what the package's specification claims of itself, and refuses what is not modelled.
func (p *agenda) checkDeclarations() finding.Report {
	return p.Contain(p.Pkg.Path(), p.SpanAt(p.Files[0].Name.Pos()), func() finding.Report {
		findings := claims.Check(claims.Input{World: p.World, Own: p.Own, Pkg: p.Pkg, Sizes: p.Sizes, Solver: p.Solver, Budget: p.Budget})
		findings = slices.Concat(findings, p.checkConflicts(), p.checkHooks())
		for _, fn := range p.SSA.Members {
			if contract := p.Own.Contracts[p.Pkg.Path()+"."+fn.Name()]; contract != nil && !contract.Trusted && !contract.Hook && p.OwnFunc(effects.ID(contract.Func)) == nil {
				findings = append(findings, finding.Finding{
					Code: finding.Unsupported, Span: contract.Span, Func: contract.Func,
					Message: fn.Name() + " has no body in Go, so its contract cannot be checked",
					Notes:   []finding.Note{{Text: "mark it //igloo:trusted"}},
				})
			}
		}
		for _, extern := range p.Own.Externs {
			findings = append(findings, roots.CheckTrustedBody(p.Program, effects.ID(extern.Func), extern, extern.Span)...)
		}
		return finding.Report{Findings: append(findings, p.checkQuiet()...)}
	})
}
