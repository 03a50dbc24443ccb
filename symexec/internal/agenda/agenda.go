// Package agenda decides which roots of a package are checked, and merges their results into one report.
//
// It works in rounds. The first has the annotated functions. Their proofs may depend on more, such as a method that must
// keep the contract of an interface, and that gives the next round. The roots of one round run in parallel. At the end,
// all code that no proof went through is given to package unverified.
package agenda

import (
	"io"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/debug"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
	"github.com/iglooverify/iglooverify/symexec/internal/reuse"
	"github.com/iglooverify/iglooverify/symexec/internal/roots"
	"github.com/iglooverify/iglooverify/symexec/internal/unverified"
)

// An agenda knows which roots of a package are yet to be checked. It is used by one goroutine, between the rounds.
type agenda struct {
	*program.Program
	search roots.Search
	proofs *reuse.Store

	// What the roots so far depend on; see exec.Dependencies.
	executed, calledBack, served map[effects.ID]bool
	covered                      map[effects.ID]bool // executed, and not only for a ready-made rule
	outlasting                   map[string]bool
	conversions                  map[string]program.Conversion // by type and method
	racing                       []*exec.Root

	checked    map[any]bool             // the functions, contracts and conversions that have been given a root
	racedCells map[string][]memory.Cell // those that each entry has been checked with
}

// Verify checks the annotated functions of a package, then all that their proofs call for, and then the rest of its code.
// If only is set, it checks the function of that full name and nothing else.
func Verify(prog *program.Program, search roots.Search, only string) finding.Report {
	report := verifyPackage(prog, search, only)
	if only == "" {
		merge(&report, (&agenda{Program: prog, search: search}).checkAssignments())
		merge(&report, (&agenda{Program: prog, search: search}).checkLoggers())
	}
	return report
}

func verifyPackage(prog *program.Program, search roots.Search, only string) finding.Report {
	p := &agenda{
		Program: prog, search: search, executed: map[effects.ID]bool{}, calledBack: map[effects.ID]bool{},
		served: map[effects.ID]bool{}, covered: map[effects.ID]bool{}, outlasting: map[string]bool{}, conversions: map[string]program.Conversion{},
		proofs: reuse.Open(prog), checked: map[any]bool{}, racedCells: map[string][]memory.Cell{},
	}
	for _, c := range p.Conversions {
		p.addConversion(c)
	}
	report := p.checkDeclarations()
	declarationsHold := len(report.Findings) == 0
	round := slices.DeleteFunc(slices.Concat(p.annotatedRoots(), p.wrapperRoots()), func(r *exec.Root) bool { return only != "" && r.Name != only })
	round = p.withBodies(&report, round)
	p.dumpSSA(round)
	p.checkRound(&report, round)
	p.checkTypes(&report, only)
	if only == "" {
		// Checking one function can call for others: a method that must keep an interface's contract, say.
		for round := p.pendingRoots(); len(round) > 0; round = p.pendingRoots() {
			p.checkRound(&report, p.withBodies(&report, round))
		}
		p.proofs.Save()
		merge(&report, unverified.Check(p.Program, unverified.Proofs{
			CalledBack: p.calledBack,
			Covers:     func(fn *ssa.Function) bool { return p.covered[effects.IDOf(fn)] && !p.checked[fn] },
		}))
	}
	for i := range report.Proofs {
		report.Proofs[i].Proved = report.Proofs[i].Proved && declarationsHold
	}
	report.Followed, report.Packs = p.followedFunctions(), p.packsUsedBy(report.Proofs)
	report.Hidden = sortHidden(report.Hidden)
	report.Findings, report.Executed = finding.Sort(withoutEchoes(report.Findings)), p.executedDeclarations()
	return report
}

// checkRound checks some roots, and takes note of what they depend on.
func (p *agenda) checkRound(report *finding.Report, round []*exec.Root) {
	for _, r := range round {
		r.Program = r.Program.For(catalog.ViewOf(r.Contract))
	}
	for i, result := range p.resultsOf(round) {
		merge(report, result.Report)
		maps.Copy(p.executed, result.Executed)
		if !round[i].Contract.IsSelfContained() {
			maps.Copy(p.covered, result.Executed)
			maps.Copy(p.calledBack, result.CalledBack)
		}
		maps.Copy(p.served, result.Served)
		for c := range result.Conversions {
			p.addConversion(c)
		}
		p.racing = append(p.racing, result.Racing...)
		if result.Outlasts {
			p.outlasting[round[i].Name] = true
		}
	}
}

func (p *agenda) wasExecuted(fn *ssa.Function) bool { return p.executed[effects.IDOf(fn)] }

// addConversion keeps one conversion for each type and method: the one whose place sorts first.
func (p *agenda) addConversion(c program.Conversion) {
	key := c.From.String() + " " + c.Method.FullName()
	known, ok := p.conversions[key]
	for ok && !known.HasTypeOf(c) { // two types that are declared in different functions may be spelt alike
		key += "'"
		known, ok = p.conversions[key]
	}
	if !ok || !p.checked[key] && c.Span.String() < known.Span.String() {
		p.conversions[key] = c
	}
}

// dumpSSA prints the roots, and the functions with no contract that they lead to.
func (p *agenda) dumpSSA(round []*exec.Root) {
	if !p.Debug.Wants(debug.SSA) {
		return
	}
	seen := map[*ssa.Function]bool{}
	for _, r := range round {
		p.eachHelper(r, func(fn *ssa.Function) bool {
			if !seen[fn] {
				p.Debug.Dump(debug.SSA, fn.String(), func(w io.Writer) { _, _ = fn.WriteTo(w) })
			}
			seen[fn] = true
			return true
		})
	}
}
