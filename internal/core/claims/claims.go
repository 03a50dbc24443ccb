package claims

import (
	"fmt"
	"go/types"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// Input is one package's specification, with those that it builds on.
type Input struct {
	World  spec.World
	Own    *spec.Package
	Pkg    *types.Package
	Sizes  types.Sizes
	Solver prover.Solver
	Budget int
}

type checker struct {
	*proof.Checker
	l        *logic.Logic
	b        *term.Builder
	findings []finding.Finding
}

func (in Input) newChecker() *checker {
	m := memory.NewModel(term.NewBuilder(), memory.NewRegions(), in.Sizes)
	return &checker{
		Checker: &proof.Checker{Ledger: proof.NewLedger(m), Solver: in.Solver, Budget: in.Budget},
		l:       logic.New(m, in.World, in.Pkg), b: m.B,
	}
}

// Check returns the faults of the package's own declarations.
func Check(in Input) []finding.Finding {
	// A definition that does not end could prove anything, so nothing else is tried with one.
	if findings := in.checkTermination(); len(findings) > 0 {
		return findings
	}
	c := in.newChecker()
	if !c.assumeImported(in) || !c.assumeAxioms(in.Own) {
		return c.findings
	}
	for _, claim := range in.Own.Claims {
		if !claim.Axiom {
			c.proveLemma(claim)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(in.Own.Ops)) {
		c.checkInputs(in.Own.Ops[name])
	}
	return c.findings
}

func (c *checker) report(f finding.Finding, goal *term.Term) {
	o := &proof.Obligation{Finding: f, At: c.Here(c.b.True), Goal: goal}
	if answer := c.Ask(o.At, goal); answer.Verdict != prover.Valid {
		c.findings = append(c.findings, c.Finding(proof.Failure{Obligation: o, Answer: answer}))
	}
}

// checkInputs finds a witness for a where. With none, all that follows the operation would be proved of no run.
func (c *checker) checkInputs(op *spec.Operation) {
	if op.Where == nil {
		return
	}
	outputs, inputs := c.l.Unknowns(op.Outputs), c.l.Vars(op.Inputs)
	c.report(finding.Finding{
		Code: finding.EmptyInput, Span: op.Where.Span,
		Message: fmt.Sprintf("cannot show that for every output of %s some input satisfies %s", op.Name.Short(), op.Where.Text),
		Notes:   []finding.Note{{Text: "make the condition true of the other outputs too, as in \"n > 0 ==> ...\""}},
	}, c.b.Exists(inputs, c.b.And(c.l.InRange(op.Inputs, inputs), c.l.Typed(op, outputs, inputs))))
}
