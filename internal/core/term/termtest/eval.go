// Package termtest makes random terms and evaluates them concretely, to test the simplifier and the solvers.
package termtest

import (
	"fmt"
	"hash/fnv"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// window bounds the members of the generated sets and the ranges of the generated quantifiers.
const window = 5

// Concrete values are bool, *big.Int (for opaque sorts too) and these. They compare by their printed form.
type (
	sequence []any
	set      []int // in order
	datum    struct {
		variant int
		fields  []any
	}
)

func (d datum) String() string { return fmt.Sprint("<", d.variant, d.fields, ">") }

// Same reports whether two concrete values are equal.
func Same(x, y any) bool { return fmt.Sprint(x) == fmt.Sprint(y) }

// A World gives every function a meaning, which its seed determines.
type World struct {
	seed uint64
	vars map[*term.Term]any
}

// NewWorld returns the world with that seed.
func NewWorld(seed uint64) *World { return &World{seed, map[*term.Term]any{}} }

func (w *World) arbitrary(sort *term.Sort, lo, hi *big.Int, key ...any) any {
	h := fnv.New64a()
	fmt.Fprint(h, key...)
	return randomValue(rand.New(rand.NewPCG(w.seed, h.Sum64())), sort, lo, hi)
}

func (w *World) apply(f *term.Func, args []any) any {
	return w.arbitrary(f.Result, f.Lo, f.Hi, f.ID, args)
}

func (w *World) get(sort *term.Sort, d datum, variant, field int) any {
	if d.variant == variant {
		return d.fields[field]
	}
	return w.arbitrary(sort.Variants[variant].Fields[field].Sort, nil, nil, d, variant, field)
}

func randomValue(r *rand.Rand, sort *term.Sort, lo, hi *big.Int) any {
	switch sort.Kind {
	case term.BoolKind:
		return r.IntN(2) == 0
	case term.SeqKind:
		s := make(sequence, r.IntN(4))
		for i := range s {
			s[i] = integer('a' + r.IntN(2))
		}
		return s
	case term.MapKind:
		return members(func(k int) bool { return k >= 0 && k < window && r.IntN(2) == 0 })
	case term.DataKind:
		d := datum{variant: r.IntN(len(sort.Variants))}
		for _, f := range sort.Variants[d.variant].Fields {
			d.fields = append(d.fields, randomValue(r, f.Sort, nil, nil))
		}
		return d
	}
	n := integer(r.IntN(9) - 3)
	if lo == nil || hi == nil {
		return n
	}
	size := new(big.Int).Sub(hi, lo)
	n.Add(n, []*big.Int{new(big.Int), lo, hi, new(big.Int).SetUint64(r.Uint64())}[r.IntN(4)])
	return n.Sub(n, lo).Mod(n, size.Add(size, integer(1))).Add(n, lo)
}

func integer(n int) *big.Int { return big.NewInt(int64(n)) }

func small(v any) int { return int(max(-1000, min(1000, saturated(v.(*big.Int))))) }

func saturated(n *big.Int) int64 {
	if n.IsInt64() {
		return n.Int64()
	}
	return int64(n.Sign()) << 62
}

func members(has func(int) bool) set {
	s := set{}
	for k := -window; k <= window; k++ {
		if has(k) {
			s = append(s, k)
		}
	}
	return s
}

// with evaluates body while v has the value k.
func (w *World) with(v *term.Term, k int, body func() any) any {
	old := w.vars[v]
	defer func() { w.vars[v] = old }()
	w.vars[v] = integer(k)
	return body()
}

// Eval returns the value of a term that a Generator made.
func (w *World) Eval(t *term.Term) any { return w.eval(t, map[*term.Term]any{}) }

func (w *World) eval(t *term.Term, closed map[*term.Term]any) any {
	v, ok := closed[t]
	if !ok {
		v = w.evalRoot(t, func(t *term.Term) any { return w.eval(t, closed) })
		if t.Closed() {
			closed[t] = v
		}
	}
	return v
}

func (w *World) evalRoot(t *term.Term, eval func(*term.Term) any) any {
	body := func() any { return eval(t.Body()) }
	switch t.Op {
	case term.OpVar:
		return w.vars[t]
	case term.OpIte:
		if eval(t.Args[0]).(bool) {
			return eval(t.Args[1])
		}
		return eval(t.Args[2])
	case term.OpForall:
		return w.forall(t.Bound(), body)
	case term.OpLambda:
		return members(func(k int) bool { return w.with(t.Args[0], k, body).(bool) })
	case term.OpSeqOf:
		s := make(sequence, small(eval(t.Args[0])))
		for i := range s {
			s[i] = w.with(t.Args[1], i, body)
		}
		return s
	}
	args := make([]any, len(t.Args))
	for i, a := range t.Args {
		args[i] = eval(a)
	}
	switch t.Op {
	case term.OpApp:
		return w.apply(t.Func, args)
	case term.OpGet:
		return w.get(t.Args[0].Sort, args[0].(datum), t.Index, t.Field)
	case term.OpBool:
		return t.Index == 1
	case term.OpInt:
		return t.Value
	case term.OpLit:
		return integer(t.Index)
	case term.OpString:
		return text(t.Text)
	case term.OpMake:
		return datum{t.Index, args}
	case term.OpIs:
		return args[0].(datum).variant == t.Index
	case term.OpSum:
		sum := new(big.Int).Set(t.Value)
		for i, a := range args {
			sum.Add(sum, new(big.Int).Mul(t.Coeffs[i], a.(*big.Int)))
		}
		return sum
	}
	return operate(t.Op, args...)
}

func (w *World) forall(vars []*term.Term, body func() any) any {
	if len(vars) == 0 {
		return body()
	}
	for k := -1; k <= window; k++ {
		if !w.with(vars[0], k, func() any { return w.forall(vars[1:], body) }).(bool) {
			return false
		}
	}
	return true
}

func text(s string) sequence {
	bytes := sequence{}
	for _, c := range []byte(s) {
		bytes = append(bytes, integer(int(c)))
	}
	return bytes
}

// operate is the meaning of the operators that depend on their arguments alone.
func operate(op term.Op, args ...any) any {
	switch op {
	case term.OpNot:
		return !args[0].(bool)
	case term.OpAnd:
		return !slices.Contains(args, any(false))
	case term.OpOr:
		return slices.Contains(args, any(true))
	case term.OpEq:
		return Same(args[0], args[1])
	case term.OpSeq:
		return sequence(args)
	case term.OpConstMap:
		return members(func(int) bool { return args[0].(bool) })
	}
	switch x := args[0].(type) {
	case sequence:
		return onSequence(op, x, args[1:])
	case set:
		return onSet(op, x, args[1:])
	}
	return onIntegers(op, args[0].(*big.Int), args[len(args)-1].(*big.Int))
}
