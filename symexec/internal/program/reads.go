package program

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// Reads is what the check of one root has asked of the code, beyond what all checks share. While all of that stays
// the same, so does its proof.
type Reads struct {
	mu    sync.Mutex
	facts map[Fact]bool
}

// A Fact is one thing that can be asked of the code.
type Fact struct {
	Kind FactKind
	Name string
}

// A FactKind says what is asked, and so what the name is that of.
type FactKind uint8

// The kinds of fact.
const (
	SummaryOf       FactKind = iota // a function: its contract and its summary, and those of all that it leads to
	BodyOf                          // a function
	ContractOfFunc                  // a function: that and the other directives above it, and its own summary
	BodiesOf                        // a package, all of whose code is searched
	UseOfVariable                   // a package variable
	CodeMade                        // a view: it is MadeCode
	VariablesShared                 // nothing: it is GlobalsMayBeArguments
)

// Facts returns all that has been asked, in order.
func (r *Reads) Facts() []Fact {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.SortedFunc(maps.Keys(r.facts), func(a, b Fact) int { return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Name, b.Name)) })
}

// Add records a fact. A nil Reads records nothing.
func (r *Reads) Add(kind FactKind, name string) {
	if r == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.facts == nil {
		r.facts = map[Fact]bool{}
	}
	r.facts[Fact{kind, name}] = true
}

// Recording returns the same program, but one that records what is asked of it, and of those that With returns.
func (p *Program) Recording(reads *Reads) *Program {
	if reads == nil {
		return p
	}
	view, contracts := *p, *p.Catalog
	view.reads, view.Catalog = reads, &contracts
	contracts.Effects = p.Effects.Watched(func(id effects.ID) { reads.Add(SummaryOf, string(id)) })
	view.MadeCode = func() MadeCode {
		reads.Add(CodeMade, p.View.String())
		return p.linking.viewed(p.View).madeCode()
	}
	return &view
}

// AllFuncs returns Funcs, to a proof that rests on what none of them does.
func (p *Program) AllFuncs() []*ssa.Function {
	p.reads.Add(BodiesOf, p.Pkg.Path())
	return p.Funcs
}

// NoteExecuted records that a run goes through a function.
func (p *Program) NoteExecuted(fn *ssa.Function) {
	if p.reads == nil || fn.Prog != p.SSA.Prog {
		return
	}
	if id := effects.IDOf(gossa.Outermost(fn)); id != "" {
		p.reads.Add(BodyOf, string(id))
		p.reads.Add(ContractOfFunc, string(id))
	}
}
