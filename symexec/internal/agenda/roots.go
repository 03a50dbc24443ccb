package agenda

import (
	"cmp"
	"fmt"
	"go/types"
	"maps"
	"slices"
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/unverified"
)

func (p *agenda) annotatedRoots() []*exec.Root {
	var roots []*exec.Root
	for _, fn := range p.Funcs {
		if (gossa.Declared(fn) != nil || fn.Parent() != nil) && fn.Origin() == nil {
			if contract := p.Own.Contracts[string(effects.IDOf(fn))]; contract != nil {
				roots = append(roots, &exec.Root{Program: p.Program, Fn: fn, Name: contract.Func, Span: contract.Span, Contract: contract, Answers: contract.Entry && library.IsHandler(fn.Signature)})
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(p.Own.Contracts)) {
		if contract := p.Own.Contracts[name]; effects.ID(name).Package() != p.Pkg.Path() {
			roots = append(roots, &exec.Root{Name: name, Span: contract.Span, Contract: contract})
		}
	}
	return roots
}

// wrapperRoots returns the performs functions that call another one for the same operation.
// Each is proved to perform it once, with its own outputs and inputs.
func (p *agenda) wrapperRoots() (roots []*exec.Root) {
	for _, name := range slices.Sorted(maps.Keys(p.Own.Contracts)) {
		contract, fn := p.Own.Contracts[name], p.OwnFunc(effects.ID(name))
		if contract.Performs == nil || fn == nil {
			continue
		}
		chain := p.ChainFromTrusted(effects.ID(name), func(other *spec.Contract) bool { return catalog.IsSameStep(contract, other) })
		if chain == nil {
			continue
		}
		step := *contract
		step.Ensures, step.Modifies = nil, nil
		roots = append(roots, &exec.Root{
			Program: p.Program, Fn: fn, Name: name, Span: contract.Span, Contract: chunks.ContractOf(&step, p.World.Op(contract.Performs.Op)), Wraps: true,
			Reason: finding.Note{Span: contract.Performs.Span, Text: p.NameIn(name) + " calls another function for its operation, so its body must perform just what is written"},
		})
	}
	return roots
}

// pendingRoots returns what is left to check: implementations of interfaces, and then directives that no root reached.
func (p *agenda) pendingRoots() []*exec.Root {
	roots := slices.Concat(p.conformanceRoots(), p.storedRoots(), p.racingRoots(), p.servedRoots())
	if len(roots) > 0 {
		return roots
	}
	leftToImporters := sync.OnceValue(func() map[*ssa.Function]bool { return unverified.LeftToImporters(p.Program) })
	for _, fn := range p.Funcs {
		if fn != p.OwnFunc(effects.IDOf(fn)) || p.checked[fn] || p.wasExecuted(fn) && !p.calledBack[effects.IDOf(fn)] {
			continue
		}
		if len(p.SitesIn(fn)) == 0 && !(p.calledBack[effects.IDOf(fn)] && p.ReachesPrecondition(fn)) {
			continue
		}
		top := p.Owner(fn)
		if contract := p.OwnContract(effects.IDOf(top)); contract != nil && contract.Trusted { // see checkTrusted
			continue
		}
		if leftToImporters()[top] && !p.calledBack[effects.IDOf(fn)] {
			continue
		}
		if p.wasExecuted(top) && fn != top && !p.calledBack[effects.IDOf(fn)] { // a literal that nothing calls
			continue
		}
		if !p.wasExecuted(top) && !p.checked[top] { // its literals are checked through it, if it calls them
			fn = top
		}
		p.checked[fn] = true
		roots = append(roots, &exec.Root{
			Program: p.Program, Fn: fn, Name: string(effects.IDOf(fn)), Span: p.SpanAt(fn.Pos()), Contract: &spec.Contract{},
			Reason: finding.Note{Text: p.NameIn(fn.String()) + " is checked for any arguments, as unchecked code may call it"},
		})
	}
	return roots
}

// conformanceRoots returns the implementations that are yet to be checked, and findings for those that cannot be.
func (p *agenda) conformanceRoots() []*exec.Root {
	var roots []*exec.Root
	for _, key := range slices.Sorted(maps.Keys(p.conversions)) {
		if p.checked[key] {
			continue
		}
		c := p.conversions[key]
		p.checked[key] = true
		fn, contract := c.Program.MethodOf(c.From, c.Method), p.Contracts[c.Method.Origin().FullName()]
		name := effects.FuncID(fn.Object().(*types.Func))
		reason := finding.Note{Span: c.Span, Text: fmt.Sprintf("%s must keep the contract of %s, as it is converted", p.NameIn(string(name)), p.NameIn(contract.Func))}
		r := &exec.Root{Program: c.Program, Fn: fn, Name: string(name), Span: c.Span, Contract: contract, Method: c.Method, Receiver: c.From, Reason: reason}
		if contract.Performs != nil && p.OwnContract(name) == nil && p.ChainToOp(name) != nil { // an adapter
			r.Contract = chunks.ContractOf(contract, p.World.Op(contract.Performs.Op))
		}
		if c.Program.HasOwnBody(fn) && !gossa.IsWrapper(fn) {
			r.Span = p.SpanAt(fn.Pos())
		}
		if string(name) != contract.Func { // unless it is promoted from the interface itself
			roots = append(roots, r)
		}
	}
	return roots
}

// racingRoots returns one root for each such entry, with the cells of all its calls so far, if they have grown.
func (p *agenda) racingRoots() []*exec.Root {
	slices.SortFunc(p.racing, func(a, b *exec.Root) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Reason.Span.String(), b.Reason.Span.String()), cmp.Compare(a.Races.Span.String(), b.Races.Span.String()))
	})
	var roots []*exec.Root
	for _, r := range p.racing {
		known := p.racedCells[r.Name]
		for _, cell := range r.Races.Cells {
			if !slices.Contains(p.racedCells[r.Name], cell) && (cell != exec.AfterReturn || p.outlasting[r.Name]) {
				p.racedCells[r.Name] = append(p.racedCells[r.Name], cell)
			}
		}
		if len(p.racedCells[r.Name]) > len(known) && (len(roots) == 0 || roots[len(roots)-1].Name != r.Name) {
			roots = append(roots, r)
		}
	}
	for _, r := range roots {
		r.Races.Cells = slices.Clone(p.racedCells[r.Name])
	}
	p.racing = nil
	return roots
}

// servedRoots returns the handlers that are yet to be checked as such.
func (p *agenda) servedRoots() (roots []*exec.Root) {
	for _, id := range slices.Sorted(maps.Keys(p.served)) {
		if contract := p.Contracts[string(id)]; !p.checked[contract] {
			p.checked[contract] = true
			reason := finding.Note{Text: p.NameIn(contract.Func) + " is given to a server, as a handler"}
			roots = append(roots, &exec.Root{Name: contract.Func, Span: contract.Span, Contract: contract, Reason: reason, Answers: true})
		}
	}
	return roots
}
