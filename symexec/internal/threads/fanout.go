package threads

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// One iteration of a cut loop stands for each. So what it and its goroutine knew holds of every turn that is over,
// once each unknown of the iteration is made a function of the turn:
//
//	for _, id := range batch {
//		wg.Go(func() { store(id) })
//	}
//	wg.Wait() // for all j < len(batch), batch[j] was in state.stored, and so it still is
//
// Such facts are dear to every later query, so only the tactic FanOut states them.

// A fanOut is a cut loop that counts its turns from zero.
type fanOut struct {
	parent  *Thread
	running []goroutine // at its entry
	time    int         // of its entry
	entered *term.Term  // the path at its entry
	turn    *term.Term  // how many iterations came before the one that is executed
	head    proof.Point

	// Set once the iteration has been executed:
	each    *term.Term                  // a variable, for any turn that is over
	inTurn  func(*term.Term) *term.Term // restates a term of the iteration for that turn
	facts   *term.Term                  // of an iteration that went back to the head
	started []goroutine                 // those that it left running
}

// CountTurns tells the loop how many iterations came before a state at its head. turn returns nil if that is unknown.
func (l *Loop) CountTurns(st *exec.State, turn func() *term.Term) {
	if x := l.x; x.Plan.Tactic.FanOut {
		*l.fanOut = fanOut{
			parent: l.before.thread, running: l.before.live, time: x.iteration,
			entered: st.Path.Cond, turn: turn(), head: x.Ledger.Here(st.Path.Cond),
		}
	}
}

// summarise notes what an iteration has shown. A loop that waits for its own goroutines has none left to speak of.
func (l *Loop) summarise(end *exec.State) {
	x, f := l.x, l.fanOut
	if f.turn == nil || x.IsStale() {
		return
	}
	f.each = x.B.Var("j", x.B.IntSort)
	f.inTurn, f.facts = x.M.InTurn(f.time, f.turn, f.each), x.B.And(x.Ledger.FactsSince(f.head), end.Path.Cond)
	f.started = slices.DeleteFunc(slices.Clone(viewOf(end).live), func(g goroutine) bool {
		return g.earlier || slices.Contains(l.plan.awaits.All(), g.Thread) || slices.ContainsFunc(f.running, g.is)
	})
}

// An outcome says what follows from the state in which a goroutine signalled. It passes each term of that state
// through then, and no other.
type outcome func(end *exec.State, then func(*term.Term) *term.Term) *term.Term

// assumeOfEach assumes an outcome of each goroutine that g stands for, as far as it is known how that ended.
func (x *Waits) assumeOfEach(st *exec.State, g goroutine, c syncObject, holds outcome) {
	b, f := x.B, g.fanOut
	if x.IsStale() || g.signals.Get(c).again.IsSet() || slices.ContainsFunc(x.plan.childrenOf(g.Thread), func(t *Thread) bool { return t.outlives.IsSet() }) {
		return
	}
	if end := g.ends[c]; end != nil && (c.group != "" || !g.repeats.IsSet()) {
		x.Assume(st, b.Implies(g.when, b.And(end.Path.Cond, holds(end, func(t *term.Term) *term.Term { return t }))))
	}
	if f == nil {
		return
	}
	for _, one := range f.started {
		if end := one.ends[c]; one.Thread == g.Thread && end != nil {
			isOver := b.And(b.LessEq(b.Int(0), f.each), b.Less(f.each, f.turn))
			started := f.inTurn(one.when)
			for _, known := range []*term.Term{f.inTurn(f.facts), b.Implies(started, f.inTurn(end.Path.Cond)), b.Implies(started, holds(end, f.inTurn))} {
				x.Assume(st, b.Implies(f.entered, b.Forall([]*term.Term{f.each}, b.Implies(isOver, known))))
			}
		}
	}
}

// gather takes over what each of the goroutines that a wait has ended knew of the components, and of its own elements.
func (x *Waits) gather(st *exec.State, ended []goroutine, c syncObject) {
	for _, g := range ended {
		if g.repeats.IsSet() || len(ended) > 1 && len(g.does.writes) > 0 {
			x.Plan.Untried.FanOut = true
		}
		if x.Plan.Tactic.FanOut {
			x.assumeOfEach(st, g, c, func(end *exec.State, then func(*term.Term) *term.Term) *term.Term {
				return x.B.And(x.leadsTo(end, st, then), x.keepsElements(g.Thread, end, st, then))
			})
		}
	}
}

// leadsTo says that the components of now are those of a goroutine's end, after steps by the others.
func (x *Waits) leadsTo(end, now *exec.State, then func(*term.Term) *term.Term) *term.Term {
	var facts []*term.Term
	for i, inst := range end.Components {
		others, _ := OthersSteps(end, inst.Decl)
		inst.State = slices.Clone(inst.State)
		for v, value := range inst.State {
			inst.State[v] = then(value)
		}
		between := x.Guarantee.Between(inst, now.Components[i], others)
		facts = append(append(facts, between), x.atNamedKeys(between)...)
	}
	return x.B.And(facts...)
}

// atNamedKeys returns instances of the quantifiers in a conjunction, at the values that they compare their key with.
// Those are the keys that a goroutine has added, and nothing else would lead a solver from such a key to its turn.
func (x *Waits) atNamedKeys(facts *term.Term) (instances []*term.Term) {
	term.Walk(facts, func(fact *term.Term) bool {
		if fact.Op == term.OpForall && len(fact.Bound()) == 1 {
			keys, body := x.B.Open(fact)
			term.Walk(body, func(t *term.Term) bool {
				if t.Op == term.OpEq && t.HasFree(keys[0]) {
					if key := x.B.Solve(keys[0], t.Args[0], t.Args[1]); key != nil {
						instances = append(instances, x.B.Instantiate(fact, key))
					}
				}
				return t.HasFree(keys[0]) && !t.IsBinder()
			})
		}
		return fact.Op == term.OpAnd
	})
	return instances
}
