package effects

import (
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/library/packs"
)

// The source of a logger is dear to analyse, and says little: each argument may end up anywhere. So the functions of a
// pack's opaque packages are described by their signatures, which its rules then amend. By its signature, a function:
//
//   - does no observed I/O, and may panic;
//   - writes only what its receiver refers to directly, and only if a program can read that;
//   - may call the code that an argument's type shows, and the pack's methods of what an empty interface or an error holds;
//   - holds on to such an argument, to read it and make those calls later;
//   - may return its arguments, or shared memory.
//
// Code that was given to the library is thus checked where it is given, and not at each call that runs it.

// assumedSuffix marks the summary of an interface's method, which stands for each implementation that is unknown.
const assumedSuffix = "$assumed"

// Assumed returns the name of the summary that a pack has for unknown implementations of a method, or "".
func (x *Index) Assumed(method *types.Func) ID {
	if method.Pkg() == nil || x.PackOf(method.Pkg().Path()) == nil || x.Lookup(FuncID(method)+assumedSuffix) == nil {
		return ""
	}
	return FuncID(method) + assumedSuffix
}

// PackOf returns the pack that applies to a package, or nil.
func (x *Index) PackOf(path string) *packs.Pack {
	if b := x.blob(path); b != nil && b.release.Module != "" {
		return packs.For(b.release)
	}
	return nil
}

// IsOpaque reports whether a pack sets the source of a package aside.
func (x *Index) IsOpaque(path string) bool { return x.PackOf(path).IsOpaque(path) }

// describeOpaque summarises a package from its signatures.
func (a *analysis) describeOpaque(files []*ast.File, info *types.Info) []*Summary {
	edges := a.edgesInText(files, info)
	summaries := a.fromSignatures(func(d *draft) {
		d.Calls = edges[d.ID]
		a.bySignature(d)
		a.applyRules(d)
	})
	for _, name := range a.pkg.Scope().Names() {
		iface, ok := a.pkg.Scope().Lookup(name).Type().Underlying().(*types.Interface)
		for i := 0; ok && i < iface.NumExplicitMethods(); i++ {
			method := iface.ExplicitMethod(i)
			isListed := func(s *Summary) bool { return s.ID == FuncID(method)+assumedSuffix } // under another name of the interface
			if method.Pkg() != a.pkg || !isAssumed(a.pack, method) || slices.ContainsFunc(summaries, isListed) {
				continue
			}
			d := a.newDraft(FuncID(method), method.Signature(), nil)
			a.bySignature(d)
			a.applyRules(d)
			d.apply(library.NoReceiverCalls, library.Quiet)
			d.ID += assumedSuffix
			summaries = append(summaries, d.Summary)
		}
	}
	return summaries
}

// edgesInText returns a quiet edge for each function of the library that a declaration names, so that an extern is still seen.
func (a *analysis) edgesInText(files []*ast.File, info *types.Info) map[ID][]Call {
	edges := map[ID][]Call{}
	for _, file := range files {
		for _, decl := range file.Decls {
			decl, ok := decl.(*ast.FuncDecl)
			if !ok || decl.Body == nil {
				continue
			}
			caller := FuncID(info.Defs[decl.Name].(*types.Func))
			for n := range ast.Preorder(decl.Body) {
				name, _ := n.(*ast.Ident)
				callee, isFunc := info.Uses[name].(*types.Func)
				if !isFunc || callee.Pkg() == nil || !a.pack.IsOpaque(callee.Pkg().Path()) {
					continue
				}
				receiver := callee.Signature().Recv()
				edge := Call{Callee: FuncID(callee), Quiet: true, Invoke: receiver != nil && types.IsInterface(receiver.Type())}
				if !slices.Contains(edges[caller], edge) {
					edges[caller] = append(edges[caller], edge)
				}
			}
		}
	}
	return edges
}

// isAssumed reports whether a pack describes the unknown implementations of an interface's method.
func isAssumed(pack *packs.Pack, method *types.Func) bool {
	return method.Exported() && method.Pkg() != nil && pack.IsOpaque(method.Pkg().Path()) && pack.Assumes(method.Pkg().Path(), shortName(FuncID(method)))
}

// isAssumedInterface reports whether it describes some of an interface's methods. The others come with those.
func isAssumedInterface(pack *packs.Pack, t types.Type) bool {
	iface, ok := t.Underlying().(*types.Interface)
	return ok && slices.ContainsFunc(slices.Collect(iface.Methods()), func(method *types.Func) bool { return isAssumed(pack, method) })
}

func (a *analysis) bySignature(d *draft) {
	d.apply(library.Panics, library.Returns(library.Every))
	for v := range d.results.Variables() {
		if isReference(v.Type()) && !isError(v.Type()) {
			d.apply(library.ReturnsShared)
		}
	}
	for i, v := range d.vars {
		param, isReceiver := library.Param(i), i == 0 && d.ID[0] == '('
		callbacks := map[string]library.Callback{}
		a.findCallbacks(v.Type(), true, callbacks, map[types.Type]bool{})
		for _, method := range slices.Sorted(maps.Keys(callbacks)) {
			callback := callbacks[method]
			callback.On, callback.Methods, callback.Direct = param, method, callback.Direct && !callback.Reflect
			if isReceiver && callback.Direct {
				callback.Args = []library.Param{library.Every}
			}
			d.apply(callback)
		}
		switch {
		case isReceiver && isReadable(v.Type()):
			d.apply(library.Sets(0), library.StoresIn(0, library.Every))
		case !isReceiver && len(callbacks) > 0 && !library.IsContext(v.Type()):
			d.apply(library.Holds(i))
		}
	}
}

// findCallbacks adds, by method, the calls of the code that a program can put into a value of type t.
// Unknown code is I/O if it is a stream, or if it is the argument itself or an element of it, which near says.
func (a *analysis) findCallbacks(t types.Type, near bool, found map[string]library.Callback, seen map[types.Type]bool) {
	if seen[t] || a.shapes.of(t)&reachesCode == 0 {
		return
	}
	isWhole := len(seen) == 0
	seen[t] = true
	add := func(method string, strict, reflect bool) {
		known, listed := found[method]
		found[method] = library.Callback{Cancel: !strict && (known.Cancel || !listed), Reflect: known.Reflect || reflect, Direct: isWhole}
	}
	switch under := t.Underlying().(type) {
	case *types.Signature:
		add("func", near, false)
		for result := range under.Results().Variables() {
			a.findCallbacks(result.Type(), false, found, seen)
		}
	case *types.Interface:
		isStream := hasMethod(t, library.WriteMethod) || hasMethod(t, library.ReadMethod)
		for method := range under.Methods() {
			if method.Exported() {
				add(method.Name(), (near || isStream) && !isAssumedInterface(a.pack, t) && !BenignMethod(method), false)
			}
		}
		if under.Empty() || isTypeParam(t) || under.NumMethods() == 1 && Benign(under.Method(0).Name()) {
			for method := range strings.FieldsSeq(a.pack.Formats) {
				add(method, false, true)
			}
		}
		for method := range strings.FieldsSeq(a.pack.Optional) {
			if isInstallable(t) {
				add(method, false, false)
			}
		}
	case *types.Slice:
		a.findCallbacks(under.Elem(), near, found, seen)
	case *types.Struct:
		for field := range under.Fields() {
			// What a library with a pack holds in private was checked when it was given that.
			if path := field.Pkg().Path(); field.Exported() || field.Embedded() || !a.pack.IsOpaque(path) && a.deps.PackOf(path) == nil {
				a.findCallbacks(field.Type(), false, found, seen)
			}
		}
	default:
		for _, part := range parts(t, false) {
			a.findCallbacks(part, false, found, seen)
		}
	}
}

func hasMethod(t types.Type, name string) bool { return types.NewMethodSet(t).Lookup(nil, name) != nil }

// isReadable reports whether a program can read what a reference of type t refers to.
func isReadable(t types.Type) bool {
	switch under := t.Underlying().(type) {
	case *types.Pointer:
		record, isStruct := under.Elem().Underlying().(*types.Struct)
		return !isStruct || slices.ContainsFunc(slices.Collect(record.Fields()), func(field *types.Var) bool {
			_, embedsPointer := field.Type().(*types.Pointer)
			return field.Exported() && !(field.Embedded() && embedsPointer)
		})
	case *types.Map, *types.Slice:
		return true
	}
	return false
}

// amendGenerated describes a method that the tool of some pack generates, and whose source only hands its receiver to
// an internal package of that library.
func (a *analysis) amendGenerated(d *draft) {
	if a.std || d.ID[0] != '(' || len(d.Calls) == 0 {
		return
	}
	_, method, _ := strings.Cut(string(d.ID), ").")
	runtime := d.Calls[0].Callee.Package()
	pack := a.deps.PackOf(runtime)
	if pack == nil || pack.Generated[method] == nil || !strings.Contains(runtime, "/internal/") {
		return
	}
	if !slices.ContainsFunc(d.Calls, func(call Call) bool { return call.Kind == Plain && call.Callee.Package() != runtime }) {
		d.Calls = nil
		d.apply(library.Blank, pack.Generated[method])
	}
}
