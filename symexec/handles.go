package symexec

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
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
)

// A handle is the connection, file or transaction that an operation is performed on. A call is that one operation only
// if its handle is a real one, or is unknown. A buffer in memory takes no step, and an adapter such as io.TeeReader
// takes others, on other handles.

// dependsOnHandle reports whether a contract applies to a call only if its first argument is a handle.
func (c *catalog) dependsOnHandle(contract *spec.Contract) bool {
	return c.readyMade[contract] || c.inherited[contract] != nil
}

// isHandle reports whether the first argument of a call is one that its contract stands for.
func (x *run) isHandle(c *call, contract *spec.Contract) bool {
	if len(c.args) == 0 {
		return true
	}
	if !memory.IsInterface(c.types[0]) {
		return !x.m.IsQuiet(c.args[0]) || !x.readyMade[contract]
	}
	if x.mayBeMadeAdapter(c.args[0], c.types[0], methodNames(c.types[0])...) {
		return false
	}
	return !slices.ContainsFunc(x.m.Targets(c.args[0]), func(r memory.Region) bool {
		code := x.plan.regions.Code(r)
		return r != memory.HarmlessCode && r != memory.UnknownCode && code.Fits(c.types[0]) && !x.isSystemType(code)
	})
}

func methodNames(iface types.Type) (names []string) {
	for method := range memory.Under(iface).(*types.Interface).Methods() {
		names = append(names, method.Name())
	}
	return names
}

// isSystemType reports whether code is a type of the standard library that has ready-made operations.
// A struct that embeds one is not, since a guard would take it for another handle.
func (x *run) isSystemType(code *memory.Code) bool {
	name := ""
	if code.Library != nil {
		name = code.Library.Type
	} else if code.Type != nil {
		name = string(spec.GoTypeName(code.Type))
	}
	return x.index.Std(effects.ID(strings.TrimPrefix(name, "*"))) && slices.ContainsFunc(slices.Collect(maps.Values(x.methodIDs(code))), func(id effects.ID) bool {
		return stdmodel.Spec().Externs[string(id)] != nil && x.index.Lookup(id) != nil
	})
}

// noteEmbedder remembers the value around an unexported part, such as the TCPConn around the conn that has its Write.
func (x *run) noteEmbedder(v *ssa.FieldAddr, outer, part *term.Term) {
	named, isNamed := types.Unalias(memory.Elem(v.X.Type())).(*types.Named)
	if !isNamed || named.Obj().Pkg() == x.Pkg {
		return
	}
	if field := memory.Fields(named)[v.Field]; field.Embedded() && !field.Exported() && field.Pkg() == named.Obj().Pkg() {
		x.embedders[part] = logic.Value{Term: outer, Go: v.X.Type()}
	}
}

// callOnHandle performs an operation on the value that users know, which is not the receiver of a promoted method.
func (x *run) callOnHandle(fr *frame, st *state, c *call, contract *spec.Contract) *state {
	if from := x.inherited[contract]; slices.ContainsFunc(from, func(other *spec.Contract) bool { return !samePerforms(other.Performs, contract.Performs) }) {
		x.forbid(fr, st, finding.Unsupported, fmt.Sprintf("%s implements several operations, and it is not clear which this call is", x.nameIn(contract.Func)),
			finding.Note{Text: "call it through one of its interfaces, such as that of " + x.nameIn(from[0].Func)})
	}
	if len(c.args) == 0 {
		return x.callContract(fr, st, c, contract)
	}
	if outer, ok := x.embedders[c.args[0]]; ok {
		rest := *c
		rest.args, rest.types = c.args[1:], c.types[1:]
		c = rest.on(outer.Term, outer.Go)
	} else if x.isPartOfHandle(c.types[0]) {
		x.unsupported(fr, st, "a method value of a connection that is not known here", "call the method on the connection itself")
	}
	return x.callContract(fr, st, c, contract)
}

func (x *run) isPartOfHandle(t types.Type) bool {
	if !isPointer(t) {
		return false
	}
	named, ok := types.Unalias(memory.Elem(t)).(*types.Named)
	return ok && !named.Obj().Exported() && x.index.Std(effects.ID(spec.GoTypeName(named)))
}

// checkHandleNotNil lets a ready-made operation panic on nil, in which case it is no step.
func (k *contractCall) checkHandleNotNil(st *state) *state {
	if !k.readyMade[k.contract] {
		return st
	}
	if len(k.c.args) > 0 && memory.HasNil(k.c.types[0]) && k.c.types[0].String() != "*os.File" { // whose methods return an error
		st = k.mayFailOnNil(k.fr, st, k.c.args[0], k.argumentText(k.fr, k.c, 0)+" may be nil")
	}
	return k.checkNilArguments(k.fr, st, k.c, effects.ID(k.contract.Func))
}

// callInexact calls a value that holds a library's code or unknown code. Where its method has an extern, that applies
// on the paths on which the value is a handle.
func (x *run) callInexact(fr *frame, st *state, c *call, targets memory.Set) *state {
	extern := x.externOf(c)
	if extern == nil {
		return x.callUnknown(fr, st, c, targets)
	}
	isHandle, others := x.m.Divide(c.callee, func(possible memory.Set) bool {
		return x.standsFor(extern, c.common.Method.Name(), possible.Where(targets.Has))
	})
	if extern.Performs != nil && x.mayBeMadeAdapter(c.callee, c.common.Value.Type(), c.common.Method.Name()) {
		isHandle, others = x.b.False, targets
	}
	onHandle, elsewhere := x.split(st, isHandle)
	if onHandle != nil {
		onHandle = x.callContract(fr, onHandle, c.on(c.callee, c.common.Value.Type()), extern)
	}
	if elsewhere != nil && others.Has(memory.UnknownCode) && extern.Performs != nil {
		x.forbid(fr, elsewhere, finding.HiddenOp,
			fmt.Sprintf("%s may be a call of an adapter, which is not one %s with the same bytes", x.calleeText(fr, c), extern.Performs.Op.Short()),
			finding.Note{Text: "call the method on the connection or file itself, or move this call into a function with //igloo:performs"})
		elsewhere = x.applyUnknown(fr, elsewhere, c)
	} else if elsewhere != nil {
		apart := *c
		apart.context = x.plan.within(c.context, "no handle", 0)
		elsewhere = x.callUnknown(fr, elsewhere, &apart, others.Where(targets.Has))
	}
	return x.join(onHandle, elsewhere)
}

// applyUnknown lets a call that has been reported do anything with its arguments, so that its fault gives one finding.
func (x *run) applyUnknown(fr *frame, st *state, c *call) *state {
	a := x.newApplication(fr, st, c, nil)
	a.anythingHappens(a.arguments(nil, nil), false)
	st.result = a.result()
	return st
}

// operationBehind returns the operation that a method of an interface is if the value is a file, a transaction or the like.
func (p *program) operationBehind(holder types.Type, method string) *spec.Contract {
	iface, ok := holder.Underlying().(*types.Interface)
	if !ok {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(p.contracts)) {
		contract := p.contracts[name]
		if !p.externs[contract] || contract.Performs == nil || !strings.HasSuffix(name, ")."+method) {
			continue
		}
		// Whoever made the value may import a package that this one does not.
		if t := receiverNamed(p.Pkg, name); t == nil || types.Implements(types.NewPointer(t), iface) {
			return contract
		}
	}
	return nil
}

// callOnTypeParameter calls a value whose type is a type parameter, so that all that is known of it is its constraint.
func (x *run) callOnTypeParameter(fr *frame, st *state, c *call) *state {
	if contract := x.externOf(c); contract != nil {
		return x.callContract(fr, st, c.on(c.callee, c.common.Value.Type()), contract)
	}
	return x.callUnknown(fr, st, c, memory.SetOf(memory.UnknownCode))
}

func (x *run) externOf(c *call) *spec.Contract {
	if !c.common.IsInvoke() {
		return nil
	}
	return x.contracts[c.common.Method.Origin().FullName()]
}

// standsFor reports whether an extern on an interface's method describes a call of a value with one of the targets.
func (x *run) standsFor(extern *spec.Contract, method string, targets memory.Set) bool {
	applies := !x.readyMade[extern] || targets.Has(memory.UnknownCode)
	for _, r := range targets {
		library := x.plan.regions.Code(r).Library
		if library == nil {
			continue
		}
		id := library.Methods[method]
		switch {
		case x.readyMade[x.contracts[string(id)]] && x.isSystemType(x.plan.regions.Code(r)), x.isInherited(id), x.covers(extern, id):
			applies = true
		case extern.Performs != nil && (x.isAdapter(id) || x.index.MayDoIO(id)):
			return false
		}
	}
	return applies
}
