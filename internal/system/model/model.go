package model

import (
	"cmp"
	"fmt"
	"go/types"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/claims"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/support/crash"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// The limits of an exploration. The greatest ones keep its numbers within 31 bits.
const (
	MaxStates     = 1 << 30
	MaxMemory     = 16 << 10
	DefaultStates = 20_000_000
	DefaultMemory = 1024 // in megabytes
)

// Options say how models are checked. Zero is the default of each number.
type Options struct {
	Solvers  []Solver // are tried in turn
	Budget   int
	States   int
	Memory   int
	Progress func(activity string) // may be nil
}

// Input is one package, with those below it.
type Input struct {
	World spec.World
	Own   *spec.Package
	Pkg   *types.Package
	Sizes types.Sizes
	Below map[spec.Name]finding.Model // the outcomes of their systems
	Sound bool                        // their funcs end and their lemmas hold
}

// A Report is the outcome for a package's systems.
type Report struct {
	Findings []finding.Finding
	Models   []finding.Model
	Sound    bool // as in Input, with this package too
}

// Check checks the package's declarations, and then each system after the one that it refines.
func Check(in Input, options Options) Report {
	options.Budget = cmp.Or(options.Budget, prover.DefaultBudget)
	options.States, options.Memory = cmp.Or(options.States, DefaultStates), cmp.Or(options.Memory, DefaultMemory)
	if options.Progress == nil {
		options.Progress = func(string) {}
	}
	report := Report{Findings: in.checkClaims(nil, newPortfolio(options.Solvers), options.Budget)}
	report.Sound = in.Sound && len(report.Findings) == 0
	done := maps.Clone(in.Below)
	var visit func(name spec.Name) finding.Model
	visit = func(name spec.Name) finding.Model {
		if _, ok := done[name]; !ok {
			c := &checker{Input: in, Options: options, system: in.World.System(name), premisesProved: report.Sound}
			if r := c.system.Refinement; r != nil && visit(r.Target).Status != finding.Proved && !r.Explored {
				c.premisesProved = false
			}
			c.contain(c.check)
			done[name], report.Models, report.Findings = c.Model, append(report.Models, c.Model), append(report.Findings, c.findings...)
		}
		return done[name]
	}
	for _, name := range slices.Sorted(maps.Keys(in.Own.Systems)) {
		if len(in.Own.Systems[name].TypeParams) == 0 { // the others are checked where they are parts
			visit(name)
		}
	}
	report.Findings = finding.Sort(report.Findings)
	return report
}

// checkClaims checks that the package's funcs end and that its lemmas hold, and then the lemmas of a machine.
func (in Input) checkClaims(lemmas []*machine.Claim, solver *portfolio, budget int) []finding.Finding {
	own, world := *in.Own, maps.Clone(in.World)
	own.Claims, world[own.Path] = slices.Clone(own.Claims), &own
	for _, lemma := range lemmas {
		own.Claims = append(own.Claims, &spec.Claim{Name: lemma.Name, Body: lemma.Body, Span: lemma.Span})
	}
	// Most of these queries are meant to fail, so the slower solvers are asked only if they are needed.
	input := claims.Input{World: world, Own: &own, Pkg: in.Pkg, Sizes: in.Sizes, Solver: solver.first(), Budget: budget}
	findings := claims.Check(input)
	if len(findings) > 0 && len(solver.solvers) > 1 {
		input.Solver = solver
		findings = claims.Check(input)
	}
	return findings
}

// logic returns a translation to terms in which some funcs have no body.
func (in Input) logic(opaque []spec.Name) *logic.Logic {
	world := maps.Clone(in.World)
	for _, name := range opaque {
		pkg, f := *world[name.Package()], *world.Func(name)
		f.Body, pkg.Funcs = nil, maps.Clone(pkg.Funcs)
		pkg.Funcs[name], world[pkg.Path] = &f, &pkg
	}
	return logic.New(memory.NewModel(term.NewBuilder(), memory.NewRegions(), in.Sizes), world, in.Pkg)
}

// contain turns a panic into a finding, so that it costs one system.
func (c *checker) contain(task func()) {
	caught := crash.Catch(task)
	if caught == nil {
		return
	}
	c.Status, c.Exhausted = finding.Unproved, false
	if unsupported, ok := caught.Value.(logic.Unsupported); ok {
		c.report(finding.Unsupported, cmp.Or(unsupported.Expr.Span, c.system.Span), "this is not modelled: %s", unsupported.Reason)
		return
	}
	c.report(finding.Internal, c.system.Span, "internal error, so this system is not proved: %s", fmt.Sprint(caught.Value)).Notes =
		[]finding.Note{{Text: "this is a bug in iglooverify; please report it"}}
}
