package prover

import (
	"sync"

	"github.com/iglooverify/iglooverify/internal/term"
)

// Builtin returns the prover that needs no other program.
//
// It is a clause-learning search over congruence closure and integer simplex.
// A term is given to the theories only once the search assigns an atom that
// holds it, so facts under a false guard cost next to nothing. Everything else
// is lemmas, added when a complete assignment breaks them.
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
	skolems     map[skolemKey]*term.Term
	circuits    map[*term.Term]circuit
	inverses    map[*term.Func][]*term.Func
	finite      map[*term.Sort]bool
}

// A skolemKey names a constant that is chosen to show something of one or two terms.
type skolemKey struct {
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
			skolems:     map[skolemKey]*term.Term{},
			circuits:    map[*term.Term]circuit{},
			inverses:    map[*term.Func][]*term.Func{},
			finite:      map[*term.Sort]bool{},
		}
	}).(*knowledge)
}

func (s *search) skolem(purpose string, x, y *term.Term, sort *term.Sort) *term.Term {
	k := skolemKey{purpose, x, y}
	if s.known.skolems[k] == nil {
		s.known.skolems[k] = s.b.Fresh(purpose, sort)
	}
	return s.known.skolems[k]
}
