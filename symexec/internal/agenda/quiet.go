package agenda

import (
	"fmt"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
)

// checkQuiet reports each of the package's quiet declarations whose known code performs an operation of the user's.
func (p *agenda) checkQuiet() (findings []finding.Finding) {
	for _, quiet := range p.Own.Quiet {
		for _, id := range p.Effects.IDs(quiet.Package) {
			if !catalog.QuietCovers(quiet, catalog.DeclaredBy(id)) {
				continue
			}
			f := finding.Finding{Code: finding.HiddenOp, Span: quiet.Span}
			if quiet.Member != "" && catalog.NeedsToken(p.Contracts[string(id)]) {
				f.Message = fmt.Sprintf("%s is declared quiet, but its contract has operations", p.NameIn(string(id)))
			} else if chain := p.ChainToOwnOp(id); chain != nil && p.IsDeclaredQuiet(id) {
				f.Message = fmt.Sprintf("%s is declared quiet, but it performs %s", p.NameIn(string(id)), p.StepAt(chain))
				f.Notes = p.ChainNotes(id, chain)
			} else {
				continue
			}
			f.Notes = append(f.Notes, finding.Note{Text: "declare only the code that performs no operation"})
			findings = append(findings, f)
			break
		}
	}
	return findings
}
