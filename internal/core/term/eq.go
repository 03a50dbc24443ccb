package term

// Eq returns x == y, for any sort.
func (b *Builder) Eq(x, y *Term) *Term {
	wantSort("Eq", y, x.Sort)
	switch {
	case x == y:
		return b.True
	case x.IsConst() && y.IsConst():
		return b.False
	case x.Sort == b.BoolSort:
		return b.iff(x, y)
	}
	if x.ID < y.ID {
		x, y = y, x
	}
	return b.memoised(OpEq, x.ID, y.ID, -1, func() *Term {
		if x.Sort == b.IntSort {
			return b.intEq(x, y)
		}
		if t := b.structuralEq(x, y); t != nil {
			return t
		}
		return b.node(OpEq, b.BoolSort, x, y)
	})
}

func (b *Builder) iff(x, y *Term) *Term {
	if x.ID < y.ID {
		x, y = y, x
	}
	switch {
	case y == b.True:
		return x
	case y == b.False:
		return b.Not(x)
	case x.Op == OpNot:
		return b.Not(b.Eq(x.Args[0], y))
	case y.Op == OpNot:
		return b.Not(b.Eq(x, y.Args[0]))
	}
	return b.node(OpEq, b.BoolSort, x, y)
}

// structuralEq compares x and y by their parts. It returns nil where it cannot.
func (b *Builder) structuralEq(x, y *Term) *Term {
	switch {
	case x.Op == OpMake && y.Op == OpMake:
		if x.Index != y.Index {
			return b.False
		}
		return b.allEq(x.Args, y.Args)
	case sameInjection(x, y), x.Op == OpConstMap && y.Op == OpConstMap:
		return b.allEq(x.Args, y.Args)
	case x.Op == OpStore && y.Op == OpStore && x.Args[0] == y.Args[0] && x.Args[1] == y.Args[1]:
		return b.Eq(x.Args[2], y.Args[2])
	}
	for range 2 {
		if y.Op == OpMake && len(y.Args) == 0 {
			return b.Is(x, y.Index)
		}
		if x.Op == OpIte && x.flags&flagRigidLeaf != 0 && (y.IsConst() || y.Op == OpMake) {
			return b.Ite(x.Args[0], b.Eq(x.Args[1], y), b.Eq(x.Args[2], y))
		}
		x, y = y, x
	}
	if x.Sort.Kind == SeqKind {
		return b.seqEq(x, y)
	}
	return nil
}

func sameInjection(x, y *Term) bool {
	return x.Op == OpApp && x.Func == y.Func && x.Func.Injective
}

func (b *Builder) allEq(xs, ys []*Term) *Term {
	eqs := make([]*Term, len(xs))
	for i := range xs {
		eqs[i] = b.Eq(xs[i], ys[i])
		if eqs[i] == b.False {
			return b.False
		}
	}
	return b.And(eqs...)
}

func (b *Builder) seqEq(x, y *Term) *Term {
	lx, ly := b.Len(x), b.Len(y)
	sameLen := b.Eq(lx, ly)
	if sameLen == b.False || lx == b.zero || ly == b.zero {
		return sameLen
	}
	if x.explicit() && y.explicit() {
		return b.allEq(b.elements(x), b.elements(y))
	}
	if x.Op == OpConcat && y.Op == OpConcat {
		for side := range 2 {
			if b.Len(x.Args[side]) == b.Len(y.Args[side]) {
				return b.allEq(x.Args, y.Args)
			}
		}
	}
	return nil
}
