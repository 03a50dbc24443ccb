package prover

import (
	"sync"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// Builtin returns the prover that needs no other program. A term is given to its theories only once the search assigns an
// atom that holds it, so facts under a false guard cost next to nothing.
func Builtin() Solver { return builtin{} }

type builtin struct{}

var searches = sync.Pool{New: func() any { return new(search) }}

func (builtin) Prove(q Query) Answer {
	if q.Goal == q.Terms.True {
		return Answer{Verdict: Valid}
	}
	s := searches.Get().(*search)
	s.reset(q)
	answer := Answer{Verdict: s.run(q)}
	if answer.Verdict == NotProved {
		answer.Exact = !s.approximate
		answer.Values = s.show(q.Show)
	}
	answer.Steps = s.steps
	s.release()
	searches.Put(s)
	return answer
}

// knowledge is what holds of a Builder's terms whatever the query.
type knowledge struct {
	normal      map[*term.Term]*term.Term
	linear      map[*term.Term]*linear
	definitions map[*term.Term]*term.Term
	quantifiers map[*term.Term]*quantifier
	derived     map[derivation]*term.Term
	circuits    map[*term.Term]circuit
	inverses    map[*term.Func][]*term.Func
	finite      map[*term.Sort]bool
}

// A derivation names a term that is made from one or two others.
type derivation struct {
	purpose string
	x, y    *term.Term
}

type knowledgeKey struct{}

func knowledgeOf(b *term.Builder) *knowledge {
	return b.Attached(knowledgeKey{}, func() any {
		return &knowledge{
			normal:      map[*term.Term]*term.Term{},
			linear:      map[*term.Term]*linear{},
			definitions: map[*term.Term]*term.Term{},
			quantifiers: map[*term.Term]*quantifier{},
			derived:     map[derivation]*term.Term{},
			circuits:    map[*term.Term]circuit{},
			inverses:    map[*term.Func][]*term.Func{},
			finite:      map[*term.Sort]bool{},
		}
	}).(*knowledge)
}

// derive returns the term for a purpose, and makes it on first use.
func (s *search) derive(purpose string, x, y *term.Term, build func() *term.Term) *term.Term {
	k := derivation{purpose, x, y}
	t := s.known.derived[k]
	if t == nil {
		t = build()
		s.known.derived[k] = t
	}
	return t
}

// skolem returns the constant that is chosen to show something of x and y.
func (s *search) skolem(purpose string, x, y *term.Term, sort *term.Sort) *term.Term {
	return s.derive(purpose, x, y, func() *term.Term { return s.b.Fresh(purpose, sort) })
}
