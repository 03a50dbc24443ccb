package proof

import (
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// picks are what a run may choose besides its arguments and inputs.
type picks struct {
	*Ledger
	isAbstract  func(*term.Func) bool
	events      []Event
	symbols     map[int][]*term.Term // by their time
	abstract    []string             // the names of the funcs with no body that the goal reads
	hasAbstract bool                 // some fact or branch reads one
	scalars     []*term.Term
	conditions  []*term.Term // the largest that the arguments, the inputs and the picks decide

	listedConditions []*term.Term // likewise, with only the values that the picks list
}

// picksIn returns the picks on which some terms depend.
func (l *Ledger) picksIn(o *Obligation, terms []*term.Term, isAbstract func(*term.Func) bool) *picks {
	p := &picks{Ledger: l, isAbstract: isAbstract, symbols: map[int][]*term.Term{}}
	for _, e := range l.events[:o.At.events] {
		if e.Picked {
			p.events = append(p.events, e)
		}
	}
	term.WalkAll(terms, func(t *term.Term) bool {
		if time, isSymbol := memory.Birth(t); isSymbol && l.origins[time].Pick != nil {
			p.symbols[time] = append(p.symbols[time], t)
			if t.Closed() && isScalar(l.m.B, t.Sort) {
				p.scalars = append(p.scalars, t)
			}
		}
		p.hasAbstract = p.hasAbstract || t.Op == term.OpApp && isAbstract(t.Func)
		return true
	})
	for _, f := range symbolsOf(o.Goal) {
		if isAbstract(f) && !slices.Contains(p.abstract, f.Name) {
			p.abstract = append(p.abstract, f.Name)
		}
	}
	if len(p.events)+len(p.symbols) > 0 || p.hasAbstract {
		_, isListed := p.listed()
		p.conditions, p.listedConditions = l.freeConditions(terms, p.isFree), l.freeConditions(terms, isListed)
	}
	return p
}

// isFree reports whether the arguments, the inputs or the picks decide the symbol at the top of a term.
func (p *picks) isFree(t *term.Term) bool {
	time, _ := memory.Birth(t)
	return p.Ledger.isFree(t) || p.origins[time].Exact || p.origins[time].Pick != nil || p.isAbstract(t.Func)
}

// listed returns the values that the picks are worded with, and a test like isFree that counts no other part of an answer.
func (p *picks) listed() (values []*term.Term, isListed func(*term.Term) bool) {
	for _, time := range slices.Sorted(maps.Keys(p.symbols)) {
		values = append(values, p.origins[time].Pick.Values...)
	}
	values = slices.DeleteFunc(values, func(t *term.Term) bool { return t == nil || !t.Closed() || !isScalar(p.m.B, t.Sort) })
	return values, func(t *term.Term) bool {
		time, _ := memory.Birth(t)
		return p.isFree(t) && (p.symbols[time] == nil || slices.Contains(values, t))
	}
}

// callsBack reports whether a model's path has a pick that is given a function.
func (p *picks) callsBack(r *reader) bool {
	for time := range p.symbols {
		if pick := p.origins[time].Pick; pick.CallsBack && r.value(pick.When) != r.b.False {
			return true
		}
	}
	return false
}

// list words the picks on a model's path: the answers that it chose, and the decisions that it cannot be without.
func (p *picks) list(r *reader, readsMore bool) (answers, decisions []finding.Note) {
	add := func(notes []finding.Note, when *term.Term, note finding.Note) []finding.Note {
		if r.value(when) == r.b.False {
			return notes
		}
		return append(notes, note)
	}
	for _, e := range p.events {
		decisions = add(decisions, e.When, finding.Note{Span: e.Span, Text: e.Text(r.texts(e.Values))})
	}
	for _, time := range slices.Sorted(maps.Keys(p.symbols)) {
		origin := p.origins[time]
		answers = add(answers, origin.Pick.When, finding.Note{Span: origin.Span, Text: origin.Pick.Text(r.texts(origin.Pick.Values), readsMore && origin.Pick.lacks(p.symbols[time]))})
	}
	for _, name := range p.abstract {
		answers = append(answers, finding.Note{Text: "the func " + name + " has values that only its axioms and the contracts limit"})
	}
	return answers, decisions
}

// lacks reports whether some symbols are no part of a pick's values.
func (p *Pick) lacks(symbols []*term.Term) bool {
	shown := map[*term.Func]bool{}
	term.WalkAll(p.Values, func(t *term.Term) bool {
		shown[t.Func] = true
		return true
	})
	return slices.ContainsFunc(symbols, func(t *term.Term) bool { return !shown[t.Func] })
}
