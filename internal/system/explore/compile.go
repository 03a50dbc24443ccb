package explore

import (
	"math"
	"math/big"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// A code computes the value of an expression from the present state and the cells of the names around it.
type code func() value

// A scope is a list of names, from inner to outer. A name with no cell is a constant.
type scope struct {
	name     string
	cell     *value
	constant value
	depth    int
	outer    *scope
}

func (sc *scope) level() int {
	if sc == nil {
		return 0
	}
	return sc.depth
}

func (sc *scope) find(name string) *scope {
	for sc != nil && sc.name != name {
		sc = sc.outer
	}
	return sc
}

func (sc *scope) withConstant(name string, v value) *scope {
	return &scope{name: name, constant: v, depth: sc.level() + 1, outer: sc}
}

// declare gives a name a new cell.
func (x *instance) declare(sc *scope, name string) *scope {
	cell := new(value)
	x.frame = append(x.frame, cell)
	return &scope{name: name, cell: cell, depth: sc.level() + 1, outer: sc}
}

func truth(b bool) value {
	if b {
		return 1
	}
	return 0
}

func (x *instance) compile(e *spec.Expr, sc *scope) code {
	c, _ := x.fold(e, sc)
	return c
}

func (x *instance) compileAll(list []*spec.Expr, sc *scope) (codes []code) {
	for _, e := range list {
		codes = append(codes, x.compile(e, sc))
	}
	return codes
}

// fold compiles e, and evaluates it at once if it reads no state and no cell of sc.
func (x *instance) fold(e *spec.Expr, sc *scope) (c code, constant bool) {
	x.compiled++
	if x.compiled > maxCompiled {
		refuse(e.Span, "simplify the condition, or explore a smaller instance", "the instance is past the limit of %d parts, once it is spelt out", maxCompiled)
	}
	outer := x.outermost
	x.outermost = math.MaxInt
	c = x.translate(e, sc)
	constant = x.outermost > sc.level()
	if constant {
		v := c()
		c = func() value { return v }
	}
	x.outermost = min(x.outermost, outer)
	return c, constant
}

func (x *instance) translate(e *spec.Expr, sc *scope) code {
	constant := func(v value) code { return func() value { return v } }
	switch e.Op {
	case spec.BoolLit:
		return constant(truth(e.Name == "true"))
	case spec.IntLit:
		n, _ := new(big.Int).SetString(e.Name, 10)
		return constant(x.bigInteger(n))
	case spec.StringLit:
		return constant(x.string(e.Name))
	case spec.Zero:
		return constant(0)
	case spec.GoBox: // of a constant, which is told from others by its type and value
		boxed := x.compile(e.Args[0], sc)
		return func() value { return x.string(e.Name + "(" + x.show(boxed(), e.Args[0].Type) + ")") }
	case spec.Bound:
		return x.name(e.Name, sc)
	case spec.Forall, spec.Exists:
		exists := e.Op == spec.Exists
		found := x.solve(problem{goals: []goal{{e.Args[0], exists}}, open: e.Vars, at: e.Span}, sc, func(*scope) search { return stop })
		return func() value { return truth(found() == exists) }
	case spec.Filter, spec.PutAll, spec.Gather, spec.Total:
		return x.comprehension(e, sc)
	case spec.Call, spec.Instance:
		return x.call(e, sc)
	case spec.Index, spec.Keys:
		if v := x.variables[e.Args[0].Name]; e.Args[0].Op == spec.Bound && v != nil && v.Family != nil {
			return x.member(e, v, sc)
		}
	case spec.Add:
		if last := e.Args[1]; e.Type.Kind == spec.Set && last.Op == spec.Literal && len(last.Args) == 1 {
			set, element := x.compile(e.Args[0], sc), x.compile(last.Args[0], sc)
			return func() value { return x.insert(set(), element()) }
		}
	}
	args := x.compileAll(e.Args, sc)
	if c := x.operator(e, args); c != nil {
		return c
	}
	return x.collection(e, args)
}

func (x *instance) name(name string, sc *scope) code {
	named := sc.find(name)
	if named == nil {
		return x.slot(x.variables[name].slots[0])
	}
	cell, v := named.cell, named.constant
	if cell == nil {
		return func() value { return v }
	}
	x.outermost = min(x.outermost, named.depth)
	return func() value { return *cell }
}

func (x *instance) slot(i int) code {
	x.outermost, x.reads = 0, x.reads|slotBit(i)
	cell := &x.state[i]
	return func() value { return *cell }
}

// member reads one member's variable, or lists the members.
func (x *instance) member(e *spec.Expr, v *variable, sc *scope) code {
	if e.Op == spec.Keys {
		return x.compile(v.Family.Over, x.params)
	}
	key, constant := x.fold(e.Args[1], sc)
	if constant {
		if i := slices.Index(v.members, key()); i >= 0 {
			return x.slot(v.slots[i])
		}
	}
	for _, slot := range v.slots {
		x.slot(slot)
	}
	x.outermost = 0
	return func() value {
		if i := slices.Index(v.members, key()); i >= 0 {
			return x.state[v.slots[i]]
		}
		return 0
	}
}

// operator returns nil for what is no operator on Booleans or integers, and no comparison.
func (x *instance) operator(e *spec.Expr, args []code) code {
	var a, b code
	if len(args) > 0 {
		a, b = args[0], args[min(1, len(args)-1)]
	}
	switch e.Op {
	case spec.Not:
		return func() value { return 1 - a() }
	case spec.And:
		return func() value { return truth(a() != 0 && b() != 0) }
	case spec.Or:
		return func() value { return truth(a() != 0 || b() != 0) }
	case spec.Implies:
		return func() value { return truth(a() == 0 || b() != 0) }
	case spec.Cond:
		return func() value { return args[2-a()]() }
	case spec.Eq:
		return func() value { return truth(a() == b()) }
	case spec.Less, spec.LessEq:
		limit := int(truth(e.Op == spec.LessEq))
		if e.Args[0].Type.Kind == spec.String {
			return func() value { return truth(slices.Compare(x.list(a()), x.list(b())) < limit) }
		}
		return func() value { return truth(x.compare(a(), b()) < limit) }
	case spec.Neg, spec.BitNot:
		from := -truth(e.Op == spec.BitNot)
		return func() value { return x.arithmetic(e, spec.Sub, from, a()) }
	case spec.Min, spec.Max:
		sign := 2*int(truth(e.Op == spec.Max)) - 1
		if len(args) == 1 {
			return func() value { return x.extreme(x.list(a()), sign) }
		}
		return func() value {
			mark := x.push(args)
			best := x.extreme(x.stack[mark:], sign)
			x.stack = x.stack[:mark]
			return best
		}
	}
	if e.Type.Kind == spec.Int && spec.Add <= e.Op && e.Op <= spec.Shr {
		return func() value { return x.arithmetic(e, e.Op, a(), b()) }
	}
	return nil
}

// push puts values on the stack, and returns where they start.
func (x *instance) push(args []code) (mark int) {
	mark = len(x.stack)
	for _, arg := range args {
		v := arg() // it may move the stack
		x.stack = append(x.stack, v)
	}
	return mark
}

func unsupported(e *spec.Expr) code {
	refuse(e.Span, "state it in another way", "%s cannot be evaluated in an exploration", syntax.Shorten(e.Text))
	return nil
}
