package proof

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// A Cause is the origin of an unknown without which a counter-model would not be one.
type Cause struct {
	Origin
	OfGoal bool // the goal reads it; any other only steers the run there
}

// causes returns what a failure rests on in a model. A call on another path, or one whose result decides nothing, is left out.
func (l *Ledger) causes(o *Obligation, r *reader) (causes []Cause) {
	read := latestFirst(r.support([]*term.Term{o.Goal}, false))
	steering := slices.DeleteFunc(latestFirst(r.support([]*term.Term{o.Goal, o.At.Path}, true)), func(time int) bool { return slices.Contains(read, time) })
	for i, time := range slices.Concat(read, steering) {
		if origin := l.origins[time]; origin.Text != "" && !origin.Free {
			causes = append(causes, Cause{origin, i < len(read)})
		}
	}
	return causes
}

// lastInput returns the place of the latest answer from outside that a goal rests on in a model, and whether the goal
// also rests on the outputs of its own operation.
func (l *Ledger) lastInput(o *Obligation, r *reader) (at source.Span, readsOutputs bool) {
	symbols := r.support([]*term.Term{o.Goal}, true)
	for _, time := range latestFirst(symbols) {
		if origin := l.origins[time]; (origin.Exact || origin.Free || origin.Pick != nil) && !at.IsValid() {
			at = origin.Span
		}
	}
	if o.Operation != nil {
		readsOutputs = slices.ContainsFunc(r.support(o.Operation.Outputs, false), func(t *term.Term) bool { return slices.Contains(symbols, t) })
	}
	return at, readsOutputs
}

func latestFirst(symbols []*term.Term) (times []int) {
	for _, t := range symbols {
		time, _ := memory.Birth(t)
		times = append(times, time)
	}
	slices.Sort(times)
	slices.Reverse(times)
	return slices.Compact(times)
}

// support returns the symbols that give some terms their values in the model.
// Of a conditional it follows the side that is taken, and with branches its condition too.
func (r *reader) support(terms []*term.Term, branches bool) (symbols []*term.Term) {
	seen := map[*term.Term]bool{}
	var visit func(t *term.Term)
	visit = func(t *term.Term) {
		if seen[t] {
			return
		}
		seen[t] = true
		if _, isSymbol := memory.Birth(t); isSymbol {
			symbols = append(symbols, t)
		}
		for _, part := range r.deciding(t, branches) {
			visit(part)
		}
	}
	for _, t := range terms {
		visit(t)
	}
	return symbols
}

// deciding returns the arguments that settle a term's value. With no model, that is all of them.
func (r *reader) deciding(t *term.Term, branches bool) []*term.Term {
	switch t.Op {
	case term.OpAnd, term.OpOr:
		at := slices.IndexFunc(t.Args, func(arg *term.Term) bool { return r.value(arg) == r.b.Bool(t.Op == term.OpOr) })
		if at >= 0 {
			return t.Args[at : at+1]
		}
	case term.OpIte:
		if value := r.value(t.Args[0]); value != nil {
			side := t.Args[2-value.Index]
			if branches || side.Op == term.OpBool { // then the condition is the value
				return []*term.Term{t.Args[0], side}
			}
			return []*term.Term{side}
		}
	}
	return t.Args
}
