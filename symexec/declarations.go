package symexec

import (
	"fmt"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/claims"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// checkDeclarations checks what the package's specification claims of itself, and refuses what is not modelled.
func (p *program) checkDeclarations() finding.Report {
	return p.contain(p.Pkg.Path(), p.spanAt(p.Files[0].Name.Pos()), func() finding.Report {
		findings := claims.Check(claims.Input{World: p.World, Own: p.own, Pkg: p.Pkg, Sizes: p.Sizes, Solver: p.Solver, Budget: p.Budget})
		for _, pair := range p.conflicts {
			f := finding.Finding{
				Code: finding.Unsupported, Span: p.spanAt(p.Files[0].Name.Pos()),
				Message: fmt.Sprintf("%s has two contracts, and it is not clear which applies", shortName(pair[1].Func)),
				Notes:   []finding.Note{{Span: pair[0].Span, Text: "keep either the one"}, {Span: pair[1].Span, Text: "or the one"}},
			}
			if slices.Contains(slices.Collect(maps.Values(p.own.Externs)), pair[1]) {
				f.Span = pair[1].Span
			}
			findings = append(findings, f)
		}
		for _, fn := range p.ssa.Members {
			if contract := p.own.Contracts[p.Pkg.Path()+"."+fn.Name()]; contract != nil && !contract.Trusted && p.byID[effects.ID(contract.Func)] == nil {
				findings = append(findings, finding.Finding{
					Code: finding.Unsupported, Span: contract.Span, Func: contract.Func,
					Message: fn.Name() + " has no body in Go, so its contract cannot be checked",
					Notes:   []finding.Note{{Text: "mark it //igloo:trusted"}},
				})
			}
		}
		for _, extern := range p.own.Externs {
			findings = append(findings, p.checkTrustedBody(effects.ID(extern.Func), extern, extern.Span)...)
		}
		return finding.Report{Findings: findings}
	})
}

// assumeClaims makes every axiom and lemma a fact. A lemma that is not proved is a finding of its own package.
func (x *run) assumeClaims() {
	for _, pkg := range x.World.Sorted() {
		for _, claim := range pkg.Claims {
			x.m.Note(x.logic.Eval(claim.Body, logic.Env{}))
		}
	}
}
