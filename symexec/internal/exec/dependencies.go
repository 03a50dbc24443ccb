package exec

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// Dependencies is what the check of one root has relied on, or has found to need a check of its own.
//
// Each root has its own, so roots share nothing that changes. The agenda merges them once the roots have ended.
// All runs of the root at one reach add to it, also those that are thrown away: too much here costs a check, and never a proof.
type Dependencies struct {
	Executed    map[effects.ID]bool // their directives were checked in the context of the root
	CalledBack  map[effects.ID]bool // they may also run where their directives are not checked
	Served      map[effects.ID]bool // handlers that a server runs, so that their return is an answer
	Conversions map[program.Conversion]bool
	Racing      []*Root // as in Run
	Outlasts    bool    // the root is an entry whose goroutines may run on after its return
}

// NewDependencies returns those of a root that has not run yet.
func NewDependencies() *Dependencies {
	return &Dependencies{
		Executed: map[effects.ID]bool{}, CalledBack: map[effects.ID]bool{}, Served: map[effects.ID]bool{},
		Conversions: map[program.Conversion]bool{},
	}
}

// Add notes what a run that counts has gone through.
func (d *Dependencies) Add(x *Run) {
	for fn := range x.Inlined {
		if fn.Prog == x.SSA.Prog {
			d.Executed[effects.IDOf(fn)] = true
		}
	}
	d.Racing = append(d.Racing, x.Racing...)
}

// MarkCalledBack notes that a function may also run where its directives are not checked.
func (x *Run) MarkCalledBack(fn *ssa.Function) {
	if fn.Prog == x.SSA.Prog && x.ContractOf(fn) == nil {
		x.Dependencies.CalledBack[effects.IDOf(fn)] = true
	}
}

// NeedConformance notes that the methods of a type must keep the contracts of an interface that it is put into.
func (x *Run) NeedConformance(from, to types.Type, at source.Span) {
	for _, conversion := range x.ConversionsOf(from, to, at) {
		x.Dependencies.Conversions[conversion] = true
	}
}
