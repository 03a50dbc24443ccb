// Package roots checks one root, which is a function that is proved by itself against a contract.
//
// It puts the parts of the executor together, executes the root until its plan has settled, and gives the obligations
// to the solver. If some fail, a Search tries guesses and other tactics. This package is the trust boundary: whatever
// the search does, a root counts as proved only if a Trial that was made here has no open obligation.
package roots

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
	"github.com/iglooverify/iglooverify/symexec/internal/steps"
)

// A Search looks for a proof of a root, and explains why there is none. It is not trusted.
type Search interface {
	// FirstStrategy returns what chooses the auto steps of the first execution.
	FirstStrategy(*exec.Run) steps.Strategy
	// Decide returns the trial that came closest to a proof, of the first one and those that it led to.
	Decide(first *Trial) Decision
	// GuessInvariants returns candidates for the invariant of a type, over its fields and the state.
	GuessInvariants(*program.Program, *spec.TypeContract) []*spec.Expr
}

// A Decision is what a search has found. A trial with failures is refused, whatever the rest says.
type Decision struct {
	Trial    *Trial
	Findings []finding.Finding     // for its failures
	Inferred func() []finding.Note // the invariants that its proofs use, as lines to paste
}

// A Result is all that comes of the check of one root.
type Result struct {
	Report finding.Report
	*exec.Dependencies
}

// A verifier checks one root.
type verifier struct {
	*program.Program
	root     *exec.Root
	search   Search
	deciding *exec.Dependencies // those of the attempt whose trial decides the root
	obstacle string             // why some package's source could not be linked
}

// Verify checks one root. It changes nothing that another root can see, so roots can be checked in parallel.
func Verify(r *exec.Root, search Search) Result {
	r.Gauge = new(exec.Gauge)
	p := &verifier{Program: r.Program, root: r, search: search, deciding: exec.NewDependencies()}
	report := p.Contain(r.Name, r.Span, p.prove)
	if r.Reason.Text != "" || r.Contract.Trusted {
		report.Proofs = nil
		return Result{report, p.deciding}
	}
	if len(report.Proofs) == 0 {
		report.Proofs = []finding.Proof{{}}
	}
	result := &report.Proofs[0]
	result.Func, result.Span, result.Entry, result.Proved = r.Name, r.Span, r.Contract.Entry, len(report.Findings) == 0
	for _, role := range r.Contract.Roles {
		if role.Starts {
			result.Components = append(result.Components, string(role.Component))
		}
	}
	return Result{report, p.deciding}
}

// manyBlocks is the size from which a function with an observe starts with the rules that need assumptions.
// Without them each hook may write each field, and its terms grow tenfold.
const manyBlocks = 100

func (p *verifier) prove() finding.Report {
	r := p.root
	if r.Contract.Trusted && r.Inherits() {
		return p.checkTrustedMethod(r)
	} else if r.Contract.Trusted {
		return p.checkTrusted(r)
	}
	first := p.newAttempt(r)
	p.deciding = first.dependencies
	if r.Type == nil || !r.Type.ZeroOnly {
		p.deciding.Executed[effects.IDOf(r.Fn)] = true
	}
	plan := exec.NewPlan()
	plan.Reach.Module = r.Contract.Observe != nil // it lets unknown code through only where the program does not show what that is
	plan.Reach.Assume = r.Contract.Observe != nil && len(r.Fn.Blocks) >= manyBlocks
	x, first := first.execute(plan, p.search.FirstStrategy)
	p.deciding.Add(x.Run)
	if len(r.Contract.Requires) > 0 && x.Checker().Holds(x.afterEntry, x.B.False) {
		return finding.Report{Findings: []finding.Finding{{
			Code: finding.Contradiction, Span: r.Contract.Requires[0].Span, Func: r.Name,
			Message: fmt.Sprintf("the precondition of %s can never hold, so it would prove anything", p.NameIn(r.Name)),
			Notes:   []finding.Note{{Text: "look for requires lines that contradict each other, the parameters' types or an axiom"}},
		}}}
	}
	decision := p.search.Decide(first.begin(x))
	if decision.Trial.owner.verifier != p {
		panic("the search has answered for another root")
	}
	if other := decision.Trial.execution; other != x { // another tactic may have gone through other calls
		p.deciding = decision.Trial.owner.dependencies
		p.deciding.Add(other.Run)
	}
	return p.report(decision)
}

// report has a finding unless the trial has no failure, and none of its proofs rests on a dead path.
func (p *verifier) report(decision Decision) finding.Report {
	t, x := decision.Trial, decision.Trial.execution
	p.dumpObligations(t)
	report := finding.Report{Findings: decision.Findings, Assumptions: slices.Compact(x.Assumptions), Hidden: x.IgnoredIO}
	if len(report.Findings) == 0 {
		for _, failure := range t.failures {
			report.Findings = append(report.Findings, x.Checker().Finding(failure))
		}
	}
	if len(report.Findings) == 0 {
		report.Findings = x.calls.DeadEnds()
	}
	if len(report.Findings) > 0 && p.obstacle != "" {
		report.Findings[0].Notes = append(report.Findings[0].Notes, finding.Note{Text: "other packages are known only by their summaries: " + p.obstacle})
	}
	unobserved := slices.SortedFunc(slices.Values(x.Unobserved), func(a, b finding.Unobserved) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.What, b.What))
	})
	report.Proofs = []finding.Proof{{Unobserved: slices.Compact(unobserved), Performed: x.Performed}}
	if !p.Brief {
		report.Proofs[0].Inferred = decision.Inferred()
	}
	return report
}
