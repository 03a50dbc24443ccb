package threads

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// A receive gets a value that some send gave, and a loser of a Once finds what the winner left. So what holds at every
// such source, and stays true, may be assumed. That is how a loop's head stands to its edges, so these facts are inferred
// and proved as invariants are. Only the tactic Handovers does so.

// A Handover is one place at which a goroutine gets values from one of several sources.
type Handover struct {
	Record *proof.Loop
	Time   int           // the sources and the place agree on the unknowns that are older
	States []*exec.State // at the place, at that time, and at each source
	Parts  []HandedPart
}

// A HandedPart is one of the values, in each of the states.
type HandedPart struct {
	Name   string
	Type   types.Type
	Depth  int // how many pointers lead to memory that is handed over too
	Values []*term.Term
}

// A handoverSource is a moment at which values are handed over. Its components are as they may be at any later one.
type handoverSource struct {
	st *exec.State
	at proof.Point
}

// Handovers returns those of a run that has ended.
func (x *Threads) Handovers() []*Handover { return slices.Clone(x.handovers) }

func (x *Threads) findsHandovers() bool { return x.Plan.Tactic.Handovers && !x.IsStale() }

// notePerformed records steps that may come between a source and its handover, by this goroutine or any other.
func (x *Threads) notePerformed(clauses []*spec.Clause) {
	for _, clause := range clauses {
		if x.Plan.Tactic.Handovers {
			x.plan.performed.Add(x.Log, "another operation is performed", clause.Op)
		}
	}
}

// sourceAt returns the present moment as a source, on the paths where when holds.
func (x *Threads) sourceAt(st *exec.State, when *term.Term) handoverSource {
	later := st.Clone()
	for i, inst := range st.Components {
		inst, known := x.Guarantee.Later(inst, slices.DeleteFunc(slices.Clone(inst.Decl.Clauses), func(c *spec.Clause) bool {
			return !slices.Contains(x.plan.performed.All(), c.Op)
		}))
		x.Assume(st, known)
		inst.Held = x.M.Choice("held") // each goroutine has its own
		for v, variable := range inst.Decl.State {
			if variable.Name == catalog.Answered { // no clause sets it
				inst.State[v] = x.M.Choice("answered")
			}
		}
		later.Components[i] = inst
	}
	return handoverSource{later, x.Ledger.Here(x.B.And(st.Path.Cond, when))}
}

// expectHandover marks the present moment as a handover on the paths where when holds. Sources may be executed later,
// so complete is called when the run ends.
func (x *Threads) expectHandover(fr *exec.Frame, st *exec.State, when *term.Term, complete func(*Handover)) {
	for i, inst := range st.Components { // a set gets a name, so that guesses can be read off the goals that mention it
		st.Components[i].State = slices.Clone(inst.State)
		for v, value := range inst.State {
			if value.Op == term.OpLambda {
				st.Components[i].State[v] = x.M.Symbol(inst.Decl.State[v].Name, value.Sort)
				x.Assume(st, x.B.Eq(st.Components[i].State[v], value))
			}
		}
	}
	h := &Handover{Record: x.Ledger.Cut(x.Here(fr), x.B.And(st.Path.Cond, when)), States: []*exec.State{st.Clone()}}
	h.Record.HasNoEntry = true
	x.handovers, x.atEnd = append(x.handovers, h), append(x.atEnd, func() { complete(h) })
}

func (h *Handover) addSource(s handoverSource) {
	h.States, h.Record.Backs = append(h.States, s.st), append(h.Record.Backs, s.at)
}
