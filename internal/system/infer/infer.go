package infer

import (
	"math/rand/v2"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/explore"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// Work is counted in units of about ten nanoseconds.
const (
	attempts      = 3
	firstSamples  = 4 * blockSize
	huntWork      = 10_000_000
	separateWork  = 60_000_000
	briefTries    = 4
	maxRejections = 4 // by the prover, in one attempt
	maxExamples   = 8 * blockSize
)

// Options say how invariants are inferred.
type Options struct {
	Work     int
	Memory   int // in bytes
	Progress func(clauses, counterexamples int)

	// Prove tries the machine's claims together with some invariants. It returns the first failure, if any, and the work that it did.
	Prove func(invariants []*spec.Expr) (failed *Failure, work int)
}

// A Failure is an obligation that was not proved.
type Failure struct {
	Invariant int            // its place in the list, or -1 for a claim of the machine
	Event     *machine.Event // nil for the initial state
}

// A learner is one attempt.
type learner struct {
	*vocabulary
	Options
	random  *rand.Rand
	spent   int
	effort  int       // multiplies the work of each search
	refuted *instance // one in which a run breaks a claim, so that no invariant can help

	values     *explore.Simulator
	instances  []*instance
	atoms      []atom
	remembered int // bytes in the memos of evaluators
	inside     map[sortedValue]bool
	drawn      map[*sort]value

	samples       table // what every clause must allow
	learnt        []bitset
	reached, herd []state // to make mutants from: reachable ones, and ones that have met the clauses
	visited       map[uint64]bool

	// The counterexamples.
	before, after table
	fatal         []bool

	pool   []*clause
	banned map[string]bool
	wary   bool // no clause may deny a quorum. In a small instance, many such pass for a plain one about two nodes
}

// Invariants returns invariants with which Prove succeeds, or else its best guess, which may be none.
// If a run breaks a claim, it returns the arguments of that instance instead, in parentheses.
func Invariants(m *machine.Machine, options Options) (best []*spec.Expr, refuting string) {
	for attempt := range attempts {
		l := newLearner(m, options, attempt)
		var guess []*spec.Expr
		proved := false
		l.values.Try(func() { guess, proved = l.learn() })
		if l.refuted != nil {
			return nil, l.arguments(l.refuted)
		}
		if proved || best == nil {
			best = guess
		}
		if proved || l.over() || l.before.size() == 0 {
			break
		}
		options.Work -= l.spent
	}
	return best, ""
}

func newLearner(m *machine.Machine, options Options, attempt int) *learner {
	return &learner{
		vocabulary: newVocabulary(m), Options: options, random: rand.New(rand.NewPCG(1, uint64(attempt))), effort: 1 << attempt,
		values: explore.NewSimulator(m, options.Memory/2),
		inside: map[sortedValue]bool{}, drawn: map[*sort]value{}, visited: map[uint64]bool{}, banned: map[string]bool{},
	}
}

func (l *learner) over() bool { return l.refuted != nil || l.spent > l.Work }

// learn returns the first clauses that had no counterexample, unless later ones are proved, or else the last that it chose.
func (l *learner) learn() (guess []*spec.Expr, proved bool) {
	l.makeInstances()
	if len(l.instances) > 0 {
		l.makeDomains()
	}
	if len(l.instances) == 0 || l.over() {
		return nil, false
	}
	l.numberAtoms()
	l.samples = l.reach(firstSamples * l.effort)
	var chosen []*clause
	for rejections := 0; rejections < maxRejections && !l.over() && l.before.size() < maxExamples; {
		var answered bool
		chosen, answered = l.choose()
		l.Progress(len(chosen), l.before.size())
		if !answered {
			break
		}
		if l.hunt(chosen, nil, huntWork*l.effort) || l.over() {
			continue
		}
		if l.before.size() == 0 { // the claims fail for a reason that no small state shows
			break
		}
		invariants := l.expressions(chosen)
		failed, work := l.Prove(invariants)
		if failed == nil {
			return invariants, true
		}
		l.spent += work
		if l.hunt(chosen, failed.Event, 4*huntWork*l.effort) {
			continue
		}
		if guess == nil {
			guess = invariants
		}
		if failed.Invariant < 0 { // what it lacks shows in no state that was tried
			break
		}
		l.ban(chosen[failed.Invariant])
		rejections++
	}
	if guess == nil {
		guess = l.expressions(chosen)
	}
	return guess, false
}

func (l *learner) expressions(clauses []*clause) (invariants []*spec.Expr) {
	for _, c := range clauses {
		invariants = append(invariants, l.expression(c))
	}
	return invariants
}

// ban drops a clause that holds only in small instances, or is too hard for the prover.
func (l *learner) ban(blamed *clause) {
	l.banned[blamed.key()], l.wary = true, l.wary || blamed.deniesQuorum()
	l.pool = slices.DeleteFunc(l.pool, func(c *clause) bool { return l.banned[c.key()] || l.wary && c.deniesQuorum() })
}

// accept makes samples of some states, and drops the clauses that they break.
func (l *learner) accept(states ...state) {
	var added table
	for _, s := range states {
		added.add(s)
		l.samples.add(s)
	}
	for _, b := range added {
		l.pool = slices.DeleteFunc(l.pool, func(c *clause) bool { return l.broken(b, c) != column{} })
	}
}
