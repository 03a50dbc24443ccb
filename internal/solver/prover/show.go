package prover

import "github.com/iglooverify/iglooverify/internal/core/term"

// showLimit is the longest string whose value is reported.
const showLimit = 256

// show returns the values of terms in the counter-model. What the search left
// open gets a default, unless that might break a quantified fact.
func (s *search) show(terms []*term.Term) []*term.Term {
	if len(terms) == 0 {
		return nil
	}
	s.budget += DefaultBudget / 10
	s.setTotal(true)
	if s.approximate {
		s.model.quantified = map[*term.Func]bool{}
		term.Walk(s.b.And(s.universals...), func(t *term.Term) bool {
			s.model.quantified[t.Func] = true
			return true
		})
	}
	values := make([]*term.Term, len(terms))
	for i, t := range terms {
		switch v := s.eval(t); {
		case !v.known:
		case v.t == nil:
			values[i] = s.constant(v.n)
		case v.t.IsConst():
			values[i] = v.t
		case t.Sort == s.b.StringSort:
			values[i] = s.showString(v.t)
		}
	}
	return values
}

func (s *search) showString(t *term.Term) *term.Term {
	length := s.eval(s.b.Len(t))
	n, fits := length.n.Int64()
	if !length.known || !fits || n < 0 || n > showLimit {
		return nil
	}
	text := make([]byte, n)
	for i := range text {
		c := s.eval(s.b.At(t, s.b.Int(int64(i))))
		code, fits := c.n.Int64()
		if !c.known || !fits {
			return nil
		}
		text[i] = byte(code)
	}
	return s.b.String(string(text))
}
