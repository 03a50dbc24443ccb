package claims

import (
	"math/big"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A measure is a quantity that cannot fall for ever, such as n, len(xs) or limit - i. For a recursive call, it returns the
// formulas that the call does not raise it, and that the call lowers it. Both are nil where the call has no such quantity.
type measure func(recursion) (kept, lowered *term.Term)

// measures returns the quantities that may fall in a cycle of functions.
func (c *checker) measures(cycle []*spec.Func) []measure {
	b, count, reach := c.b, len(cycle[0].Params), new(big.Int)
	for _, f := range cycle {
		count = min(count, len(f.Params))
		f.Body.Walk(func(e *spec.Expr) {
			if n, ok := new(big.Int).SetString(e.Name, 10); ok && e.Op == spec.IntLit {
				reach.Add(reach, n.Abs(n))
			}
		})
	}
	// Any fixed floor would be sound. This one is below every bound that the definitions can test for with one sum.
	floor := b.Neg(b.BigInt(reach))
	// difference is the size of parameter i less that of parameter j; -1 stands for no parameter.
	difference := func(i, j int) measure {
		of := func(f *spec.Func, values []*term.Term) *term.Term {
			sizes := []*term.Term{b.Int(0), b.Int(0)}
			for side, at := range []int{i, j} {
				if at >= 0 {
					sizes[side] = c.size(values[at], f.Params[at].Type)
				}
			}
			if slices.Contains(sizes, nil) {
				return nil
			}
			return b.Sub(sizes[0], sizes[1])
		}
		return func(r recursion) (kept, lowered *term.Term) {
			before, after := of(r.caller, r.params), of(r.callee, r.args)
			if before == nil || after == nil {
				return nil, nil
			}
			return b.LessEq(after, before), b.And(b.LessEq(floor, before), b.Less(after, before))
		}
	}
	var measures []measure
	for i := range count {
		measures = append(measures, difference(i, -1), difference(-1, i), func(r recursion) (kept, lowered *term.Term) {
			return c.partOf(r.call.Args[i], r.env, r.params[i])
		})
		for j := range count {
			if i != j {
				measures = append(measures, difference(i, j))
			}
		}
	}
	return measures
}

// size returns an integer or the length of a collection, and nil for any other value.
func (c *checker) size(value *term.Term, t *spec.Type) *term.Term {
	switch t.Kind {
	case spec.Int:
		return value
	case spec.String, spec.Seq, spec.Set, spec.Mset, spec.Dict:
		return c.l.Len(value, t)
	}
	return nil
}

// partOf says that e is a part of whole, and that it is a proper one. A missing part reads as zero, and is none.
func (c *checker) partOf(e *spec.Expr, env logic.Env, whole *term.Term) (part, proper *term.Term) {
	b := c.b
	if c.l.Eval(e, env) == whole {
		return b.True, b.False
	}
	if e.Op != spec.Field && e.Op != spec.Index && e.Op != spec.Slice {
		return nil, nil
	}
	part, _ = c.partOf(e.Args[0], env, whole)
	if part == nil {
		return nil, nil
	}
	outer, t, present := c.l.Eval(e.Args[0], env), e.Args[0].Type, b.False
	switch {
	case e.Op == spec.Field:
		for v, variant := range c.l.Variants(t) {
			if slices.ContainsFunc(variant.Fields, func(field spec.Var) bool { return field.Name == e.Name }) {
				present = b.Or(present, b.Is(outer, v))
			}
		}
	case e.Op == spec.Slice:
		present = b.Less(b.Len(c.l.Eval(e, env)), b.Len(outer))
	case t.Kind == spec.Seq:
		index := c.l.Eval(e.Args[1], env)
		present = b.And(b.LessEq(b.Int(0), index), b.Less(index, b.Len(outer)))
	case t.Kind == spec.Dict:
		present = c.l.Member(c.l.Eval(e.Args[1], env), outer, t)
	}
	return b.And(part, present), b.And(part, present)
}

// undecreased returns the calls that no lexicographic order of measures accounts for. A measure that no remaining call
// raises accounts for the calls that lower it. In Ackermann's function, m does for two calls, and then n for the third.
func (c *checker) undecreased(calls []recursion, measures []measure) []recursion {
	for count := 0; count != len(calls); {
		count = len(calls)
		for _, m := range measures {
			raises := func(r recursion) bool {
				kept, _ := m(r)
				return kept == nil || !c.Holds(c.Here(r.when), kept)
			}
			if !slices.ContainsFunc(calls, raises) {
				calls = onCycles(slices.DeleteFunc(calls, func(r recursion) bool {
					_, lowered := m(r)
					return c.Holds(c.Here(r.when), lowered)
				}))
			}
		}
	}
	return calls
}

// onCycles drops the calls of functions that make none of the remaining ones.
func onCycles(calls []recursion) []recursion {
	kept := slices.DeleteFunc(slices.Clone(calls), func(r recursion) bool {
		return !slices.ContainsFunc(calls, func(next recursion) bool { return next.caller == r.callee })
	})
	if len(kept) < len(calls) {
		return onCycles(kept)
	}
	return kept
}
