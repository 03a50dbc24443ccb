package explore

import (
	"cmp"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// Options bound an exploration.
type Options struct {
	States   int
	Memory   int                       // in bytes
	Skip     func(*machine.Claim) bool // claims that need no checking; may be nil
	Progress func(states int)          // may be nil
}

// A Result is what an exploration found.
type Result struct {
	States     int
	Unmet      *machine.Claim   // an axiom, an assumption or a premise that the arguments break
	Refusal    *Refusal         // why it did not end
	Violations []*Violation     // a shortest of each weight that was found, the gravest first; or one for each claim of liveness
	Unchecked  []*machine.Claim // invariants that cannot be evaluated, and are left to the proof
	Unprobed   []*machine.Claim // the same, of those that probes require
	Happened   []bool           // by event
	Wandered   int              // the random steps that were taken after a refusal; set by the caller of Wander
	Cut        int              // the states at which a limit cut an event off; counted only for claims of liveness
}

// A Violation is a shortest run that breaks a claim.
type Violation struct {
	Claim *machine.Claim
	Run   []machine.Occurrence
	State []string // at its end, the variables that the claim reads

	Random bool // it was found by random steps, so a shorter one may exist

	// Of a progress claim.
	Values  []string             // "name = value" for its parameters
	Since   int                  // how many steps of Run lead to the state whose goal never follows
	Cycle   []machine.Occurrence // repeats for ever after Run; with none, the run stops
	CutFair bool                 // a limit cuts a fair event off in the cycle

	state int
	last  *machine.Occurrence // the step from state that breaks a requirement
}

// The weights of faults. A search goes on past a lighter one, because a broken property tells the user most.
const (
	ownProperty = iota
	abstractProperty
	otherClaim
	weights
)

// statesAfterFault is how many more states are searched for a graver fault, once there is one.
const statesAfterFault = 2_000_000

func weight(c *machine.Claim) int {
	switch {
	case c.Kind != machine.Property && c.Kind != machine.Final:
		return otherClaim
	case c.Inherited:
		return abstractProperty
	}
	return ownProperty
}

// A check is a compiled claim about states.
type check struct {
	*machine.Claim
	holds code
	reads slotSet
}

// A successor is a state that a step has led to, and that may be known already.
type successor struct {
	row     row
	tag     uint32
	changed slotSet
	label   int32
}

// batch is how many successors may wait to be numbered.
const batch = 64

type searcher struct {
	stepper
	Options
	Result
	liveness
	tree    *tree
	parents column[int32]
	checks  []check
	found   [weights]*Violation
	sought  int // faults of this weight and above are no longer looked for

	checked    slotSet // what the checks read
	successors []successor
	saved      []value
}

// Explore visits the states of one instance.
func Explore(m *machine.Machine, e *spec.Exploration, options Options) Result {
	s := newSearcher(m, e, options)
	result := s.run()
	release(s.used())
	return result
}

// release gives large tables back once their search is over, or the next one would add its own to them.
func release(bytes int) {
	if bytes > 64<<20 {
		debug.FreeOSMemory()
	}
}

func (s *searcher) run() Result {
	s.Refusal = attempt(func() {
		if s.prepare() {
			s.search()
		}
	})
	if s.tree != nil {
		s.Result.States = s.tree.size()
	}
	// Retracing makes no new value or state, except after the step at which the search stopped.
	s.Options.Memory, s.stack, s.trail = 2*s.Options.Memory, s.stack[:0], s.trail[:0]
	if s.tree != nil && s.sought == weights && (s.Refusal == nil || s.Refusal.Full) {
		s.Refusal = cmp.Or(attempt(s.settleLiveness), s.Refusal)
	}
	for _, v := range s.found {
		if v != nil {
			if refusal := attempt(func() { s.retrace(v) }); refusal != nil {
				s.Refusal = refusal
				continue
			}
			s.Violations = append(s.Violations, v)
		}
	}
	return s.Result
}

func newSearcher(m *machine.Machine, e *spec.Exploration, options Options) *searcher {
	s := &searcher{Options: options, sought: weights}
	s.instance, s.Happened = newInstance(m, e, s.checkMemory), make([]bool, len(m.Events))
	return s
}

// prepare compiles the instance, and reports whether it meets the assumptions.
func (s *searcher) prepare() bool {
	s.configure()
	for _, claim := range slices.Concat(s.machine.Facts, s.machine.Assumptions, s.machine.Claims) {
		if claim.Kind != machine.Lemma && !claim.OfStates() {
			if holds := s.compileClaim(claim); holds != nil && holds() == 0 {
				s.Unmet = claim
				return false
			}
		}
	}
	s.layOut()
	for _, claim := range s.machine.Claims {
		s.reads = 0
		if claim.OfStates() && (s.Skip == nil || !s.Skip(claim)) {
			if holds := s.compileClaim(claim); holds != nil {
				s.checks, s.checked = append(s.checks, check{claim, holds, s.reads}), s.checked|s.reads
			}
		}
	}
	s.compileLiveness()
	s.compileProbes()
	s.compileEvents()
	s.tree = newTree(s.groups)
	return true
}

// compileProbes puts the probes before the eager events, so that they are tried in every state.
func (s *searcher) compileProbes() {
	for number, event := range s.machine.Events {
		if event.Probes == nil {
			continue
		}
		claim := event.Steps[0].Require
		if s.Skip != nil && s.Skip(claim) {
			continue
		}
		// Only the inputs that break the claim are sought, which may be few where those of the guard are not.
		refusal := attempt(func() { s.eager = append(s.eager, s.compileEvent(number, goal{claim.Body, false})...) })
		if refusal != nil && refusal.Full {
			panic(refusal)
		} else if refusal != nil {
			s.Unprobed = append(s.Unprobed, claim)
			clear(s.functions) // one may be half compiled
		}
	}
}

// compileClaim returns nil for a claim that cannot be evaluated, if it is only a step of a proof.
func (s *searcher) compileClaim(claim *machine.Claim) (holds code) {
	refusal := attempt(func() { holds = s.compile(claim.Body, s.params) })
	if refusal == nil {
		return holds
	}
	if refusal.Full || !claim.Inherited && (claim.Explored || claim.Kind == machine.Property || claim.Kind == machine.Assumption) {
		panic(refusal)
	}
	if claim.Kind != machine.Axiom {
		s.Unchecked = append(s.Unchecked, claim)
	}
	clear(s.functions) // one may be half compiled
	return nil
}

func (s *searcher) search() {
	current := 0
	s.remembering = true
	defer func() { s.remembering = false }()
	s.tree.number(s.tree.rowOf(s.state))
	s.parents.add(-1)
	s.checkState(0, ^slotSet(0))
	s.taken = func(m *move) bool {
		s.Happened[m.number] = true
		for _, claim := range s.failed {
			if !claim.Inherited && otherClaim < s.sought {
				last := s.occurrence(m)
				s.record(&Violation{Claim: claim, state: current, last: &last})
			}
		}
		label := m.labelOrNone()
		s.moved = true
		if len(s.trail) == 0 && label != unlabelled {
			s.runs.add(current, label)
		} else if len(s.trail) > 0 {
			next := successor{label: label}
			next.row, next.tag = s.tree.rowOf(s.state)
			for _, c := range s.trail {
				next.changed |= slotBit(c.slot)
			}
			s.successors = append(s.successors, next)
			if len(s.successors) == batch {
				s.admit(current)
			}
		}
		return s.sought == 0
	}
	for ; current < s.parents.size && s.sought > 0; current++ {
		s.tree.load(current, s.state)
		s.moved = false
		s.expand()
		s.admit(current)
		if s.everyOrder && s.sought == weights {
			s.checkLiveness(current)
		}
	}
}

// admit numbers the successors of a state, and checks the new ones. It leaves the present state as it is.
func (s *searcher) admit(parent int) {
	for i := range s.successors {
		s.peeked += s.tree.index.peek(s.successors[i].tag)
	}
	for i := 0; i < len(s.successors) && s.sought > 0; i++ {
		next, known := &s.successors[i], s.parents.size
		number := s.tree.number(next.row, next.tag)
		if s.runs != nil {
			s.runs.add(number, next.label)
		}
		if number != known {
			continue
		}
		s.parents.add(int32(parent))
		if next.changed&s.checked != 0 {
			s.saved = append(s.saved[:0], s.state...)
			s.tree.unpack(known, s.state)
			s.checkState(known, next.changed)
			copy(s.state, s.saved)
		}
		s.checkSize()
	}
	s.successors = s.successors[:0]
}

// checkState looks at a new state. A claim that reads no changed slot held before, and so holds now.
func (s *searcher) checkState(state int, changed slotSet) {
	for i := range s.checks {
		if c := &s.checks[i]; (c.reads&changed != 0 || state == 0) && weight(c.Claim) < s.sought && c.holds() == 0 {
			s.record(&Violation{Claim: c.Claim, state: state, State: s.describeFor(c.Claim)})
		}
	}
}

// describeFor returns the variables that a claim reads, unless they are zero.
func (x *instance) describeFor(claim *machine.Claim) []string {
	return x.describe(func(slot int) bool {
		return x.state[slot] != 0 && machine.Mention(claim.Body, func(name string) bool { return name == x.slots[slot].Name }) != nil
	})
}

func (s *searcher) record(v *Violation) {
	s.sought = weight(v.Claim)
	s.found[s.sought], s.Options.States = v, min(s.Options.States, s.parents.size+statesAfterFault)
	if !slices.ContainsFunc(s.checks, func(c check) bool { return weight(c.Claim) < s.sought }) {
		s.sought = 0
	}
}

func (s *searcher) checkSize() {
	if s.parents.size > s.Options.States && s.sought > 0 {
		panic(&Refusal{Full: true, Reason: fmt.Sprintf("it has more than the limit of %d states", s.Options.States),
			Remedy: "explore a smaller instance, " + boundEvents + ", or raise -states"})
	}
	if s.parents.size%1024 == 0 {
		s.checkMemory(0)
		if s.Progress != nil {
			s.Progress(s.parents.size)
		}
	}
}

func (s *searcher) used() int {
	used := s.bytes() + s.memoBytes() + 4*s.parents.size
	if s.tree != nil {
		used += s.tree.bytes()
	}
	if s.runs != nil {
		used += s.runs.bytes() + s.pendingBytes
	}
	return used
}

func (s *searcher) checkMemory(more int) {
	if s.used()+more > s.Memory {
		panic(&Refusal{Full: true, Reason: fmt.Sprintf("after %d states, it needs more than the limit of %d MB", s.parents.size, s.Memory>>20),
			Remedy: "explore a smaller instance, " + boundEvents + ", or raise -memory"})
	}
}

// retrace finds the steps to a violation again, since only each state's parent is kept.
func (s *searcher) retrace(v *Violation) {
	s.trail = s.trail[:0]
	if v.last != nil {
		v.Run = append(v.Run, *v.last)
	}
	for state := v.state; state > 0; state = int(s.parents.at(state)) {
		v.Run = append(v.Run, s.stepAlong(int(s.parents.at(state)), edge{int32(state), unlabelled}))
	}
	slices.Reverse(v.Run)
}

// stepAlong finds a step from a state that follows an edge.
func (s *searcher) stepAlong(from int, e edge) (step machine.Occurrence) {
	s.taken = func(m *move) bool {
		arrived := s.tree.number(s.tree.rowOf(s.state)) == int(e.to) && (e.label == unlabelled || e.label == m.labelOrNone())
		if arrived {
			step = s.occurrence(m)
		}
		return arrived
	}
	s.tree.load(from, s.state)
	s.expand()
	return step
}
