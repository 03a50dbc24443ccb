package explore

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/support/mix"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// A function is a compiled func or pred. It reads no state, so its results can be remembered.
type function struct {
	params   []*value
	frame    []*value // its cells, which a recursive call must restore
	body     code
	active   int
	memo     []memo // nil for a function that is quick anyway
	declared *spec.Func
}

const (
	memoArgs = 4
	memoBits = 12
)

type memo struct {
	args   [memoArgs]value
	result value
	filled bool
}

// A functionKey names a func, or with solved > 0 the set of values of that argument for which it is true.
type functionKey struct {
	name   spec.Name
	solved int
}

// declaration returns the func or pred that e calls, with the exploration's definition if it has none.
func (x *instance) declaration(e *spec.Expr) *spec.Func {
	if e.Op == spec.Instance {
		pred := x.machine.World.Pred(e.Decl)
		return &spec.Func{Name: pred.Name, Params: pred.Params, Body: pred.Body, Span: pred.Span}
	}
	f := *x.machine.World.Func(e.Decl)
	if d := x.definition(f.Name); d != nil && d.Body != nil {
		f.Body, f.Params, f.Recursive = d.Body, slices.Clone(f.Params), true // nothing has checked that it is not
		for i, name := range d.Params {
			f.Params[i].Name = name
		}
	}
	return &f
}

func (x *instance) definition(name spec.Name) *spec.Definition {
	if i := slices.IndexFunc(x.exploration.Definitions, func(d *spec.Definition) bool { return d.Func == name }); i >= 0 {
		return x.exploration.Definitions[i]
	}
	return nil
}

func (x *instance) decodes(e *spec.Expr) bool {
	d := x.definition(e.Decl)
	return e.Op == spec.Call && d != nil && d.Body == nil
}

// encode returns the one string for which the func of e gives v.
func (x *instance) encode(e *spec.Expr, v value) value {
	key := coded{e.Decl, v}
	text, known := x.encodings[key]
	if !known {
		text = x.string(encodedMark + x.show(v, e.Type))
		x.encodings[key], x.decodings[coded{e.Decl, text}] = text, v
	}
	return text
}

// encodedMark starts an encoding, and is followed by the text of what it stands for.
const encodedMark = "\xff\x00"

// inline returns the body of a func or pred at the arguments of e, or nil if it has none or is recursive.
func (x *instance) inline(e *spec.Expr) *spec.Expr {
	if e.Op != spec.Call && e.Op != spec.Instance {
		return nil
	}
	if f := x.declaration(e); f.Body != nil && !f.Recursive {
		return x.machine.Renaming().With(machine.Names(f.Params), e.Args).Expr(f.Body)
	}
	return nil
}

func (x *instance) call(e *spec.Expr, sc *scope) code {
	args := x.compileAll(e.Args, sc)
	if x.decodes(e) {
		return func() value { return x.decodings[coded{e.Decl, args[0]()}] }
	}
	return x.invoke(x.function(e, 0), args)
}

// function compiles the func that e calls. With solved > 0, that argument is left out, and the result is a set of them.
func (x *instance) function(e *spec.Expr, solved int) *function {
	key := functionKey{e.Decl, solved}
	if f := x.functions[key]; f != nil {
		return f
	}
	f := &function{declared: x.declaration(e)}
	if f.declared.Body == nil {
		refuse(e.Span, `add "define `+e.Decl.Short()+`(...) = ..." or "decode `+e.Decl.Short()+`" to the explore`,
			"%s has no body, so an exploration cannot evaluate it", e.Decl.Short())
	}
	x.functions[key] = f
	frame, outermost := x.frame, x.outermost
	x.frame = nil
	var sc *scope
	renaming, params := x.machine.Renaming().Binding(f.declared.Params)
	for i, param := range params {
		if i+1 != solved {
			sc = x.declare(sc, param.Name)
			f.params = append(f.params, sc.cell)
		}
	}
	body := renaming.Expr(f.declared.Body)
	if solved == 0 {
		f.body = x.compile(body, sc)
	} else {
		f.body = x.solutions(body, params[solved-1], sc)
	}
	slow := false
	body.Walk(func(part *spec.Expr) {
		slow = slow || len(part.Vars) > 0 || part.Op == spec.Call || part.Op == spec.Slice
	})
	if slow && len(f.params) <= memoArgs {
		f.memo = make([]memo, 1<<memoBits)
	}
	f.frame, x.frame, x.outermost = x.frame, frame, outermost
	return f
}

// solutions computes the set of the values of v for which a condition holds.
func (x *instance) solutions(condition *spec.Expr, v spec.Var, sc *scope) code {
	each := x.solve(problem{goals: []goal{{condition, true}}, open: []spec.Var{v}, needed: []string{v.Name}, at: condition.Span}, sc, func(sc *scope) search {
		found := x.name(v.Name, sc)
		return func() bool {
			x.stack = append(x.stack, found())
			return false
		}
	})
	return func() value {
		mark := len(x.stack)
		each()
		return x.popSorted(mark, false)
	}
}

func (x *instance) invoke(f *function, args []code) code {
	if f.declared.Recursive {
		x.outermost = 0 // a func of its cycle may not be compiled yet
	}
	return func() value {
		mark := x.push(args)
		var key [memoArgs]value
		var remembered *memo
		if f.memo != nil {
			h := uint64(0)
			for i, v := range x.stack[mark:] {
				key[i], h = v, (h+uint64(uint32(v)))*mix.Golden
			}
			remembered = &f.memo[h>>(64-memoBits)]
			if remembered.filled && remembered.args == key {
				x.stack = x.stack[:mark]
				return remembered.result
			}
		}
		result := x.enter(f, mark)
		if remembered != nil {
			*remembered = memo{key, result, true}
		}
		return result
	}
}

// enter runs a function on the arguments that are on the stack from mark on, and removes them.
func (x *instance) enter(f *function, mark int) value {
	x.spend(1)
	if f.active >= maxDepth {
		refuse(f.declared.Span, "explore smaller values", "%s recurs past the limit of %d calls", f.declared.Name.Short(), maxDepth)
	}
	var saved []*value
	f.active++
	if f.active > 1 {
		saved = f.frame
	}
	for _, cell := range saved {
		x.stack = append(x.stack, *cell)
	}
	for i, cell := range f.params {
		*cell = x.stack[mark+i]
	}
	result := f.body()
	for i, cell := range saved {
		*cell = x.stack[mark+len(f.params)+i]
	}
	f.active--
	x.stack = x.stack[:mark]
	return result
}
