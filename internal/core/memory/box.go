package memory

import (
	"cmp"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

type wrapperKey struct{ tag, code Region }

type payloadKey struct {
	code   Region
	points string
}

type unwrapKey struct {
	payload *term.Term
	code    Region
}

func (m *Model) wrap(tag, code Region, value *term.Term) *term.Term {
	f, ok := m.wrappers[wrapperKey{tag, code}]
	if !ok {
		f = m.B.NewFunc("box", []*term.Sort{value.Sort}, m.payload)
		f.Injective, f.Data = true, &symbol{points: Set{code}, wraps: true}
		m.wrappers[wrapperKey{tag, code}] = f
	}
	return m.B.App(f, value)
}

// Box returns an interface that holds a value of the concrete type t.
func (m *Model) Box(value *term.Term, t types.Type) *term.Term {
	tag := m.Regions.OfType(t)
	code := tag
	if m.IsQuiet(value) {
		code = QuietCode
	}
	return m.B.Make(m.Any, 0, m.B.Int(int64(tag)), m.wrap(tag, code, value))
}

// IsQuiet reports whether value points to a standard stream or a default logger.
func (m *Model) IsQuiet(value *term.Term) bool {
	objects := m.objectsOf(m.Points(value))
	return value.Sort == m.pointer && len(objects) == 1 && objects[0] == Quiet
}

// Closure returns the function value of fn with its captured variables.
func (m *Model) Closure(fn *ssa.Function, captured ...*term.Term) *term.Term {
	code := m.Regions.OfFunc(fn)
	return m.WithPayload(code, m.B.Make(m.Sort(m.Regions.Code(code).Payload), 0, captured...))
}

// Hooked returns a function value as one that holds the code of a hook. Nil stays nil.
func (m *Model) Hooked(value *term.Term, hook Region) *term.Term {
	return m.B.Ite(m.IsNil(value), m.Zero(m.Regions.Code(hook).Payload), m.WithPayload(hook, value))
}

// WithPayload returns the value that holds some code which is known exactly.
func (m *Model) WithPayload(code Region, payload *term.Term) *term.Term {
	return m.B.Make(m.Any, 0, m.B.Int(int64(code)), m.wrap(code, code, payload))
}

// Tag returns a number for the code that an interface or function value holds, 0 for nil.
func (m *Model) Tag(boxed *term.Term) *term.Term { return m.B.Get(boxed, 0, 0) }

// Holds says that an interface or function value holds the given code.
func (m *Model) Holds(boxed *term.Term, code Region) *term.Term {
	return m.B.Eq(m.Tag(boxed), m.B.Int(int64(code)))
}

// Implements says that an interface value is nil, or holds a type with the methods of another interface.
func (m *Model) Implements(boxed *term.Term, iface types.Type) *term.Term {
	b, code := m.B, m.Regions.OfType(iface)
	if m.implementers[code] == nil {
		m.implementers[code] = m.Timeless(b.NewFunc("implements", []*term.Sort{b.IntSort}, b.BoolSort))
	}
	cases := []*term.Term{m.IsNil(boxed), b.App(m.implementers[code], m.Tag(boxed))}
	for r, info := range m.Regions.info {
		if info.code != nil && info.code.Type != nil && !IsInterface(info.code.Type) && info.code.Fits(iface) {
			cases = append(cases, m.Holds(boxed, Region(r)))
		}
	}
	return b.Or(cases...)
}

// HasMethods says that the dynamic type of an interface value implements another interface. It is left open for every type.
func (m *Model) HasMethods(boxed *term.Term, iface types.Type) *term.Term {
	b, key := m.B, m.Regions.OfType(iface)
	if m.methodTests[key] == nil {
		m.methodTests[key] = m.Timeless(b.NewFunc("implements", []*term.Sort{b.IntSort}, b.BoolSort))
	}
	return b.App(m.methodTests[key], m.Tag(boxed))
}

// HasType says that Go's assertion of an interface value to a type would succeed.
func (m *Model) HasType(boxed *term.Term, t types.Type) *term.Term {
	if !IsInterface(t) {
		return m.Holds(boxed, m.Regions.OfType(t))
	}
	has := m.HasMethods(boxed, t)
	for r, info := range m.Regions.info {
		if code := info.code; code != nil && code.Type != nil && !IsInterface(code.Type) && !Generic(code.Type) {
			m.Note(m.B.Eq(m.B.App(has.Func, m.B.Int(int64(r))), m.B.Bool(code.Fits(t))))
		}
	}
	return m.B.And(m.B.Not(m.IsNil(boxed)), has)
}

// Content is Unbox for a concrete type. It also means something under a quantifier, where Unbox can state no fact.
func (m *Model) Content(boxed *term.Term, t types.Type) *term.Term {
	b, code := m.B, m.Regions.OfType(t)
	if boxed.Closed() || HoldsRefs(t) {
		return m.Unbox(boxed, code)
	}
	if m.contents[code] == nil {
		m.contents[code] = m.Timeless(b.NewFunc("content", []*term.Sort{m.payload}, m.Sort(t)))
		v := b.Var("v", m.Sort(t))
		m.Note(b.Forall([]*term.Term{v}, b.Eq(b.App(m.contents[code], m.wrap(code, code, v)), v)))
	}
	return b.App(m.contents[code], b.Get(boxed, 0, 1))
}

// Targets returns the code that an interface or function value may hold itself, not nested in its payload.
func (m *Model) Targets(boxed *term.Term) Set {
	var targets Set
	seen := map[*term.Term]bool{}
	var visit func(*term.Term)
	visit = func(t *term.Term) {
		if seen[t] {
			return
		}
		seen[t] = true
		if info := wrapperOf(t); info != nil {
			targets = targets.Union(info.points)
		} else if t.Op == term.OpIte {
			visit(t.Args[1])
			visit(t.Args[2])
		} else {
			targets = targets.Union(m.Points(t).Where(func(r Region) bool { return m.Regions.Code(r) != nil }))
		}
	}
	visit(m.B.Get(boxed, 0, 1))
	return targets
}

// Inexact returns an interface or function value as it is on the paths where its code is not known exactly.
func (m *Model) Inexact(v Operand) Operand {
	if v.Value.Sort != m.Any || IsParam(v.Type) {
		return v
	}
	var points Set
	seen := map[*term.Term]bool{}
	for work := []*term.Term{m.B.Get(v.Value, 0, 1)}; len(work) > 0; work = work[1:] {
		t := work[0]
		switch info := wrapperOf(t); {
		case seen[t]:
		case t.Op == term.OpIte:
			work = append(work, t.Args[1], t.Args[2])
		case info == nil || slices.ContainsFunc(info.points, m.Regions.isInexact):
			points = points.Union(m.Points(t))
		}
		seen[t] = true
	}
	if len(points) == len(v.Points) {
		return v
	}
	return Operand{Points: points, Type: v.Type}
}

// Divide tells apart the values that were merged into an interface. It returns the condition under which it is one
// whose targets are accepted, and the targets of the others. Values whose type is known exactly count for neither.
func (m *Model) Divide(boxed *term.Term, accept func(Set) bool) (accepted *term.Term, others Set) {
	conds := map[*term.Term]*term.Term{}
	var visit func(*term.Term) *term.Term
	visit = func(payload *term.Term) *term.Term {
		cond, seen := conds[payload]
		if seen {
			return cond
		}
		if payload.Op == term.OpIte {
			then, otherwise := visit(payload.Args[1]), visit(payload.Args[2])
			cond = cmp.Or(then, otherwise)
			if then != nil && otherwise != nil {
				cond = m.B.Ite(payload.Args[0], then, otherwise)
			}
		} else if targets := m.Targets(m.B.Make(m.Any, 0, m.Tag(boxed), payload)).Where(m.Regions.isInexact); len(targets) > 0 {
			cond = m.B.Bool(accept(targets))
			if cond == m.B.False {
				others = others.Union(targets)
			}
		}
		conds[payload] = cond
		return cond
	}
	accepted = cmp.Or(visit(m.B.Get(boxed, 0, 1)), m.B.False)
	return accepted, others
}

func (r *Regions) isInexact(code Region) bool { return r.Code(code).Payload == nil }

func wrapperOf(t *term.Term) *symbol {
	if t.Op == term.OpApp {
		if info, ok := t.Func.Data.(*symbol); ok && info.wraps {
			return info
		}
	}
	return nil
}

// Unbox returns the payload of a value that holds the given code. It means nothing where the value does not.
func (m *Model) Unbox(boxed *term.Term, code Region) *term.Term {
	payload := m.B.Get(boxed, 0, 1)
	value := m.unwrap(payload, code)
	if value == nil {
		return m.Zero(m.Regions.Code(code).Payload)
	}
	if wrapperOf(payload) == nil {
		m.Note(m.B.Implies(m.Holds(boxed, code), m.B.Eq(payload, m.wrap(code, code, value))))
	}
	return value
}

// unwrap returns nil where the payload is surely that of other code.
func (m *Model) unwrap(payload *term.Term, code Region) *term.Term {
	if value, ok := m.unwrapped[unwrapKey{payload, code}]; ok {
		return value
	}
	var value *term.Term
	switch {
	case payload.Op == term.OpLit:
	case wrapperOf(payload) != nil:
		if payload.Func == m.wrappers[wrapperKey{code, code}] || payload.Func == m.wrappers[wrapperKey{code, QuietCode}] {
			value = payload.Args[0]
		}
	case payload.Op == term.OpIte:
		then, otherwise := m.unwrap(payload.Args[1], code), m.unwrap(payload.Args[2], code)
		value = then
		if then == nil {
			value = otherwise
		} else if otherwise != nil {
			value = m.B.Ite(payload.Args[0], then, otherwise)
		}
	default:
		// A library's payload may be a nil pointer, or point to what the library made.
		within := m.Points(payload).With(Nil)
		if len(m.objectsOf(within)) == 0 {
			within = within.With(Shared)
		}
		key := payloadKey{code, within.Key()}
		if m.payloads[key] == nil {
			m.payloads[key] = m.NewShape("unbox", m.Regions.Code(code).Payload, func(Class) Set { return within })
			m.payloads[key].born = 0
		}
		value = m.payloads[key].At(payload)
	}
	m.unwrapped[unwrapKey{payload, code}] = value
	return value
}

// Narrow returns an interface or a function value as one that holds nil or one of some codes, and the condition under
// which it does. What it holds is then known exactly on each path.
func (m *Model) Narrow(boxed *term.Term, codes Set) (narrowed, holdsOne *term.Term) {
	b := m.B
	payload, cases := b.Lit(m.payload, 0), []*term.Term{m.IsNil(boxed)}
	for _, code := range codes {
		payload, cases = b.Ite(m.Holds(boxed, code), m.wrap(code, code, m.Unbox(boxed, code)), payload), append(cases, m.Holds(boxed, code))
	}
	return b.Make(m.Any, 0, m.Tag(boxed), payload), b.Or(cases...)
}
