package prover

// Builtin returns the prover that needs no other program.
func Builtin() Solver { return builtin{} }

type builtin struct{}

func (builtin) Prove(q Query) Answer {
	b := q.Terms
	if b.Implies(b.And(q.Facts...), q.Goal) == b.True {
		return Answer{Verdict: Valid}
	}
	return Answer{}
}
