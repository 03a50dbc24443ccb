package effects

import (
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A code is a Code that exists once in an analysis.
type code struct {
	Code
	key   string
	names []string // of the methods, sorted

	// reflected are the names of its exported methods whose code lies outside the standard library.
	reflected []string

	// harmless marks an error type of the standard library, which Makes leaves out.
	harmless bool

	mark int // for codesIn
}

func (a *analysis) intern(c Code) *code {
	key := c.key()
	if known := a.codes[key]; known != nil {
		return known
	}
	interned := &code{Code: c, key: key, names: slices.Sorted(maps.Keys(c.Methods))}
	interned.reflected = slices.DeleteFunc(slices.Clone(interned.names), func(name string) bool {
		return !token.IsExported(name) || slices.Contains(c.Embedded, name) || a.isStd(c.Methods[name].Package())
	})
	if id, ok := c.Methods["Error"]; ok {
		interned.harmless = a.isStd(id.Package()) && !slices.ContainsFunc(interned.names, func(name string) bool {
			return !a.isStd(c.Methods[name].Package()) || !Benign(name) && name != "RuntimeError" && name != "Signal"
		})
	}
	a.codes[key] = interned
	return interned
}

func (a *analysis) codeOf(t types.Type) *code {
	c, _ := a.typeCodes.At(t).(*code)
	if c == nil {
		if isTypeParam(t) {
			c = a.intern(Code{Type: "type parameter " + t.String()})
		} else {
			c = a.intern(CodeOfType(t))
		}
		a.typeCodes.Set(t, c)
	}
	return c
}

// nestedIn lists the types with methods, and the type parameters, that reflection can find in a value of type t.
// A named type is listed as a pointer, which has all of its methods.
func (a *analysis) nestedIn(t types.Type) []types.Type {
	if found, ok := a.nested.At(t).([]types.Type); ok {
		return found
	}
	found := []types.Type{}
	seen := map[types.Type]bool{}
	var walk func(t types.Type)
	walk = func(t types.Type) {
		t = types.Unalias(t)
		if seen[t] {
			return
		}
		seen[t] = true
		if isTypeParam(t) {
			found = append(found, t)
			return
		}
		if named, ok := t.(*types.Named); ok && !types.IsInterface(t) {
			if pointer := types.NewPointer(named); len(a.codeOf(pointer).names) > 0 {
				found = append(found, pointer)
			}
		}
		for _, part := range parts(t, false) {
			walk(part)
		}
	}
	walk(t)
	a.nested.Set(t, found)
	return found
}

// box makes the interface value v, which holds payload.
func (f *frame) box(v, payload ssa.Value) set {
	var key any = v
	isStream := isStandardStream(payload)
	if f.coarse && !isStream {
		key = f.codeOf(payload.Type())
	}
	n := f.object(key, func() *object {
		c := f.codeOf(payload.Type())
		if isStream {
			c = f.intern(StreamCode(c.Code))
		}
		return &object{kind: box, boxed: payload.Type(), code: c}
	})
	f.put(n, f.value(payload))
	return only(n)
}

// typeValue makes an interface value of type t that a callee finds by reflection, or as a type argument.
func (f *frame) typeValue(at *site, t types.Type, contents set) int {
	type key struct {
		at   *site
		code *code
	}
	c := f.codeOf(t)
	n := f.object(key{f.pooled(at), c}, func() *object { return &object{kind: box, boxed: t, code: c} })
	f.put(n, contents)
	return n
}

func (f *frame) functionValue(fn *ssa.Function, closure *ssa.MakeClosure) set {
	var key any = fn
	if closure != nil {
		key = closure
	}
	n := f.object(key, func() *object {
		return &object{kind: function, bound: make([]set, len(fn.FreeVars)), instance: fn.TypeArgs(), code: f.intern(Code{Func: f.idOf(fn)})}
	})
	o := f.objects[n]
	if closure != nil {
		for i, binding := range closure.Bindings {
			if refs := f.value(binding); !o.bound[i].covers(refs) {
				o.bound[i], f.grew = refs, true
				f.heap++
				f.put(n, refs)
			}
		}
	}
	// Whoever calls the value will not know the type arguments.
	if isGenericFunc(fn) {
		if s := f.summary(o.code.Func); s != nil {
			f.inheritTypeMethods(fn, s)
			f.callTypeMethods(f.site(f.fn.Blocks[0].Instrs[0]), s, o.instance, set{})
		}
	}
	return only(n)
}

// foreignValue makes an object for code from elsewhere, whose memory is that of owner.
// Unless it is to be told apart, all owners share one.
func (f *frame) foreignValue(owner int, c *code, apart bool) set {
	type key struct {
		owner int
		code  *code
	}
	k := key{code: c}
	if apart && !f.coarse {
		k.owner = owner
	}
	n := f.object(k, func() *object { return &object{kind: foreignCode, code: c} })
	f.put(n, only(owner))
	return only(n)
}

// receiver is what the method of an interface value gets as its receiver.
func (f *frame) receiver(o *object, id ID) set {
	// The declared method of the very type gets the payload. A promoted one gets some part of it.
	if o.kind == box && len(id) > len(o.code.Type)+2 && string(id[1:len(o.code.Type)+1]) == o.code.Type && id[len(o.code.Type)+1] == ')' {
		return o.holds
	}
	return f.reach(o.holds)
}

// The standard streams have a type of their own, whose writes are not observed.
const streamSuffix = "$stream"

var streamMethods = []string{"Write", "WriteString", "Sync", "ReadFrom", "Stat", "Fd"}

// OnStandardStream returns the summary that stands for a method when its receiver is os.Stdout or os.Stderr.
func (x *Index) OnStandardStream(method ID) ID {
	if x.Lookup(method+streamSuffix) != nil {
		return method + streamSuffix
	}
	return method
}

// StreamCode describes os.Stdout and os.Stderr, given the CodeOfType of *os.File.
func StreamCode(file Code) Code {
	stream := Code{Type: file.Type + " (a standard stream)", Methods: maps.Clone(file.Methods)}
	for _, name := range streamMethods {
		stream.Methods[name] += streamSuffix
	}
	return stream
}

func isStandardStream(v ssa.Value) bool {
	if phi, ok := v.(*ssa.Phi); ok {
		return !slices.ContainsFunc(phi.Edges, func(edge ssa.Value) bool {
			_, nested := edge.(*ssa.Phi)
			return nested || !isStandardStream(edge)
		})
	}
	load, ok := v.(*ssa.UnOp)
	if !ok || load.Op != token.MUL {
		return false
	}
	g, ok := load.X.(*ssa.Global)
	return ok && g.Pkg.Pkg.Path() == "os" && (g.Name() == "Stdout" || g.Name() == "Stderr")
}
