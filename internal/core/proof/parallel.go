package proof

import (
	"sync"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// Below these, a copy of the terms costs more than a second core saves.
const (
	pairedObligations = 16
	pairedTerms       = 8000
)

// answerInPairs asks for some of many obligations, two at a time: a large root is what the other cores wait for.
// Which half has which, and where each stops, depends on no timing, so the answers are the same on any machine.
func (c *Checker) answerInPairs(obligations []*Obligation) map[*Obligation]prover.Answer {
	if len(obligations) < pairedObligations || c.m.B.Size() < pairedTerms {
		return nil
	}
	var ours, theirs half
	for i, o := range obligations {
		if h := [...]*half{&ours, &theirs}[i%2]; o.Goal.Closed() && o.At.Path.Closed() {
			h.obligations, h.queries = append(h.obligations, o), append(h.queries, c.query(o.At, o.Goal, c.Budget, nil))
		}
	}
	theirs.moveTo(c.m.B.Fork())
	var wg sync.WaitGroup
	wg.Go(func() {
		defer func() { _ = recover() }() // what is unanswered is asked again, where a panic becomes a finding
		theirs.answer(c)
	})
	ours.answer(c)
	wg.Wait()
	answers := map[*Obligation]prover.Answer{}
	for _, h := range []half{ours, theirs} {
		for i, answer := range h.answers {
			answers[h.obligations[i]] = answer
		}
	}
	return answers
}

// A half is the obligations for one goroutine. Its queries show no values, so its answers hold no terms.
type half struct {
	obligations []*Obligation
	queries     []prover.Query
	answers     []prover.Answer
}

func (h *half) moveTo(fork *term.Builder) {
	for i := range h.queries {
		q := &h.queries[i]
		q.Terms, q.Goal = fork, fork.CopyOf(q.Goal)
		for j, fact := range q.Facts {
			q.Facts[j] = fork.CopyOf(fact)
		}
	}
}

// answer stops after the first failure, since that may spare later obligations.
func (h *half) answer(c *Checker) {
	for _, q := range h.queries {
		h.answers = append(h.answers, c.answer(q))
		if h.answers[len(h.answers)-1].Verdict != prover.Valid {
			return
		}
	}
}
