package summaries

import (
	"cmp"
	"go/types"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// Under observe, I/O is a finding only if it is of a listed kind or of none, and unknown code only if it gets a handle.
// The proof of a callee with an observe has ruled out its own kinds. All else that it does is I/O of its caller.

// checkSources reports the I/O below a function that the root observes, and that is of none of the kinds ruled out.
func (a *Application) checkSources(id effects.ID, subject string, ruledOut spec.Kinds) {
	for _, source := range a.SourcesOfIO(id) {
		name, kinds := a.NameIn(string(source.In)), source.Kinds&^ruledOut
		if kinds != 0 && !a.LetsThrough(kinds, name) || source.Unknown && !a.Observes() {
			notes := slices.Concat(a.ChainNotes(id, source.Chain), a.kindNotes(kinds), a.remedies(id, nil))
			a.Forbid(a.fr, a.st, finding.UnlistedIO, subject+" does I/O that the specification does not mention", notes...)
			return
		}
		if source.Unknown {
			a.AssumeOfUnknownCode(a.fr, cmp.Or(source.Method, "a function")+" that "+name+" calls")
		}
	}
}

// kindNotes says why the root's observe does not let some I/O through.
func (a *Application) kindNotes(kinds spec.Kinds) []finding.Note {
	switch observed := kinds & a.Root.Contract.Observed(); {
	case !a.Observes() || observed == 0:
		return nil
	case observed == spec.OtherIO:
		return []finding.Note{{Text: `it is of no kind, so only "observe operations" lets it through`}}
	default:
		return []finding.Note{{Text: "its kind is " + strings.Join(observed.Names(), " and ") + ", which " + a.NameIn(a.Root.Name) + " observes"}}
	}
}

// checkLetThrough accounts for what the proof of a checked callee has left to its callers.
func (a *Application) checkLetThrough(contract *spec.Contract) {
	id, name := effects.ID(contract.Func), a.NameIn(contract.Func)
	if op := a.UnseenOperation(contract); op != "" {
		a.Forbid(a.fr, a.st, finding.HiddenOp, name+" may perform "+op.Short()+", which its own proof does not take for an operation",
			finding.Note{Span: contract.Span, Text: "give it //igloo:within with the ready-made component, or remove its directives so that it is checked here"})
	}
	switch {
	case contract.Observe == nil:
	case a.c.Ignore != nil:
		a.hideBelow(id)
	case a.Effects.Lookup(id) != nil:
		a.checkSources(id, name, contract.Observe.Kinds)
	case !a.LetsThrough(spec.AllIO&^contract.Observe.Kinds, name) || !a.Observes():
		a.Forbid(a.fr, a.st, finding.UnlistedIO, name+" may do I/O that the specification does not mention",
			finding.Note{Span: contract.Span, Text: "it observes only " + contract.Observe.String() + "; observe the same here, or more there"})
	}
}

// An unknownCall is a call of code that may do anything.
type unknownCall struct {
	holder  types.Type // of the value that is called, or nil
	method  string
	by      effects.ID // the function that makes it, or "" if it stands in executed code
	given   []argument
	message string
}

// kindsOf returns those of a call's I/O, if its method or the function that makes it shows them.
func (a *Application) kindsOf(call unknownCall) spec.Kinds {
	if kinds := a.KindsOf(call.by); kinds != 0 {
		return kinds
	}
	method := a.methodOf(call.holder, call.method)
	if method == nil {
		return library.KindsOfMethod(call.method)
	}
	if kinds := a.KindsOf(effects.FuncID(method)); kinds != 0 || !library.FitsStreamMethod(method) {
		return kinds
	}
	return library.KindsOfMethod(call.method)
}

// checkUnknown reports the I/O of an unknown call that is no operation, unless the root lets it through.
func (a *Application) checkUnknown(call unknownCall, ruledOut spec.Kinds) {
	kinds, name := a.kindsOf(call), a.unknownName(call)
	isKnown := kinds != 0
	kinds &^= ruledOut
	switch {
	case isKnown && a.LetsThrough(kinds, name):
		if a.KindsOf(call.by) == 0 { // else it is a driver or the like, beneath I/O that has its own kind
			a.refuseHandles(call, name)
		}
	case isKnown || !a.Observes():
		a.Forbid(a.fr, a.st, finding.UnlistedIO, call.message+", so it may do I/O that the specification does not mention",
			append(a.kindNotes(kinds), a.remedies("", call.holder)...)...)
	case !a.MayLookAround(): // or the code may not be unknown at all
		a.Forbid(a.fr, a.st, finding.UnlistedIO, call.message)
	default:
		a.refuseHandles(call, name)
		a.AssumeOfUnknownCode(a.fr, name)
	}
}

// unknownName names the field, the method or the variable that an unknown call goes through.
func (a *Application) unknownName(call unknownCall) string {
	var declared spec.Quiet
	if call.holder != nil && (call.method == "" || a.methodOf(call.holder, call.method) != nil) {
		declared = declarationOf(call.holder)
		declared.Member = call.method
	}
	if call.by == "" && call.method == "" && a.c.Common != nil {
		declared = cmp.Or(gossa.FieldReadBy(a.c.Common.Value), declared)
	}
	switch {
	case declared.Type != "":
		return a.declaredName(declared)
	case call.by == "":
		return a.CalleeText(a.fr, a.c)
	}
	return cmp.Or(call.method, "a function") + " that " + a.NameIn(string(call.by)) + " calls"
}

// callDefaults applies the code that an unknown callback is seen to be in some runs. Executed code finds it at each read.
func (a *Application) callDefaults(target memory.Target, site callbackSite) (returned memory.Set) {
	key := "defaults " + site.method + " " + string(site.by)
	if !a.Observes() || site.how.vouched || target.Holder == nil || a.seen[key+target.Holder.String()] || !a.MayLookAround() {
		return nil
	}
	a.seen[key+target.Holder.String()] = true
	paths := []string{a.Pkg.Path()}
	if path := site.by.Package(); path != "" && a.IsNearby(path) && a.Enters(path) {
		paths = append(paths, path)
	}
	var held *program.Held
	if a.IsClosed(target.Holder) && memory.IsInterface(target.Holder) {
		held = a.Implementers(target.Holder)
	}
	if held == nil {
		held = a.DefaultsOf(target.Holder, paths...)
	}
	target.Payload = memory.Operand{Points: a.st.Heap.Reach(target.Payload.Points).With(memory.Args, memory.UnknownCode)}
	for _, target.Code = range a.RegionsOf(held, target.Holder) {
		if a.MayMatterInDefault(a.Plan.Regions.Code(target.Code)) {
			returned = returned.Union(a.callTarget(target, site))
		}
	}
	return returned
}
