package search

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/search/auto"
)

// A root is first executed with other packages known by their summaries. While it fails, its reach is widened: to the
// user's module, to streams, to the rules that need assumptions, and then to the libraries whose calls the failures rest on.

// maxReaches bounds the pursuits of one root.
const maxReaches = 12

// widen returns a pursuit at the next reach that may help, or nil.
func widen(earlier []*pursuit) *pursuit {
	last := earlier[len(earlier)-1]
	if len(earlier) >= maxReaches {
		return nil
	}
	first := slices.IndexFunc(earlier, (*pursuit).followsStreams)
	if first < 0 {
		return last.widen((*pursuit).withModule, (*pursuit).withStreams, (*pursuit).withAssumptions, (*pursuit).withoutObstacles, (*pursuit).withLibraries, (*pursuit).withQuietLoggers)
	}
	rest := []widening{(*pursuit).withModule, (*pursuit).withAssumptions, (*pursuit).withoutObstacles, (*pursuit).withLibraries, (*pursuit).withQuietLoggers}
	if wider := last.widen(rest...); wider != nil || !last.followsStreams() || last.examples.plainViolations(last.first.Failures()) > 0 {
		return wider
	}
	if earlier[first-1].first.hidesStepsInWrapper() && !slices.ContainsFunc(earlier[first].first.Failures(), isNotFollowed) {
		return nil // only the models can show those steps, and they have
	}
	return earlier[first-1].widen(rest...) // a wrapper's summary may do where its model does not
}

func (t *trial) hidesStepsInWrapper() bool {
	return slices.ContainsFunc(t.Failures(), func(failure proof.Failure) bool { return isHiddenOp(failure) && t.isInWrapper(failure) })
}

func (t *trial) isInWrapper(failure proof.Failure) bool {
	return slices.ContainsFunc(t.WrapperCalls, func(call exec.ForeignCall) bool { return slices.Contains(call.Obligations, failure.Obligation) })
}

func isNotFollowed(failure proof.Failure) bool {
	return isHiddenOp(failure) || failure.Finding.Code == finding.Unsupported
}

// A widening returns another reach for a pursuit, and whether that may help.
type widening func(*pursuit) (exec.Reach, bool)

func (p *pursuit) widen(ways ...widening) *pursuit {
	for _, next := range ways {
		if reach, differs := next(p); differs {
			if wider := p.first.Widen(reach, auto.Choice{}.New); wider != nil {
				return newPursuit(wider)
			}
		}
	}
	return nil
}

func (p *pursuit) followsStreams() bool { return p.first.Plan.Reach.Streams }

// withStreams follows the wrappers, if the summary of one fails, or a failure may rest on what one has made.
func (p *pursuit) withStreams() (exec.Reach, bool) {
	t, reach := p.first, p.first.Plan.Reach
	reach.Streams = true
	isOtherIO := func(failure proof.Failure) bool {
		return (isHiddenOp(failure) || failure.Finding.Code == finding.UnlistedIO) && !t.isInWrapper(failure)
	}
	// No wrapper mends that, and the code that is at fault is often dear to follow. But a wrapper's own steps would be blamed too.
	if slices.ContainsFunc(t.Failures(), isOtherIO) && !t.hidesStepsInWrapper() {
		return reach, false
	}
	if slices.ContainsFunc(t.Failures(), t.isInWrapper) {
		return reach, true
	}
	if t.isLargeAndLenient() && t.Root.Contract.Observed()&spec.StreamIO == 0 && t.OpMethod(library.WriteMethod) == nil { // no stream matters to it
		reach.OnlyBuffers = true
		return reach, t.readsText()
	}
	return reach, len(t.WrapperCalls) > 0 && slices.ContainsFunc(t.Failures(), t.isAboutValues) && p.examples.plainViolations(t.Failures()) == 0
}

// readsText reports whether the goal of some failure names what a buffer or a formatter has made.
func (t *trial) readsText() bool {
	return slices.ContainsFunc(t.Failures(), func(failure proof.Failure) bool {
		return slices.ContainsFunc(memory.Births(failure.Goal), func(time int) bool {
			return slices.ContainsFunc(t.WrapperCalls, func(call exec.ForeignCall) bool {
				return call.From < time && time <= call.Until && library.Lookup(call.Callee).StaysInMemory()
			})
		})
	})
}

func (p *pursuit) withModule() (exec.Reach, bool) {
	reach := p.first.Plan.Reach
	reach.Module = true
	return reach, !p.first.Plan.Reach.Module && p.first.Plan.Wider.Module
}

func (p *pursuit) withAssumptions() (exec.Reach, bool) {
	reach := p.first.Plan.Reach
	reach.Assume = true
	return reach, !p.first.Plan.Reach.Assume && p.first.Plan.Wider.Assume
}

func (p *pursuit) withQuietLoggers() (exec.Reach, bool) {
	reach := p.first.Plan.Reach
	reach.Loggers = true
	return reach, !p.first.Plan.Reach.Loggers && p.first.Plan.Wider.Loggers
}

// withoutObstacles goes back to the summary of each function in which something fails that is not about the protocol.
// A summary may know what execution does not, as of memory that is shared or of code that a variable holds.
func (p *pursuit) withoutObstacles() (exec.Reach, bool) {
	reach := p.first.Plan.Reach
	for _, failure := range p.first.Failures() {
		at := slices.IndexFunc(p.first.ForeignCalls, func(call exec.ForeignCall) bool {
			return call.Executed && slices.Contains(call.Obligations, failure.Obligation) && p.first.ChainToOp(call.Callee) == nil
		})
		if at >= 0 && (realRuns[failure.Finding.Code] == "" || failure.Finding.Code == finding.Unlocked) && !isHiddenOp(failure) && !slices.Contains(reach.Except, p.first.ForeignCalls[at].Callee) {
			reach.Except = append(slices.Clip(reach.Except), p.first.ForeignCalls[at].Callee)
		}
	}
	return reach, len(reach.Except) > len(p.first.Plan.Reach.Except)
}

// withLibraries adds the libraries whose results a failure's goal names, or else the path to it.
func (p *pursuit) withLibraries() (exec.Reach, bool) {
	t, reach := p.first, p.first.Plan.Reach
	left := slices.DeleteFunc(slices.Clone(t.Plan.Wider.Libraries), func(path string) bool { return slices.Contains(reach.Libraries, path) })
	if len(left) == 0 || p.examples.plainViolations(t.Failures()) > 0 {
		return reach, false
	}
	blamed := t.blame(left, func(f proof.Failure) *term.Term { return f.Goal })
	if len(blamed) == 0 && slices.ContainsFunc(t.Failures(), t.isAboutValues) && !(t.isLargeAndLenient() && len(t.Ledger.Loops) > 0) {
		blamed = t.blame(left, func(f proof.Failure) *term.Term { return f.At.Path })
		if len(blamed) == 0 && len(t.Ledger.Loops) > 0 { // a value may have come round a loop
			blamed = left
		}
	}
	if len(blamed) == 0 && slices.ContainsFunc(t.Failures(), isHiddenOp) {
		blamed = left
	}
	reach.Libraries = slices.Concat(reach.Libraries, blamed)
	return reach, len(blamed) > 0
}

// isHiddenOp reports whether operations were handed to code that is not followed, such as an iterator that a library returned.
func isHiddenOp(failure proof.Failure) bool { return failure.Finding.Code == finding.HiddenOp }

// blame returns those of some packages whose summaries fail, or have made a value that a part of some failure names.
func (t *trial) blame(packages []string, part func(proof.Failure) *term.Term) (blamed []string) {
	for _, failure := range t.Failures() {
		births := memory.Births(part(failure))
		for _, call := range t.ForeignCalls {
			path := call.Callee.Package()
			isCause := slices.Contains(call.Obligations, failure.Obligation) ||
				slices.ContainsFunc(births, func(time int) bool { return call.From < time && time <= call.Until })
			if isCause && slices.Contains(packages, path) && !slices.Contains(blamed, path) {
				blamed = append(blamed, path)
			}
		}
	}
	return blamed
}

// awaitsBodies reports whether a failure rests on a function of the user's that was not executed. Guessing invariants
// is then likely to be in vain, and is put off until the wider reaches have failed too.
func (p *pursuit) awaitsBodies() bool {
	t := p.first
	if t.Plan.Reach.Module || !t.Plan.Wider.Module {
		return false
	}
	var nearby []string
	for _, call := range t.ForeignCalls {
		if !call.Executed && t.IsNearby(call.Callee.Package()) {
			nearby = append(nearby, call.Callee.Package())
		}
	}
	return len(t.blame(nearby, func(f proof.Failure) *term.Term { return f.Goal })) > 0
}

// withFewestAssumptions returns a trial that is proved: one of the narrower pursuits', if the given one rests on more than they do.
func withFewestAssumptions(proved *trial, narrower []*pursuit) *trial {
	for i, p := range narrower {
		superseded := i+1 < len(narrower) && p.awaitsBodies() && !narrower[i+1].first.restsOnMoreThan(p.first)
		if superseded || !proved.restsOnMoreThan(p.first) || p.first.isLargeAndLenient() || p.failsWithoutLoops() {
			continue
		}
		if other := p.finish(); other != nil {
			return other
		}
	}
	return proved
}

// failsWithoutLoops reports whether a failure stays when the loops are unrolled, so that no invariant can mend it.
func (p *pursuit) failsWithoutLoops() bool {
	return len(p.first.Ledger.Loops) > 0 && len(auto.Others(p.first.Run)) == 0 && !p.first.Plan.Untried.Inline &&
		slices.ContainsFunc(p.first.Failures(), func(f proof.Failure) bool {
			return f.Finding.Code == finding.NotAllowed && p.examples.outcomeOf(f, fewIterations) != nil
		})
}

func (t *trial) restsOnMoreThan(other *trial) bool {
	isNew := func(assumed finding.Assumption) bool {
		return !slices.ContainsFunc(other.Assumptions, func(known finding.Assumption) bool { return known.Text == assumed.Text })
	}
	return slices.ContainsFunc(t.Assumptions, isNew) || slices.ContainsFunc(t.IgnoredIO, func(io finding.HiddenIO) bool { return !slices.Contains(other.IgnoredIO, io) })
}

// worthFinishing returns the pursuits that dearer means may yet prove, or explain. Of those in libraries, the widest stands for all.
func worthFinishing(pursuits []*pursuit) []*pursuit {
	if last := pursuits[len(pursuits)-1]; last.first.Plan.Reach.OnlyBuffers && len(last.first.Plan.Reach.Libraries) == 0 { // it knows all that the others do
		return []*pursuit{last}
	}
	if slices.ContainsFunc(pursuits[1:], func(p *pursuit) bool { return p.examples.plainViolations(p.first.Failures()) > 0 }) {
		return []*pursuit{mostTelling(pursuits)}
	}
	type kind struct{ streams, loggers bool }
	kindOf := func(p *pursuit) kind { return kind{p.followsStreams(), p.first.Plan.Reach.Loggers} }
	widest := map[kind]*pursuit{}
	for _, p := range pursuits {
		widest[kindOf(p)] = p
	}
	return slices.DeleteFunc(slices.Clone(pursuits), func(p *pursuit) bool { return p != widest[kindOf(p)] && len(p.first.Plan.Reach.Libraries) > 0 })
}

// mostTelling returns the pursuit whose failures say most. A real run says more than a failure that may be none.
// Else fewer are better, and at a tie the user's own code is, and a library's summary.
func mostTelling(pursuits []*pursuit) *pursuit {
	if len(pursuits) == 1 {
		return pursuits[0]
	}
	rank := func(p *pursuit) []int {
		best, reach := p.best(), p.first.Plan.Reach
		doubtful := len(best.Failures()) - p.examples.plainViolations(best.Failures())
		return []int{best.unexecutedSteps(), doubtful, len(best.Failures()), len(reach.Libraries), len(reach.Except)}
	}
	latestFirst := slices.Clone(pursuits)
	slices.Reverse(latestFirst)
	return slices.MinFunc(latestFirst, func(p, q *pursuit) int { return slices.Compare(rank(p), rank(q)) })
}

// unexecutedSteps counts the calls that fail only as their operations were not looked at, which may hide any number of faults.
func (t *trial) unexecutedSteps() (count int) {
	for _, failure := range t.Failures() {
		if failure.Finding.Code == finding.HiddenOp && slices.ContainsFunc(slices.Concat(t.ForeignCalls, t.WrapperCalls), func(call exec.ForeignCall) bool {
			return !call.Executed && slices.Contains(call.Obligations, failure.Obligation)
		}) {
			count++
		}
	}
	return count
}
