package term

import "slices"

// flattenLimit is the widest And or Or that is spliced into its parent. Wider
// ones stay shared, which keeps growing path conditions linear in size.
const flattenLimit = 8

// Bool returns True or False.
func (b *Builder) Bool(v bool) *Term {
	if v {
		return b.True
	}
	return b.False
}

// Not negates t.
func (b *Builder) Not(t *Term) *Term {
	wantSort("Not", t, b.BoolSort)
	switch t.Op {
	case OpBool:
		return b.Bool(t == b.False)
	case OpNot:
		return t.Args[0]
	}
	return b.node(OpNot, b.BoolSort, t)
}

// And conjoins terms.
func (b *Builder) And(ts ...*Term) *Term { return b.junction(OpAnd, ts) }

// Or disjoins terms.
func (b *Builder) Or(ts ...*Term) *Term { return b.junction(OpOr, ts) }

// Implies returns p ==> q.
func (b *Builder) Implies(p, q *Term) *Term { return b.Or(b.Not(p), q) }

func (b *Builder) junction(op Op, ts []*Term) *Term {
	neutral, absorbing := b.True, b.False
	if op == OpOr {
		neutral, absorbing = absorbing, neutral
	}
	var buffer [2 * flattenLimit]*Term
	args := buffer[:0]
	for _, t := range ts {
		wantSort("And or Or", t, b.BoolSort)
		switch {
		case t == absorbing:
			return t
		case t == neutral:
		case t.Op == op && len(t.Args) <= flattenLimit:
			args = append(args, t.Args...)
		default:
			args = append(args, t)
		}
	}
	slices.SortFunc(args, byID)
	args = slices.Compact(args)
	switch len(args) {
	case 0:
		return neutral
	case 1:
		return args[0]
	}
	for _, t := range args {
		if t.Op == OpNot && decides(op, args, t.Args[0]) {
			return absorbing
		}
	}
	if op == OpOr {
		if t := b.factor(args); t != nil {
			return t
		}
	}
	return b.node(op, b.BoolSort, args...)
}

func has(sorted []*Term, t *Term) bool {
	_, found := slices.BinarySearchFunc(sorted, t, byID)
	return found
}

// decides reports whether Not(t) beside args settles their conjunction or disjunction.
func decides(op Op, args []*Term, t *Term) bool {
	switch {
	case has(args, t):
		return true
	case t.Op == op:
		return !slices.ContainsFunc(t.Args, func(a *Term) bool { return !has(args, a) })
	case t.Op == OpAnd || t.Op == OpOr:
		return slices.ContainsFunc(t.Args, func(a *Term) bool { return has(args, a) })
	}
	return false
}

func conjuncts(t *Term) []*Term {
	if t.Op == OpAnd {
		return t.Args
	}
	return []*Term{t}
}

// factor pulls the shared conjuncts out of a disjunction, so that the condition
// of two joined branches is again that of their fork. It returns nil for none.
func (b *Builder) factor(args []*Term) *Term {
	var common []*Term
	for _, c := range conjuncts(args[0]) {
		if !slices.ContainsFunc(args[1:], func(t *Term) bool { return !has(conjuncts(t), c) }) {
			common = append(common, c)
		}
	}
	if len(common) == 0 {
		return nil
	}
	rest := make([]*Term, len(args))
	for i, t := range args {
		rest[i] = b.And(slices.DeleteFunc(slices.Clone(conjuncts(t)), func(c *Term) bool { return has(common, c) })...)
	}
	return b.And(append(common, b.Or(rest...))...)
}

// Ite returns x if c holds, and y otherwise.
func (b *Builder) Ite(c, x, y *Term) *Term {
	wantSort("Ite", c, b.BoolSort)
	wantSort("Ite", y, x.Sort)
	if c.Op == OpNot {
		c, x, y = c.Args[0], y, x
	}
	if x.Op == OpIte && x.Args[0] == c {
		x = x.Args[1]
	}
	if y.Op == OpIte && y.Args[0] == c {
		y = y.Args[2]
	}
	switch {
	case c == b.True || x == y:
		return x
	case c == b.False:
		return y
	case c.Op == OpEq && (c.Args[0] == x && c.Args[1] == y || c.Args[0] == y && c.Args[1] == x):
		return y
	case x == b.True || x == c:
		return b.Or(c, y)
	case x == b.False:
		return b.And(b.Not(c), y)
	case y == b.True:
		return b.Or(b.Not(c), x)
	case y == b.False || y == c:
		return b.And(c, x)
	case x.Op == OpMake && y.Op == OpMake && x.Index == y.Index:
		return b.memoised(OpIte, c.ID, x.ID, y.ID, func() *Term {
			fields := make([]*Term, len(x.Args))
			for i := range fields {
				fields[i] = b.Ite(c, x.Args[i], y.Args[i])
			}
			return b.Make(x.Sort, x.Index, fields...)
		})
	}
	return b.node(OpIte, x.Sort, c, x, y)
}

// overIte applies f to both branches of the ite t. The result is remembered under (op, t, y, z).
func (b *Builder) overIte(op Op, t *Term, y, z int, f func(*Term) *Term) *Term {
	return b.memoised(op, t.ID, y, z, func() *Term { return b.Ite(t.Args[0], f(t.Args[1]), f(t.Args[2])) })
}
