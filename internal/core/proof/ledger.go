package proof

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A Ledger lists, in the order of execution, what is known and what must be shown.
//
// It only grows, so a [Point] stays valid. Each fact is stored as "path implies fact", which lets all paths share one
// list. An obligation may use only the facts before it: a later one may hold just because the obligation was met.
type Ledger struct {
	Obligations []*Obligation
	Loops       []*Loop
	// Conditions are the branch conditions and goals so far, from which invariants are guessed.
	Conditions []*term.Term

	m          *memory.Model
	background background
	steps      []step
	events     []Event
	doubts     []*term.Term   // the paths passed to Doubt
	expected   []*term.Term   // the facts passed to Expect
	hasFree    bool           // some ready-made operation has answered
	origins    map[int]Origin // by the time at which the unknowns were made
	entered    int            // the time at which the entry's arguments were made

	nearbyMisses int // of holdsNearby, less its successes
}

// A step is a fact, or the place where a loop's inferred invariants hold.
type step struct {
	fact     *term.Term
	loop     *Loop
	granted  bool // the fact came from Grant
	required bool // the fact came from Require
}

// A Point is a path at a moment of the ledger.
type Point struct {
	Path                            *term.Term
	steps, events, doubts, expected int // how many of each the ledger had
}

// KnowsMoreThan reports whether a fact was added between an earlier point and p.
func (p Point) KnowsMoreThan(earlier Point) bool { return p.steps > earlier.steps }

// An Obligation is a goal that must hold at a point.
type Obligation struct {
	Finding finding.Finding // what to report if it may not
	At      Point
	Goal    *term.Term // False says that the point must not be reached
	// Explain completes the finding, and may ask which parts of the goal hold. It may be nil.
	Explain func(f *finding.Finding, holds func(*term.Term) bool)
	// Shown returns the values that matter to a reader. It may be nil.
	Shown func() []Named
	// InStates returns the goal as it would be if the components had other states. It may be nil.
	InStates func(states [][]*term.Term) *term.Term
	// Operation is the one whose guard this is, if there is one.
	Operation *Operation
}

// An Operation is one attempt at an operation, or at starting a component.
type Operation struct {
	Name            spec.Name
	Outputs, Inputs []*term.Term
	Reported, Taken *term.Term // that its function says it happened, and that it did
	Holders         []int      // the components that take the step
}

// Named is a value under the name that the user knows it by.
type Named struct {
	Name  string
	Value *term.Term
	When  *term.Term // if set, the name means something only where this holds
}

// An Event is an operation or a branch, for traces.
type Event struct {
	When   *term.Term
	Span   source.Span
	Values []*term.Term
	Text   func(values []string) string
	// Operation is set for an operation of the program, which has no Values or Text.
	Operation *Operation
	// Once says that the event is not shown again if it reads the same.
	Once bool
	// Branch says that Values has only a branch's condition. An empty text leaves the branch out.
	Branch bool
	// Picked says that a run which passes here has made a choice that its arguments and inputs do not settle.
	Picked bool
}

// An Origin says where some unknown values come from. A counter-model is a real run only if it rests on values that the
// environment chooses. If it rests on others, their origin tells the user what to annotate.
type Origin struct {
	Exact  bool   // the environment may really choose them
	Free   bool   // any comparison of them may come out as the facts allow, as with a ready-made operation's answers
	Pick   *Pick  // a run may choose them, if it says so
	Text   string // what lost track of them, or why they are unknown
	Remedy string
	Span   source.Span
}

// A Pick is an answer of code outside the proof, or a choice that Go leaves open.
type Pick struct {
	When   *term.Term
	Values []*term.Term
	// Blind says that no contract or model limits the answer, so that it is more likely than others to be impossible.
	Blind bool
	// CallsBack says that the call is given a function, so that it also picks how to call that, which Values leave out.
	CallsBack bool
	// Text words it. With writes, the run also reads something that is not among the values.
	Text func(values []string, writes bool) string
}

// NewLedger returns an empty ledger.
func NewLedger(m *memory.Model) *Ledger { return &Ledger{m: m, origins: map[int]Origin{}} }

// manyConditions is the number of branches and goals from which a function counts as large.
const manyConditions = 24

// IsLarge reports whether the function is one on which inference must save.
func (l *Ledger) IsLarge() bool { return len(l.Conditions) >= manyConditions }

// Here returns the present moment on a path.
func (l *Ledger) Here(path *term.Term) Point {
	return Point{path, len(l.steps), len(l.events), len(l.doubts), len(l.expected)}
}

// Assume adds a fact that holds on a path.
func (l *Ledger) Assume(path, fact *term.Term) {
	fact = l.m.B.Implies(path, fact)
	if fact != l.m.B.True && fact.Closed() {
		l.steps = append(l.steps, step{fact: fact})
	}
}

// FactsSince returns what has been assumed since a moment, without the invariants that are yet to be inferred.
func (l *Ledger) FactsSince(earlier Point) *term.Term {
	var facts []*term.Term
	for _, s := range l.steps[earlier.steps:] {
		if s.fact != nil {
			facts = append(facts, s.fact)
		}
	}
	return l.m.B.And(facts...)
}

// Grant is Assume for a fact that Go guarantees of a new unknown, such as the range of its type. Unlike other facts it
// rules out no run, so a counterexample need not be shown to meet it.
func (l *Ledger) Grant(path, fact *term.Term) {
	before := len(l.steps)
	l.Assume(path, fact)
	if len(l.steps) > before {
		l.steps[before].granted = true
	}
}

// Require adds an obligation. What follows may assume its goal, so that one fault gives one finding.
func (l *Ledger) Require(path *term.Term, o Obligation) {
	if l.m.B.Implies(path, o.Goal) == l.m.B.True {
		return
	}
	o.At = l.Here(path)
	l.Obligations, l.Conditions = append(l.Obligations, &o), append(l.Conditions, o.Goal)
	l.Assume(path, o.Goal)
	if len(l.steps) > o.At.steps {
		l.steps[o.At.steps].required = true
	}
}

// Forbid adds the obligation that a path is not taken. Execution goes on as if it were allowed.
func (l *Ledger) Forbid(path *term.Term, f finding.Finding) {
	if path != l.m.B.False {
		l.Obligations = append(l.Obligations, &Obligation{Finding: f, At: l.Here(path), Goal: l.m.B.False})
	}
}

// Record adds an event.
func (l *Ledger) Record(e Event) { l.events = append(l.events, e) }

// Doubt notes that a run on a path may block here for ever, or perform operations that are not recorded, as at a channel
// or a lock. A counterexample that passes this point is not called real. No proof depends on it.
func (l *Ledger) Doubt(path *term.Term) { l.doubts = append(l.doubts, path) }

// From gives an origin to the unknowns that are made until the returned function is called.
func (l *Ledger) From(origin Origin) (done func()) {
	time := l.m.Tick() + 1
	l.hasFree = l.hasFree || origin.Free && origin.Text == ""
	l.origins[time] = origin
	if len(l.origins) == 1 {
		l.entered = time
	}
	return func() { l.m.Tick() }
}

// A Goal is what an obligation asks: that a formula holds on a path.
type Goal struct{ Path, Formula *term.Term }

// Goals returns a copy of what the obligations ask, for inference to read.
func (l *Ledger) Goals() []Goal {
	goals := make([]Goal, len(l.Obligations))
	for i, o := range l.Obligations {
		goals[i] = Goal{o.At.Path, o.Goal}
	}
	return goals
}

// Used returns all that the execution branches on, assumes and must show.
func (l *Ledger) Used() []*term.Term {
	used := slices.Clone(l.Conditions)
	for _, s := range l.steps {
		if s.fact != nil {
			used = append(used, s.fact)
		}
	}
	for _, o := range l.Obligations {
		used = append(used, o.At.Path, o.Goal)
	}
	return used
}

// facts returns what is known at a point, with its path, for a query about some terms.
func (l *Ledger) facts(at Point, asked ...*term.Term) []*term.Term {
	facts := make([]*term.Term, 0, at.steps+1)
	for _, s := range l.steps[:at.steps] {
		facts = append(facts, l.factOf(s))
	}
	facts = append(facts, at.Path)
	return append(l.background.about(l.m.Facts, facts, asked), facts...)
}

func (l *Ledger) factOf(s step) *term.Term {
	if s.loop != nil {
		return s.loop.fact(l.m.B)
	}
	return s.fact
}

// Entered returns the time, on the clock of symbols, at which the entry's arguments were made.
func (l *Ledger) Entered() int { return l.entered }
