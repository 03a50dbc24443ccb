// Package unverified checks the code that no proof goes through, such as main and the initializers.
//
// That code holds no token, so it may not perform an operation, nor let a function that does escape. It is searched and
// not executed: through its own instructions where it has a body here, and through summaries below that.
package unverified

import (
	"fmt"
	"go/types"
	"slices"
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

const (
	entryRemedy  = "move it into a function with //igloo:implements, and call that; or, until then, mark its caller //igloo:unverified <reason>"
	escapeRemedy = "call it by name from a function with //igloo:implements; to swap it, as in a test, put its contract on a method of an interface"
)

// Proofs is what the roots of a package have shown of the functions that they met.
type Proofs struct {
	CalledBack map[effects.ID]bool      // may also run where no proof executes them
	Covers     func(*ssa.Function) bool // it was executed as a part of some root that has a contract
}

// A checker searches the code of one package that no proof goes through.
type checker struct {
	*program.Program
	Proofs
	assertedMethods func() map[string]bool
	outside         func() *outside
	contractsAbove  func() map[effects.ID][]*spec.Contract

	searched map[effects.ID]bool // the functions whose escapes are findings where they stand
	defers   map[string]bool     // by path: see leavesEscapes
}

// Check finds the operations that code outside every proof can perform. Such code holds no token.
func Check(prog *program.Program, proofs Proofs) finding.Report {
	p := &checker{Program: prog, Proofs: proofs, defers: map[string]bool{}}
	p.assertedMethods, p.outside = sync.OnceValue(p.findAssertedMethods), sync.OnceValue(p.findOutside)
	p.contractsAbove = sync.OnceValue(p.findContractsAbove)
	return p.Contain(p.Pkg.Path(), p.SpanAt(p.Files[0].Name.Pos()), func() finding.Report {
		var report finding.Report
		unverified := p.reachedFrom(p.withoutExcused(p.uncoveredFuncs()))
		searched := unverified
		if p.HasOnlyHelpers(p.Pkg.Path(), p.Pkg) {
			searched = p.reachedFrom([]*ssa.Function{p.SSA.Func("init")})
		}
		p.searched = map[effects.ID]bool{}
		for _, fn := range searched {
			p.searched[effects.IDOf(fn)] = true
		}
		starts := []*ssa.Function{p.SSA.Func("init")}
		if main := p.SSA.Func("main"); main != nil && p.Pkg.Name() == "main" {
			starts = append(starts, main)
		}
		for _, start := range starts {
			if contract := p.ContractOf(start); contract != nil && !contract.Entry && (catalog.NeedsToken(contract) || len(contract.Requires) > 0) {
				report.Findings = append(report.Findings, finding.Finding{
					Code: finding.NoToken, Span: contract.Span, Func: contract.Func,
					Message: "main is started with no token, so nothing meets its contract",
					Notes:   []finding.Note{{Text: "use //igloo:implements, or add //igloo:entry"}},
				})
			} else if contract == nil {
				report.Findings = append(report.Findings, p.operationsFrom(start)...)
			}
		}
		report.Findings = append(report.Findings, p.UncheckedConversions...)
		for _, fn := range unverified {
			isSearched := len(searched) == len(unverified) || slices.Contains(searched, fn)
			gossa.EachInstr(fn, func(instr ssa.Instruction) {
				report.Findings = append(report.Findings, p.checkUnverified(fn, instr, isSearched)...)
			})
		}
		report.Unverified = p.listUnverified()
		// Code that main reaches and that also escapes has one fault, not two.
		slices.SortStableFunc(report.Findings, func(a, b finding.Finding) int { return a.Span.Offset - b.Span.Offset })
		report.Findings = slices.CompactFunc(report.Findings, func(a, b finding.Finding) bool { return a.Span == b.Span && a.Code == b.Code })
		return report
	})
}

// uncoveredFuncs returns the declared functions that no proof goes through.
func (p *checker) uncoveredFuncs() []*ssa.Function {
	return slices.DeleteFunc(slices.Clone(p.Funcs), func(fn *ssa.Function) bool {
		return fn.Parent() != nil || fn.Origin() != nil || gossa.IsWrapper(fn) || p.Covers(fn)
	})
}

// withoutExcused leaves out the helpers of the functions that are marked unverified. Other code may still reach them.
func (p *checker) withoutExcused(funcs []*ssa.Function) []*ssa.Function {
	var helpers []*ssa.Function
	var note func(_ ssa.Instruction, used *ssa.Function)
	note = func(_ ssa.Instruction, used *ssa.Function) {
		if used.Parent() == nil {
			helpers = append(helpers, used)
		} else if contract := p.ContractOf(used); contract == nil {
			gossa.EachFuncOperand(used, note)
		}
	}
	for _, fn := range p.Funcs {
		if catalog.IsUnverified(p.ContractOf(fn)) {
			gossa.EachFuncOperand(fn, note)
		}
	}
	helpers = p.reachedFrom(helpers)
	return slices.DeleteFunc(funcs, func(fn *ssa.Function) bool { return slices.Contains(helpers, fn) })
}

// isExcused reports whether a declaration lets code outside the entries call a function with some contract.
func (p *checker) isExcused(contract *spec.Contract) bool {
	return catalog.IsUnverified(contract) || contract != nil && contract.Performs != nil && p.Unverified[contract.Performs.Op]
}

// takesGhostStep reports whether a function has a ghost directive that no declaration excuses.
func (p *checker) takesGhostStep(id effects.ID) bool {
	ops := p.Ghosts[string(id)]
	return ops != nil && (len(ops) == 0 || slices.ContainsFunc(ops, func(op spec.Name) bool { return !p.Unverified[op] }))
}

// reachedFrom returns the functions of the package that some others name, short of any contract.
func (p *checker) reachedFrom(starts []*ssa.Function) []*ssa.Function {
	reached := map[*ssa.Function]bool{}
	var reach func(fn *ssa.Function)
	reach = func(fn *ssa.Function) {
		if !reached[fn] && len(fn.Blocks) > 0 && p.ContractOf(fn) == nil && p.ContractOf(p.Owner(fn)) == nil {
			reached[fn] = true
			gossa.EachFuncOperand(fn, func(_ ssa.Instruction, used *ssa.Function) { reach(used) })
		}
	}
	for _, fn := range starts {
		reach(fn)
	}
	return slices.DeleteFunc(slices.Clone(p.Funcs), func(fn *ssa.Function) bool { return !reached[fn] })
}

// operationsFrom returns a finding for each operation that a function reaches, at the call that is the operation.
func (p *checker) operationsFrom(start *ssa.Function) []finding.Finding {
	if !p.HasOps {
		return nil
	}
	var findings []finding.Finding
	p.EachReached(start, false, func(callee *ssa.Function, contract *spec.Contract, via []ssa.Instruction) bool {
		what, chain := p.operationAt(callee, contract, via)
		if what == "" {
			return false
		}
		f := p.noTokenFinding(start, what)
		if catalog.NeedsToken(contract) && !endsInCall(via, callee) {
			f.Message = p.NameIn(contract.Func) + " needs a token, and escapes here to code that may call it without one"
			f.Notes = []finding.Note{{Text: escapeRemedy}}
		}
		var reached []finding.Note
		via = slices.DeleteFunc(slices.Clone(via), func(instr ssa.Instruction) bool {
			return gossa.IsWrapper(instr.Parent()) || !instr.Parent().Pos().IsValid() && !instr.Pos().IsValid()
		})
		for i, instr := range slices.Backward(via) {
			if span := p.SpanAt(gossa.PosOf(instr)); i == len(via)-1 {
				f.Span = span
			} else {
				reached = append(reached, finding.Note{Span: span, Text: p.describeFunc(via[i+1].Parent()) + " is reached"})
			}
		}
		f.Notes = slices.Concat(reached, chain, f.Notes)
		findings = append(findings, f)
		return false
	})
	return append(findings, p.hiddenFindings(start)...)
}

// endsInCall reports whether the last instruction on a way that stands in the source is a call, and not a use as a value.
func endsInCall(via []ssa.Instruction, callee *ssa.Function) bool {
	for _, instr := range slices.Backward(via) {
		if !gossa.IsWrapper(instr.Parent()) {
			return callee == nil || gossa.IsCallOf(instr, callee)
		}
		callee = instr.Parent()
	}
	return false
}

// describeFunc names a function as the source does, which has no wrappers and no numbered literals.
func (p *checker) describeFunc(fn *ssa.Function) string {
	if object, ok := fn.Object().(*types.Func); ok && gossa.IsWrapper(fn) {
		return p.NameIn(object.FullName())
	}
	name := p.NameIn(gossa.Outermost(fn).String())
	if fn.Parent() != nil {
		return "a function literal in " + name
	}
	return name
}

func (p *checker) noTokenFinding(start *ssa.Function, what string) finding.Finding {
	return finding.Finding{
		Code: finding.NoToken, Span: p.SpanAt(start.Pos()), Func: string(effects.IDOf(start)), Notes: []finding.Note{{Text: entryRemedy}},
		Message: fmt.Sprintf("%s without a token: it is reached from %s, which is in no component", what, p.describeFunc(start)),
	}
}

// operationAt says what needs a token in a callee, if anything does.
func (p *checker) operationAt(callee *ssa.Function, contract *spec.Contract, via []ssa.Instruction) (string, []finding.Note) {
	switch {
	case p.passesType(callee, via) || p.isExcused(contract):
		return "", nil
	case p.ReadyMade[contract] && !p.IsClientCall(contract) && (callee == nil || len(via) > 0 && onStandardStream(via[len(via)-1])):
		return "", nil // stepsBelow knows whether an io.Writer is a connection
	case catalog.NeedsToken(contract):
		return p.describeStep(contract), nil
	case contract != nil || p.IsMarker(callee):
		return "", nil
	case len(callee.Blocks) > 0 && p.HasGhostSite(callee) && (callee.Parent() != nil || p.takesGhostStep(effects.IDOf(callee))):
		return "a ghost operation is taken", nil
	}
	id := effects.IDOf(callee)
	if len(callee.Blocks) > 0 || p.Effects.Std(id) {
		return "", nil
	}
	chain := p.ChainToOp(id)
	if chain != nil {
		chain = p.Effects.Search(id, func(caller *effects.Summary, call effects.Call, quiet bool) effects.Step {
			if p.isExcused(p.Contracts[string(call.Callee)]) || p.RunsInType(call.Callee) || !p.Effects.Std(caller.ID) && p.onlyProofsTake(caller, call) || call.Kind == effects.Escaped && p.IsClientCall(p.Contracts[string(call.Callee)]) {
				return effects.Skip
			}
			return p.StepTowardsOp(caller, call, quiet)
		})
	}
	if chain == nil && !p.takesGhostStep(id) || len(chain) > 1 && p.Effects.Std(chain[len(chain)-2].Callee) {
		return "", nil
	}
	return p.NameIn(string(id)) + " performs operations", p.ChainNotes(id, chain)
}

// passesType reports whether a way leads into code whose operations are steps of a value that is a component.
func (p *checker) passesType(callee *ssa.Function, via []ssa.Instruction) bool {
	return callee != nil && p.RunsInType(effects.IDOf(callee)) ||
		slices.ContainsFunc(via, func(instr ssa.Instruction) bool { return p.RunsInType(effects.IDOf(instr.Parent())) })
}

func onStandardStream(instr ssa.Instruction) bool {
	call, ok := instr.(ssa.CallInstruction)
	if !ok || len(call.Common().Args) == 0 {
		return false
	}
	stream := call.Common().Args[0]
	if boxed, ok := stream.(*ssa.MakeInterface); ok {
		stream = boxed.X
	}
	load, ok := stream.(*ssa.UnOp)
	return ok && library.IsQuietVariable(load.X.String())
}
