package agenda

import (
	"cmp"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
	"github.com/iglooverify/iglooverify/symexec/internal/typestate"
)

const typeAssumption = "callers use one method of a value at a time, do not copy the value, and drop it after a panic"

// checkTypes proves each type that is a component. It is one proof in the report, whatever methods it has.
func (p *agenda) checkTypes(report *finding.Report, only string) {
	for _, declared := range p.Own.TypeContracts {
		if only != "" && only != declared.Func {
			continue
		}
		proof := finding.Proof{Func: declared.Func, Span: declared.Span}
		part := p.Contain(declared.Func, declared.Span, func() finding.Report {
			invariants := declared.Invariants
			if len(invariants) == 0 {
				invariants, proof.Inferred = p.inferInvariants(declared)
			}
			survey := typestate.NewSurvey(p.Program, declared, invariants)
			part := finding.Report{Findings: survey.Findings}
			p.checkRound(&part, p.typeRoots(survey))
			return part
		})
		for _, ofRoot := range part.Proofs {
			proof.Inferred = append(proof.Inferred, ofRoot.Inferred...)
		}
		for _, role := range declared.Roles {
			proof.Components = append(proof.Components, string(role.Component))
		}
		proof.Proved = len(part.Findings) == 0
		part.Proofs = []finding.Proof{proof}
		part.Assumptions = append(part.Assumptions, finding.Assumption{Func: declared.Func, Span: declared.Span, Text: typeAssumption})
		merge(report, part)
	}
}

// typeRoots returns the roots that prove a type's invariant.
func (p *agenda) typeRoots(survey *typestate.Survey) (round []*exec.Root) {
	add := func(fn *ssa.Function, t *program.ComponentType) {
		contract := t.Contract
		contract.Func, contract.Entry = string(effects.IDOf(fn)), true
		if own := p.ContractOf(fn); own != nil && own.Entry {
			contract.Roles, contract.Requires = slices.Concat(own.Roles, t.Roles), own.Requires
			contract.Observe = cmp.Or(own.Observe, t.Observe)
		}
		r := &exec.Root{Program: p.For(catalog.ViewOf(&contract)), Fn: fn, Name: contract.Func, Span: p.SpanAt(fn.Pos()), Contract: &contract, Type: t, Answers: library.IsHandler(fn.Signature)}
		if !fn.Pos().IsValid() {
			r.Span = t.Span
		}
		round = append(round, r)
	}
	for _, fn := range survey.Roots {
		add(fn, survey.Type)
	}
	if survey.ZeroCounts || len(survey.Type.Makers) == 0 { // with no value at all, any invariant would do
		zero := *survey.Type
		zero.ZeroOnly = true
		add(p.SSA.Func("init"), &zero)
	}
	return round
}

// inferInvariants returns the guesses that every root keeps, and those of them that the proof needs as lines to paste.
// The type is then proved with them as if they were written, so nothing here is trusted.
func (p *agenda) inferInvariants(declared *spec.TypeContract) (guesses []*spec.Expr, lines []finding.Note) {
	failures := func(invariants []*spec.Expr) (findings []finding.Finding) {
		survey := typestate.NewSurvey(p.Program, declared, invariants)
		survey.Type.Guessed = true
		for _, result := range p.resultsOf(p.typeRoots(survey)) {
			findings = append(findings, result.Report.Findings...)
		}
		return findings
	}
	if len(failures(nil)) == 0 {
		return nil, nil
	}
	record := p.RecordOf(declared.Func)
	guesses = p.search.GuessInvariants(p.Program, declared)
	leaked := typestate.NewSurvey(p.Program, declared, guesses).Leaked
	guesses = slices.DeleteFunc(guesses, func(guess *spec.Expr) bool {
		return slices.ContainsFunc(record.TagsIn(guess), func(tag string) bool { return slices.Contains(leaked, tag) })
	})
	for i, guess := range guesses {
		guess.Span = declared.Span
		guess.Span.End += 1 + i // tells its findings from the others'
	}
	var left []finding.Finding
	for before := -1; before != len(guesses); {
		before, left = len(guesses), failures(guesses)
		guesses = slices.DeleteFunc(guesses, func(guess *spec.Expr) bool {
			return slices.ContainsFunc(left, func(f finding.Finding) bool { return f.Span == guess.Span })
		})
	}
	if p.Brief {
		return guesses, nil
	}
	needed := guesses
	for size := len(needed); len(left) == 0 && size > 0; size /= 2 { // drop large groups first, and the later guesses before the earlier
		for end := len(needed); end > 0; end -= size {
			if fewer := slices.Concat(needed[:max(0, end-size)], needed[end:]); len(failures(fewer)) == 0 {
				needed = fewer
			}
		}
	}
	for _, guess := range needed {
		lines = append(lines, finding.Note{Span: declared.Span, Text: "//igloo:invariant " + guess.Text})
	}
	return guesses, lines
}
