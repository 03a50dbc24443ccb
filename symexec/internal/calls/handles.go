package calls

import (
	"fmt"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// A handle is the connection, file or transaction that an operation is performed on. A call is that one operation only
// if its handle is a real one, or is unknown. A buffer in memory takes no step, and an adapter such as io.TeeReader
// takes others, on other handles.

// isHandle reports whether the first argument of a call is one that its contract stands for.
func (x *Calls) isHandle(st *exec.State, c *exec.Call, contract *spec.Contract) bool {
	if len(c.Args) == 0 {
		return true
	}
	if !memory.IsInterface(c.Types[0]) {
		return !x.M.IsQuiet(c.Args[0]) || !x.ReadyMade[contract]
	}
	if x.summaries.MayBeMadeAdapter(st, c.Args[0], c.Types[0], gotype.MethodNames(c.Types[0])...) {
		return false
	}
	return !slices.ContainsFunc(x.M.Targets(c.Args[0]), func(r memory.Region) bool {
		code := x.Plan.Regions.Code(r)
		return r != memory.HarmlessCode && r != memory.UnknownCode && code.Fits(c.Types[0]) && !x.isSystemType(code)
	})
}

// isSystemType reports whether code is a type of the standard library that has ready-made operations.
// A struct that embeds one is not, since a guard would take it for another handle.
func (x *Calls) isSystemType(code *memory.Code) bool {
	name := ""
	if code.Library != nil {
		name = code.Library.Type
	} else if code.Type != nil {
		name = string(spec.GoTypeName(code.Type))
	}
	return x.Effects.Std(effects.ID(strings.TrimPrefix(name, "*"))) && slices.ContainsFunc(slices.Collect(maps.Values(x.MethodIDs(code))), func(id effects.ID) bool {
		return library.Lookup(id).ReadyMade() != nil && x.Effects.Lookup(id) != nil
	})
}

// NoteEmbedder remembers the value around an unexported part, such as the TCPConn around the conn that has its Write.
func (x *Calls) NoteEmbedder(v *ssa.FieldAddr, outer, part *term.Term) {
	named, isNamed := types.Unalias(memory.Elem(v.X.Type())).(*types.Named)
	if !isNamed || named.Obj().Pkg() == x.Pkg {
		return
	}
	if field := memory.Fields(named)[v.Field]; field.Embedded() && !field.Exported() && field.Pkg() == named.Obj().Pkg() {
		x.embedders[part] = logic.Value{Term: outer, Go: v.X.Type()}
	}
}

// callOnHandle performs an operation on the value that users know, which is not the receiver of a promoted method.
func (x *Calls) callOnHandle(fr *exec.Frame, st *exec.State, c *exec.Call, contract *spec.Contract) *exec.State {
	if from := x.Inherited[contract]; slices.ContainsFunc(from, func(other *spec.Contract) bool { return !catalog.SamePerforms(other.Performs, contract.Performs) }) {
		x.Forbid(fr, st, finding.Unsupported, fmt.Sprintf("%s implements several operations, and it is not clear which this call is", x.NameIn(contract.Func)),
			finding.Note{Text: "call it through one of its interfaces, such as that of " + x.NameIn(from[0].Func)})
	}
	if len(c.Args) == 0 {
		return x.CallContract(fr, st, c, contract)
	}
	if outer, ok := x.embedders[c.Args[0]]; ok {
		c = onOuter(c, outer)
	} else if x.isPartOfHandle(c.Types[0]) {
		x.Unsupported(fr, st, "a method value of a connection that is not known here", "call the method on the connection itself")
	}
	return x.CallContract(fr, st, c, contract)
}

// onOuter returns a call with another receiver.
func onOuter(c *exec.Call, outer logic.Value) *exec.Call {
	rest := *c
	rest.Args, rest.Types = c.Args[1:], c.Types[1:]
	return rest.On(outer.Term, outer.Go)
}

func (x *Calls) isPartOfHandle(t types.Type) bool {
	if !gotype.IsPointer(t) {
		return false
	}
	named, ok := types.Unalias(memory.Elem(t)).(*types.Named)
	return ok && !named.Obj().Exported() && x.Effects.Std(effects.ID(spec.GoTypeName(named)))
}

// checkHandleNotNil lets a ready-made operation panic on nil, in which case it is no step.
func (k *contractCall) checkHandleNotNil(st *exec.State) *exec.State {
	if !k.ReadyMade[k.contract] {
		return st
	}
	if len(k.c.Args) > 0 && memory.HasNil(k.c.Types[0]) && !library.AcceptsNil(k.c.Types[0]) {
		st = k.MayFailOnNil(k.fr, st, k.c.Args[0], k.ArgumentText(k.fr, k.c, 0)+" may be nil")
	}
	// Such a precondition only rules out a panic, which no ready-made component forbids.
	for i := 0; st != nil && k.OnlyInView[k.contract] && i < len(k.contract.Requires); i++ {
		holds := k.Logic.Eval(k.contract.Requires[i], logic.Env{Scope: k.scope(st, nil, nil)})
		st = k.RuntimeError(k.fr, st, k.B.Not(holds), "a call of "+k.name+" without "+k.contract.Requires[i].Text)
	}
	return k.CheckNilArguments(k.fr, st, k.c, effects.ID(k.contract.Func))
}

// callInexact calls a value that holds a library's code or unknown code. Where its method has an extern, that applies
// on the paths on which the value is a handle.
func (x *Calls) callInexact(fr *exec.Frame, st *exec.State, c *exec.Call, targets memory.Set) *exec.State {
	extern := x.externOf(c)
	if methods := x.sealedMethods(c); extern == nil && methods != nil {
		return x.callOneOf(fr, st, c, methods)
	} else if extern == nil {
		return x.summaries.CallUnknown(fr, st, c, targets)
	}
	isHandle, others := x.M.Divide(c.Callee, func(possible memory.Set) bool {
		return x.standsFor(extern, c.Common.Method.Name(), possible.Where(targets.Has))
	})
	if extern.Performs != nil && x.summaries.MayBeMadeAdapter(st, c.Callee, c.Common.Value.Type(), c.Common.Method.Name()) {
		isHandle, others = x.B.False, targets
	}
	onHandle, elsewhere := x.Split(st, isHandle)
	if onHandle != nil {
		onHandle = x.CallContract(fr, onHandle, c.On(c.Callee, c.Common.Value.Type()), extern)
	}
	if elsewhere != nil && others.Has(memory.UnknownCode) && extern.Performs != nil {
		x.Forbid(fr, elsewhere, finding.HiddenOp,
			fmt.Sprintf("%s may be a call of an adapter, which is not one %s with the same bytes", x.CalleeText(fr, c), extern.Performs.Op.Short()),
			finding.Note{Text: "call the method on the connection or file itself, or move this call into a function with //igloo:performs"})
		elsewhere = x.summaries.ApplyUnknown(fr, elsewhere, c)
	} else if elsewhere != nil {
		apart := *c
		apart.Context = x.Plan.Within(c.Context, "no handle", 0)
		elsewhere = x.summaries.CallUnknown(fr, elsewhere, &apart, others.Where(targets.Has))
	}
	return x.Join(onHandle, elsewhere)
}

// promiseQuietCount assumes that a standard stream, or io.Discard, keeps the rules of io.Writer.
func (x *Calls) promiseQuietCount(st *exec.State, c *exec.Call) {
	method := library.StreamMethod(c.Common.Method.Name())
	if method == nil || method.Name() == library.ReadMethod || !types.Identical(method.Type(), c.Common.Method.Type()) {
		return
	}
	b, results, size := x.B, x.Unpack(st.Result, c.Results), c.Args[0]
	if size.Sort == b.StringSort {
		size = b.Len(size)
	} else {
		size = x.M.SliceOf(size).Len
	}
	n := results[0].Term
	x.Promise(st, b.And(b.LessEq(b.Int(0), n), b.LessEq(n, size), b.Implies(x.M.IsNil(results[1].Term), b.Eq(n, size))))
}

// callOnTypeParameter calls a value whose type is a type parameter, so that all that is known of it is its constraint.
func (x *Calls) callOnTypeParameter(fr *exec.Frame, st *exec.State, c *exec.Call) *exec.State {
	if contract := x.externOf(c); contract != nil {
		return x.CallContract(fr, st, c.On(c.Callee, c.Common.Value.Type()), contract)
	}
	return x.summaries.CallUnknown(fr, st, c, memory.SetOf(memory.UnknownCode))
}

func (x *Calls) externOf(c *exec.Call) *spec.Contract {
	if !c.Common.IsInvoke() {
		return nil
	}
	return x.Contracts[c.Common.Method.Origin().FullName()]
}

// standsFor reports whether an extern on an interface's method describes a call of a value with one of the targets.
func (x *Calls) standsFor(extern *spec.Contract, method string, targets memory.Set) bool {
	applies := !x.ReadyMade[extern] || x.IsClientCall(extern) && targets.Has(memory.HarmlessCode) || targets.Has(memory.UnknownCode)
	for _, r := range targets {
		library := x.Plan.Regions.Code(r).Library
		if library == nil {
			continue
		}
		id := library.Methods[method]
		switch {
		case x.ReadyMade[x.Contracts[string(id)]] && x.isSystemType(x.Plan.Regions.Code(r)), x.IsInherited(id), x.Covers(extern, id),
			x.IsClientCall(extern) && x.IsClientCall(x.Contracts[string(id)]):
			applies = true
		case extern.Performs != nil && (!x.IsClientCall(extern) || x.MayForward(id) || x.Effects.MayDoIO(id)):
			return false // a summary does not tell a wrapper from what it holds, so this may be the value beside a handle
		}
	}
	return applies
}
