package symexec

import (
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/finding"
	"github.com/iglooverify/iglooverify/internal/flow"
	"github.com/iglooverify/iglooverify/internal/infer"
	"github.com/iglooverify/iglooverify/internal/proof"
	"github.com/iglooverify/iglooverify/internal/term"
)

// A tactic is the choices of one attempt at a proof. Any of them is sound.
type tactic struct{}

// guesswork is what one run keeps for inference and for auto steps.
type guesswork struct{}

// decide proves a run's obligations, and reports those that fail.
func (x *run) decide() finding.Report {
	checker := x.checker()
	failures, open := checker.Prove(x.ledger.Obligations)
	for level := 1; level <= infer.Levels && len(failures) > 0; level++ {
		checker.Infer(level)
		failures, open = checker.Prove(open)
	}
	report := finding.Report{Proofs: []finding.Proof{{}}, Assumptions: slices.Compact(x.assumptions)}
	for _, loop := range x.ledger.Loops {
		for _, text := range checker.Inferred(loop) {
			note := finding.Note{Span: loop.Span, Text: "//igloo:invariant " + text}
			if !slices.Contains(report.Proofs[0].Inferred, note) {
				report.Proofs[0].Inferred = append(report.Proofs[0].Inferred, note)
			}
		}
	}
	examples := &exampleSearch{x: x}
	for _, failure := range failures {
		report.Findings = append(report.Findings, examples.illustrate(checker.Finding(failure), failure))
	}
	return report
}

// autoAtHead takes the auto steps that are due when a loop is entered, or when an iteration ends.
func (x *run) autoAtHead(fr *frame, st *state, loop *flow.Loop, entering bool) {
	x.takeHarmless(st, x.changingValues(fr, st, loop))
}

// guessChunks chooses what a loop holds when no invariant says.
func (c *cutLoop) guessChunks(st *state) { c.inferChunks(st) }

// matchGuessed notes how the chunks at a loop's entry or end fit those that were guessed.
func (c *cutLoop) matchGuessed(st *state, s *snapshot, f finding.Finding) {}

// assumeGuessed gives an arbitrary iteration the chunks that were guessed.
func (c *cutLoop) assumeGuessed(st *state, head *snapshot) {}

// noteInstruction notes where an example's run might block.
func (x *run) noteInstruction(st *state, instr ssa.Instruction) {}

// noteOpaqueCall notes that a function is not followed, so an example's run might not come back from it.
func (x *run) noteOpaqueCall(fr *frame, st *state, function string) {}

// traced returns an operation as traces hold it.
func (op *operation) traced() *proof.Operation {
	return &proof.Operation{Name: op.name, Outputs: op.outputs, Holders: op.holders}
}

// recordOperation adds an operation to the trace.
func (x *run) recordOperation(st *state, op *operation, inputs []*term.Term, happened *term.Term) {
	count := len(op.outputs)
	x.ledger.Record(proof.Event{When: st.path.cond, Span: op.span, Values: slices.Concat(op.outputs, inputs, []*term.Term{happened}),
		Text: func(values []string) string {
			text, received := op.name.Short()+"("+strings.Join(values[:count], ", ")+")", values[count:len(values)-1]
			if values[len(values)-1] == "false" {
				return text + " fails"
			} else if len(received) > 0 {
				return text + " = " + strings.Join(received, ", ")
			}
			return text
		}})
}
