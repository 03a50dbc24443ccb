package threads

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// A handle that an operation makes is new, so its entry in a dict or a set can have one owner: the goroutine that made
// it, or one that this starts. If each goroutine changes only entries of its own, each knows that its own stay put:
//
//	on igloo.TxExec(tx, query, args) (ok) { pending[tx] = args[0] }   // no other worker's step changes pending[tx]

// A table is a state variable whose keys may be handles.
type table struct {
	component *spec.Component
	variable  int
}

// An entry is the place in a table of the handle that one call makes.
type entry struct {
	table
	call *exec.Context
}

// An ownedEntry is one that a goroutine owns on the paths where when holds. No other goroutine owns it then.
type ownedEntry struct {
	entry
	handle, when *term.Term
	made         int // on the clock of symbols
}

func (e ownedEntry) is(other ownedEntry) bool {
	return e.entry == other.entry && e.handle == other.handle
}

func (x *Threads) isTable(value *term.Term) bool { return value.Sort.Key == x.M.Any }

// OwnHandle gives this goroutine the entries of a handle that is new where ok holds.
func (x *Threads) OwnHandle(st *exec.State, call *exec.Context, handle, ok *term.Term) {
	for _, inst := range st.Components {
		for v, value := range inst.State {
			if x.isTable(value) {
				e := ownedEntry{entry{table{inst.Decl, v}, call}, handle, ok, x.M.Tick()}
				viewOf(st).entries, x.entries = append(slices.Clip(viewOf(st).entries), e), append(x.entries, e)
			}
		}
	}
}

// handEntries moves to a new goroutine the entries that it changes. One that an iteration or a library could hand out
// again stays where it is.
func (x *Threads) handEntries(t *Thread, parent, child *exec.State) {
	var kept []ownedEntry
	for _, e := range viewOf(parent).entries {
		if slices.Contains(t.takes.All(), e.entry) && e.made > x.iteration && !t.endless {
			viewOf(child).entries = append(viewOf(child).entries, e)
		} else {
			kept = append(kept, e)
		}
	}
	viewOf(parent).entries = kept
}

func (x *Threads) mergeEntries(cond *term.Term, a, b []ownedEntry) []ownedEntry {
	when := func(entries []ownedEntry, e ownedEntry) *term.Term {
		if at := slices.IndexFunc(entries, e.is); at >= 0 {
			return entries[at].when
		}
		return x.B.False
	}
	var merged []ownedEntry
	for _, e := range slices.Concat(a, b) {
		if !slices.ContainsFunc(merged, e.is) {
			e.when = x.B.Ite(cond, when(a, e), when(b, e))
			merged = append(merged, e)
		}
	}
	return merged
}

// keepEntries assumes that the steps of others, which lead from earlier to later, leave this goroutine's entries alone.
func (x *Threads) keepEntries(st *exec.State, earlier, later logic.Instance) {
	for _, e := range viewOf(st).entries {
		if e.component == earlier.Decl && !x.plan.unowned.Get(e.table) {
			was, is := x.B.Select(earlier.State[e.variable], e.handle), x.B.Select(later.State[e.variable], e.handle)
			x.Assume(st, x.B.Implies(e.when, x.B.Eq(was, is)))
		}
	}
}

// mayDisturbEntries reports whether a step may be one that another goroutine has to allow for.
func mayDisturbEntries(st *exec.State) bool { return st.IsConcurrent() || len(viewOf(st).awaited) > 0 }

// ChangeAnyEntry accounts for steps whose arguments are not known. No entry of a table that they assign has an owner.
func (x *Threads) ChangeAnyEntry(st *exec.State, decl *spec.Component, clauses []*spec.Clause) {
	at := slices.IndexFunc(st.Components, func(inst logic.Instance) bool { return inst.Decl == decl })
	if at < 0 || !mayDisturbEntries(st) {
		return
	}
	for v, change := range logic.ChangesOf(decl, clauses) {
		if change != logic.Unchanged && x.isTable(st.Components[at].State[v]) {
			x.disown(table{decl, v})
		}
	}
}

// ChangeEntries accounts for one step of this goroutine's, from before to after.
func (x *Threads) ChangeEntries(st *exec.State, before, after logic.Instance, outputs []*term.Term) {
	if !mayDisturbEntries(st) {
		return
	}
	for v, was := range before.State {
		changed, is := table{before.Decl, v}, after.State[v]
		if was == is || !x.isTable(was) || x.plan.unowned.Get(changed) || x.askForEntries(st, changed, outputs) {
			continue
		}
		key, isOwn := x.B.Fresh("key", x.M.Any), x.B.False
		for _, e := range viewOf(st).entries {
			if e.table == changed {
				isOwn = x.B.Or(isOwn, x.B.And(e.when, x.B.Eq(key, e.handle)))
			}
		}
		onlyOwn := x.B.Or(isOwn, x.B.Eq(x.B.Select(was, key), x.B.Select(is, key)))
		// A stale run lacks facts, and the run that counts asks again.
		if len(x.entries) == 0 || !x.IsStale() && !x.Checker().Holds(x.Ledger.Here(st.Path.Cond), onlyOwn) {
			x.disown(changed)
		}
	}
}

// askForEntries plans that this goroutine is handed the entries of others' handles among the outputs of its step.
// It reports whether that is news.
func (x *Threads) askForEntries(st *exec.State, changed table, outputs []*term.Term) (asked bool) {
	for _, e := range x.entries {
		if e.table != changed || e.made > viewOf(st).started || !occursIn(e.handle, outputs) {
			continue
		}
		for t := viewOf(st).thread; t != nil; t = t.parent {
			asked = asked || !slices.Contains(t.takes.All(), e.entry)
			t.takes.Add(x.Log, "a goroutine changes the entry of a handle that it was given", e.entry)
		}
	}
	return asked
}

func occursIn(part *term.Term, terms []*term.Term) (found bool) {
	term.WalkAll(terms, func(t *term.Term) bool {
		found = found || t == part
		return !found
	})
	return found
}

func (x *Threads) disown(t table) {
	x.plan.unowned.Add(x.Log, "a goroutine may change entries of "+t.component.State[t.variable].Name+" that are not its own", t, true)
}
