package symexec

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
)

// A Close, a String or a cancel function whose code is unknown is assumed to do no I/O. That is all that is assumed:
// it may write memory, and it may be code that the checker has seen, and lost track of.

// isBenignCall reports whether a dynamic call is let through where its target is unknown.
func isBenignCall(common *ssa.CallCommon) bool {
	if common.IsInvoke() {
		return effects.BenignMethod(common.Method)
	}
	return effects.IsCancel(common.Value.Type())
}

// callHarmless calls code that is assumed to do no more than its name says.
func (a *application) callHarmless(target memory.Target, site callbackSite, callee memory.Operand, args []argument) {
	switch target.Code {
	case memory.QuietCode:
		a.direct = a.direct.Union(a.callQuiet(site))
	case memory.UnknownCode:
		a.rest(a.fr, "an unknown "+cmp.Or(site.method, "cancel function")+" does no I/O that matters, performs no operation and does not panic")
		a.callMadeCode(target, site)
		if site.method != "" {
			a.st.heap.Forget(a.st.heap.Explore(a.view(), callee).Areas, memory.Everything, nil)
			a.writeBehind(target, site)
		}
		a.direct = a.direct.Union(memory.Anywhere)
	}
	for _, arg := range args {
		if site.method != "Write" {
			a.st.heap.Forget(a.explore(a.view(), arg).Areas, memory.Everything, callee.Points)
		}
	}
	a.direct = a.direct.Union(callee.Points)
}

// quietTypes are those of the values whose I/O is not observed. Their methods may still use their arguments.
var quietTypes = []string{"(*os.File).", "(*log.Logger).", "(*log/slog.Logger)."}

// callQuiet applies a method of a standard stream, a default logger or the like.
func (a *application) callQuiet(site callbackSite) (returned memory.Set) {
	switch site.method {
	case "", "Write":
		return nil
	case "Read":
		a.st.heap.Forget(a.explore(a.view(), site.handed).Areas, memory.Written(effects.Cells{Elements: true}).Without(a.spared), nil)
		return nil
	}
	receiver := argument{operands: []memory.Operand{{Points: memory.SetOf(memory.Quiet)}}, text: site.text}
	for _, prefix := range quietTypes {
		id := a.index.OnStandardStream(effects.ID(prefix + site.method))
		if summary := a.index.Lookup(id); summary != nil {
			returned = returned.Union(a.applyLoosely(id, receiver, site.handed, mode{later: site.how.later, nested: true, vouched: site.how.vouched}))
		}
	}
	return returned
}

// writeBehind forgets what an unknown method may write of the root's arguments, as the method of one of their types.
func (a *application) writeBehind(target memory.Target, site callbackSite) {
	key := fmt.Sprint("behind", site.method, target.Holder, site.how.later)
	reachesArguments := slices.ContainsFunc(target.Payload.Points, func(r memory.Region) bool { return r == memory.Args || r == memory.Boxed || r == memory.Shared })
	if site.method == "" || !reachesArguments || a.seen[key] {
		return
	}
	a.seen[key] = true
	if target.Payload.Points.Has(memory.Boxed) {
		a.forgetUnplaced()
	}
	for _, t := range a.namedTypes() {
		code := &memory.Code{Type: types.NewPointer(t)}
		summary := a.index.Lookup(a.methodIDs(code)[site.method])
		if summary == nil || target.Holder != nil && !memory.Generic(t) && !code.Fits(target.Holder) {
			continue
		}
		written := memory.Written(summary.Writes)
		if receiver := summary.Params[0]; slices.ContainsFunc(receiver.Callback, func(c effects.Callback) bool { return c.Method == "" }) {
			a.st.heap.ForgetArguments(memory.Everything.Without(a.spared))
		} else if summary.WritesGlobals && a.globalsMayBeArguments() {
			a.st.heap.ForgetArguments(written.Without(a.spared))
		} else if receiver.Written {
			areas := a.st.heap.Explore(a.view(), memory.Operand{Points: a.m.Objects(a.st.heap.Reach(memory.SetOf(memory.Args))), Type: code.Type}).Areas
			a.st.heap.Forget(areas, written.Without(a.spared), memory.Anywhere)
		}
	}
}

// forgetUnplaced accounts for a method of the caller's own type, which may hold any plain pointer that the caller passes.
func (a *application) forgetUnplaced() {
	if a.passesPlainPointer() {
		a.st.heap.Forget([]memory.Area{{Region: memory.Args, Cells: memory.Unplaced}}, memory.Everything, nil)
	}
}

func (x *run) passesPlainPointer() bool {
	return slices.ContainsFunc(x.entry.params, func(param logic.Value) bool {
		return isPointer(param.Go) && len(memory.Fields(memory.Elem(param.Go))) == 0
	})
}

// findNamedTypes returns the types whose values checked code may reach both through its arguments and behind an interface:
// those of its own package, and of each package outside the standard library that the arguments' types lead to.
func (p *program) findNamedTypes() (all []types.Type) {
	packages, seen := []*types.Package{p.Pkg}, map[types.Type]bool{}
	for _, fn := range p.funcs {
		if p.contractOf(fn) == nil {
			continue
		}
		for _, param := range fn.Params {
			eachPart(param.Type(), seen, func(named *types.Named) bool {
				pkg := named.Obj().Pkg()
				isOurs := pkg != nil && !p.index.Std(effects.ID(pkg.Path()+".init"))
				if isOurs && !slices.Contains(packages, pkg) {
					packages = append(packages, pkg)
				}
				return isOurs
			})
		}
	}
	for _, pkg := range packages {
		for _, named := range typesOf(pkg) {
			all = append(all, named)
		}
	}
	return all
}

// eachPart visits the named types that a value of t holds or points to, and goes into those that visit accepts.
func eachPart(t types.Type, seen map[types.Type]bool, visit func(*types.Named) bool) {
	if seen[t] {
		return
	}
	seen[t] = true
	if named, ok := types.Unalias(t).(*types.Named); ok && !visit(named) {
		return
	}
	switch under := t.Underlying().(type) {
	case *types.Struct:
		for field := range under.Fields() {
			eachPart(field.Type(), seen, visit)
		}
	case *types.Map:
		eachPart(under.Key(), seen, visit)
		eachPart(under.Elem(), seen, visit)
	case interface{ Elem() types.Type }:
		eachPart(under.Elem(), seen, visit)
	}
}

// behind returns the types that an interface of unknown dynamic type may hold, of those that the root's arguments may have.
func (p *program) behind(iface *types.Interface) (candidates []types.Type, anything bool) {
	if iface.Empty() {
		return nil, true
	}
	if known, ok := p.implementers.Load(iface); ok {
		return known.([]types.Type), false
	}
	for _, t := range p.namedTypes() {
		pointer := types.NewPointer(t)
		if memory.Generic(t) || types.Implements(pointer, iface) {
			candidates = append(candidates, pointer, t)
		}
	}
	candidates = slices.DeleteFunc(candidates, func(t types.Type) bool {
		return memory.Generic(t) && types.NewMethodSet(t).Lookup(iface.Method(0).Pkg(), iface.Method(0).Name()) == nil
	})
	p.implementers.Store(iface, candidates)
	return candidates, false
}
