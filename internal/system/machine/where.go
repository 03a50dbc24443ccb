package machine

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
)

// The code is proved only for inputs that meet an operation's where, so the where is part of the event's guard.
// That would silently drop each run in which the environment gives another input. A probe shows that there is none:
// it is the event without the where and without an effect, and it requires the where.
//
// The environment gives the inputs that its guard reads. It leaves the others to the where alone,
// so for those it is enough that some value fits.

// maxCases is how many cases a guard is split into. Past it, an input counts as given in more cases than it is.
const maxCases = 64

// probe adds the probes of an event. own and offer are the component's and the environment's halves of its guard.
func (f *flattener) probe(event *Event, op *spec.Operation, own, offer, where *spec.Expr, at source.Span) {
	if where == nil || offer == nil {
		return
	}
	inputs, readyMade := event.inputs(), op.Name.Package() == stdmodel.Path
	var doubted []*spec.Expr
	for _, conjunct := range logic.Conjuncts(where) {
		if readyMade && !fitsBuffer(conjunct, inputs) { // it is true of the library, whatever the environment does
			own = Connect(spec.And, own, conjunct)
		} else {
			doubted = append(doubted, conjunct)
		}
	}
	for _, guard := range guardCases(offer, inputs) {
		for _, demand := range f.demands(doubted, guard, inputs) {
			if readyMade && demand.Op == spec.Exists { // the library picks the other inputs
				continue
			}
			probe := *event
			probe.Probes, probe.Guard = event, Connect(spec.And, own, guard)
			probe.Steps = []*Step{{Require: &Claim{Kind: Where, Body: demand, Span: at, Owner: op.Name}}}
			f.Events = append(f.Events, &probe)
		}
	}
}

// fitsBuffer reports whether a conjunct says that the data read is at most, or at least, as long as the buffer.
// The library keeps that by cutting or joining messages, while the model would just never deliver them.
func fitsBuffer(conjunct *spec.Expr, inputs []spec.Var) bool {
	isLength := func(e *spec.Expr) bool { return e.Op == spec.Len && readsAny(e, inputs) }
	return logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.LessEq && slices.ContainsFunc(e.Args, isLength) }, conjunct)
}

// guardCases returns conditions whose disjunction is the guard. It splits "ok ==> v in sent", which gives v only if ok.
func guardCases(guard *spec.Expr, inputs []spec.Var) []*spec.Expr {
	cases := []*spec.Expr{nil}
	for _, conjunct := range logic.Conjuncts(guard) {
		ways := []*spec.Expr{conjunct}
		if conjunct.Op == spec.Implies && len(unread(inputs, conjunct)) < len(unread(inputs, conjunct.Args[0])) {
			cond := conjunct.Args[0]
			ways = []*spec.Expr{{Op: spec.Not, Type: boolType, Args: []*spec.Expr{cond}, Span: cond.Span, Text: cond.Text}}
			for _, inner := range guardCases(conjunct.Args[1], inputs) {
				ways = append(ways, Connect(spec.And, cond, inner))
			}
		}
		if len(cases)*len(ways) > maxCases {
			ways = []*spec.Expr{conjunct}
		}
		var longer []*spec.Expr
		for _, before := range cases {
			for _, way := range ways {
				longer = append(longer, Connect(spec.And, before, way))
			}
		}
		cases = longer
	}
	return cases
}

// demands returns what the conjuncts of a where ask of the inputs that a guard gives. The one with an exists
// stands apart, since an exploration often cannot evaluate it.
func (f *flattener) demands(conjuncts []*spec.Expr, guard *spec.Expr, inputs []spec.Var) (demands []*spec.Expr) {
	open := unread(inputs, guard)
	given := slices.DeleteFunc(slices.Clone(inputs), func(v spec.Var) bool { return slices.Contains(open, v) })
	var plain, mixed *spec.Expr
	for _, conjunct := range conjuncts {
		if readsAny(conjunct, open) {
			mixed = Connect(spec.And, mixed, conjunct)
		} else if readsAny(conjunct, given) {
			plain = Connect(spec.And, plain, conjunct)
		}
	}
	if plain != nil {
		demands = append(demands, plain)
	}
	if mixed != nil && readsAny(mixed, given) {
		r, vars := f.Renaming().Binding(slices.DeleteFunc(open, func(v spec.Var) bool { return !readsAny(mixed, []spec.Var{v}) }))
		demands = append(demands, &spec.Expr{Op: spec.Exists, Type: boolType, Vars: vars, Args: []*spec.Expr{r.Expr(mixed)}, Span: mixed.Span, Text: mixed.Text})
	}
	return demands
}

func readsAny(e *spec.Expr, vars []spec.Var) bool { return len(unread(vars, e)) < len(vars) }

// unread returns those of vars that e does not read.
func unread(vars []spec.Var, e *spec.Expr) []spec.Var {
	return slices.DeleteFunc(slices.Clone(vars), func(v spec.Var) bool {
		return Mention(e, func(name string) bool { return name == v.Name }) != nil
	})
}

func (e *Event) inputs() []spec.Var { return e.Arguments()[e.Outputs:] }
