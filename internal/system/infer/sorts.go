package infer

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// maxSorted is how many expressions are read before funcs are no longer looked into.
const maxSorted = 20_000

// The names of a collection's parts. Those of a struct or a variant are its fields'. The key of a seq is its index.
const keyPart, elemPart = "[key]", "[elem]"

// A sort is a class of expressions whose values meet: nodes and ballots are both integers, but no clause should compare them.
type sort struct {
	typ    *spec.Type
	merged *sort // the sort that it has become
	parts  []part
	name   string // for a variable

	ordered, counted bool // its values are compared by size; constants are added to them
	constants        []*spec.Expr

	quantified bool    // clauses may have variables of it
	seen       []value // a pool to draw from
	inner      []value // of a quantified sort, those that states may hold
	domain     []value // those, and some that no state holds
	first      int     // the domains of all sorts are numbered as one, and this is where its own starts
}

type part struct {
	name string
	sort *sort
}

func (s *sort) find() *sort {
	for s.merged != nil {
		s = s.merged
	}
	return s
}

// mark adds a sort and those of its parts to a set.
func (s *sort) mark(set map[*sort]bool) {
	if !set[s] {
		set[s] = true
		for _, p := range s.parts {
			p.sort.find().mark(set)
		}
	}
}

func (s *sort) scalar() bool {
	return s.typ.Elem == nil && s.typ.Kind != spec.Struct && s.typ.Kind != spec.Sum
}

// sorts gives a sort to each expression of a machine.
type sorts struct {
	*machine.Machine
	ofName     map[string]*sort
	ofExpr     map[*spec.Expr]*sort
	conditions []*spec.Expr // all that were read, with those inside funcs
	quantifier []*spec.Expr // the guards, and each exists
}

func newSorts(m *machine.Machine) *sorts {
	z := &sorts{Machine: m, ofName: map[string]*sort{}, ofExpr: map[*spec.Expr]*sort{}}
	for _, v := range m.Vars {
		if v.Family != nil {
			family := z.named(v.Name, familyType(v))
			z.unify(z.key(family), z.named(v.Family.Index.Name, v.Family.Index.Type), z.elem(z.of(v.Family.Over)))
		}
		z.unify(z.slot(v), z.of(v.Init))
	}
	for _, event := range m.Events {
		if event.Guard != nil {
			z.of(event.Guard)
			z.quantifier = append(z.quantifier, event.Guard)
		}
		z.steps(event.Steps)
	}
	for _, claim := range slices.Concat(m.Claims, m.Assumptions) {
		z.of(claim.Body)
	}
	for _, event := range slices.Backward(m.Events) {
		for _, param := range slices.Backward(event.Params) {
			z.named(param.Name, param.Type).name = machine.Written(param.Name)
		}
	}
	return z
}

func familyType(v *machine.Var) *spec.Type {
	return &spec.Type{Kind: spec.Dict, Key: v.Family.Index.Type, Elem: v.Type}
}

func (z *sorts) steps(steps []*machine.Step) {
	for _, step := range steps {
		for _, a := range step.Assign {
			if a.Key != nil {
				z.unify(z.elem(z.ofName[a.Name]), z.of(a.Value))
			} else {
				z.unify(z.named(a.Name, a.Value.Type), z.of(a.Value))
			}
		}
		if step.Cond != nil {
			z.of(step.Cond)
		}
		if step.Require != nil {
			z.of(step.Require.Body)
		}
		z.steps(step.Then)
		z.steps(step.Else)
	}
}

// slot returns the sort of a variable, or of one member's.
func (z *sorts) slot(v *machine.Var) *sort {
	if v.Family != nil {
		return z.elem(z.ofName[v.Name])
	}
	return z.named(v.Name, v.Type)
}

// fresh returns a new sort. A sum type has only one, since it may hold itself.
func (z *sorts) fresh(t *spec.Type) *sort {
	if t.Kind != spec.Sum {
		return &sort{typ: t}
	}
	name := "type " + string(t.Name)
	if z.ofName[name] == nil {
		z.ofName[name] = &sort{typ: t}
	}
	return z.ofName[name].find()
}

func (z *sorts) named(name string, t *spec.Type) *sort {
	if z.ofName[name] == nil {
		z.ofName[name] = z.fresh(t)
	}
	return z.ofName[name].find()
}

func (z *sorts) part(s *sort, name string, t *spec.Type) *sort {
	s = s.find()
	for _, p := range s.parts {
		if p.name == name {
			return p.sort.find()
		}
	}
	s.parts = append(s.parts, part{name, z.fresh(t)})
	return s.parts[len(s.parts)-1].sort
}

// elem returns the sort of a collection's elements, or of a dict's values.
func (z *sorts) elem(s *sort) *sort { return z.part(s, elemPart, s.typ.Elem) }

// key returns the sort of a dict's keys, or of a seq's indices.
func (z *sorts) key(s *sort) *sort {
	if s.typ.Kind == spec.Dict {
		return z.part(s, keyPart, s.typ.Key)
	}
	index := z.part(s, keyPart, intType)
	index.ordered = true
	return index
}

// member returns the sort of what may be in a collection.
func (z *sorts) member(s *sort) *sort {
	if s.typ.Kind == spec.Dict {
		return z.key(s)
	}
	return z.elem(s)
}

func (z *sorts) unify(first *sort, others ...*sort) {
	for _, other := range others {
		a, b := first.find(), other.find()
		if a == b || !a.typ.Equal(b.typ) {
			continue
		}
		b.merged, a.ordered, a.counted, a.constants = a, a.ordered || b.ordered, a.counted || b.counted, append(a.constants, b.constants...)
		for _, p := range b.parts {
			z.unify(z.part(a, p.name, p.sort.typ), p.sort)
		}
	}
}

func (z *sorts) of(e *spec.Expr) *sort {
	if z.ofExpr[e] == nil {
		var args []*sort
		for _, arg := range e.Args {
			args = append(args, z.of(arg))
		}
		z.ofExpr[e] = z.fresh(e.Type)
		z.constrain(e, z.ofExpr[e], args)
		if e.Type.Kind == spec.Bool {
			z.conditions = append(z.conditions, e)
		}
	}
	return z.ofExpr[e].find()
}

// constrain unifies what an operator brings together. s is the sort of its result.
func (z *sorts) constrain(e *spec.Expr, s *sort, args []*sort) {
	bound := func() *sort { return z.named(e.Vars[0].Name, e.Vars[0].Type) }
	switch e.Op {
	case spec.IntLit, spec.StringLit:
		s.constants = append(s.constants, e)
	case spec.Bound:
		z.unify(z.named(e.Name, e.Type), s)
	case spec.Exists:
		z.quantifier = append(z.quantifier, e)
	case spec.Eq, spec.Less, spec.LessEq:
		z.unify(args[0], args[1])
		args[0].find().ordered = args[0].find().ordered || e.Op != spec.Eq
	case spec.Cond:
		z.unify(s, args[1], args[2])
	case spec.Add, spec.Sub, spec.BitAnd, spec.Min, spec.Max:
		for i, arg := range args {
			switch {
			case e.Args[i].Op == spec.IntLit:
				s.find().ordered, s.find().counted = true, true
			case arg.typ.Kind != e.Type.Kind:
				z.unify(s, z.elem(arg))
			default:
				z.unify(s, arg)
			}
		}
		s.find().ordered = s.find().ordered || e.Type.Kind == spec.Int
	case spec.Literal, spec.Make:
		for i, p := range z.partsOf(s, e.Index, len(args)) {
			z.unify(p, args[i])
		}
	case spec.In:
		z.unify(args[0], z.member(args[1]))
	case spec.Len:
		if args[0].typ.Kind == spec.Seq {
			z.unify(s, z.key(args[0]))
		}
	case spec.Index, spec.Put, spec.Without, spec.Slice:
		z.constrainAccess(e, s, args)
	case spec.Keys:
		z.unify(z.elem(s), z.key(args[0]))
	case spec.Field:
		z.unify(s, z.part(args[0], e.Name, e.Type))
	case spec.Filter, spec.Gather, spec.Total:
		z.unify(bound(), z.elem(args[0]))
		if e.Op == spec.Filter {
			z.unify(s, args[0])
		} else {
			z.unify(s, args[1])
		}
	case spec.PutAll:
		z.unify(s, args[0])
		z.unify(bound(), z.key(s), z.member(args[1]))
		z.unify(z.elem(s), args[2])
	case spec.Call, spec.Instance:
		z.constrainCall(e, s, args)
	}
}

func (z *sorts) constrainAccess(e *spec.Expr, s *sort, args []*sort) {
	switch kind := args[0].typ.Kind; {
	case kind == spec.String:
	case kind == spec.Mset:
		z.unify(z.elem(args[0]), args[1])
	case e.Op == spec.Index:
		z.unify(z.key(args[0]), args[1])
		z.unify(s, z.elem(args[0]))
	case e.Op == spec.Put:
		z.unify(s, args[0])
		z.unify(z.key(s), args[1])
		z.unify(z.elem(s), args[2])
	default:
		z.unify(s, args[0])
		z.unify(z.key(s), args[1:]...)
	}
}

// constrainCall reads a func's body anew at each call, so that one func may serve several sorts.
func (z *sorts) constrainCall(e *spec.Expr, s *sort, args []*sort) {
	var f spec.Func
	if e.Op == spec.Call {
		f = *z.World.Func(e.Decl)
	} else {
		f.Params, f.Body = z.World.Pred(e.Decl).Params, z.World.Pred(e.Decl).Body
	}
	if f.Body != nil && !f.Recursive && len(z.ofExpr) < maxSorted {
		z.unify(s, z.of(z.Renaming().With(machine.Names(f.Params), e.Args).Expr(f.Body)))
		return
	}
	z.unify(s, z.named("result "+string(e.Decl), e.Type))
	for i, param := range f.Params {
		z.unify(args[i], z.named("argument "+string(e.Decl)+" "+param.Name, param.Type))
	}
}

// fields returns those of a struct, or of one variant.
func (z *sorts) fields(t *spec.Type, variant int) []spec.Var {
	if t.Kind == spec.Struct {
		return t.Fields
	}
	return z.World.Variants(t)[variant].Fields
}

// partsOf returns the sorts of the parts of a record, or of a collection that has so many.
func (z *sorts) partsOf(s *sort, variant, count int) (parts []*sort) {
	switch s.typ.Kind {
	case spec.Dict:
		return slices.Repeat([]*sort{z.key(s), z.elem(s)}, count/2)
	case spec.Set, spec.Mset, spec.Seq:
		return slices.Repeat([]*sort{z.elem(s)}, count)
	}
	for _, field := range z.fields(s.typ, variant) {
		parts = append(parts, z.part(s, field.Name, field.Type))
	}
	return parts
}
