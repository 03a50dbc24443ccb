package randprog

import (
	"errors"
	"sync"

	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// QuickEffort is an effort that few programs use up. Without a limit, those few take most of a run's time.
const QuickEffort = 400_000

// A ration is the built-in prover with a limit on all the queries of one program. It can only turn answers
// into "unknown", so what is accepted under it is accepted by the checker's own reasoning.
type ration struct {
	effort int

	mu    sync.Mutex
	spent int
	short bool // an answer was lost to the limit
}

var errSpent = errors.New("the effort for one random program is spent")

func (r *ration) Prove(q prover.Query) prover.Answer {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.spent >= r.effort {
		r.short = true
		return prover.Answer{Err: errSpent}
	}
	lowered := q.Budget == 0 || q.Budget > r.effort/4
	if lowered {
		q.Budget = r.effort / 4
	}
	// An answer does not say how many steps it took, so one that ends in time pays a flat rate.
	answer := prover.Builtin().Prove(q)
	r.spent += r.effort / 500
	if answer.Verdict == prover.Unknown {
		r.spent += q.Budget
		r.short = r.short || lowered
	}
	return answer
}
