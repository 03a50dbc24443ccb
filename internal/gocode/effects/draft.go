package effects

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/library"
)

// What is observed in a function that was not analysed.
const (
	failed    = "a call of code whose analysis failed"
	tooLarge  = "calls too many to analyse"
	noSummary = "a call of a function without a summary"
	noBody    = "a call of code that is not Go"
	cgoCall   = "a call of C code"
)

// A draft is a summary with the signature that rules need in order to edit it.
type draft struct {
	*Summary
	shapes  shapes
	vars    []*types.Var // of Params
	results *types.Tuple

	analysed Summary // what it was before blank
}

func paramTypes(sig *types.Signature) []*types.Var {
	vars := slices.Collect(sig.Params().Variables())
	if sig.Recv() != nil {
		return slices.Insert(vars, 0, sig.Recv())
	}
	return vars
}

func (a *analysis) newDraft(id ID, sig *types.Signature, captured []*ssa.FreeVar) *draft {
	vars := paramTypes(sig)
	for _, v := range captured {
		vars = append(vars, types.NewVar(token.NoPos, nil, v.Name(), v.Type()))
	}
	s := &Summary{ID: id, Params: make([]Param, len(vars)), Captured: len(captured)}
	return &draft{Summary: s, shapes: a.shapes, vars: vars, results: sig.Results()}
}

// fromSignatures summarises the declared functions and methods without a look at their bodies.
func (a *analysis) fromSignatures(describe func(*draft)) (summaries []*Summary) {
	add := func(id ID, sig *types.Signature) {
		d := a.newDraft(id, sig, nil)
		describe(d)
		d.Asserts, d.Generic = sig.TypeParams().Len() > 0, sig.TypeParams().Len()+sig.RecvTypeParams().Len() > 0
		summaries = append(summaries, d.Summary)
	}
	hidden := func(fn *types.Func) bool { return a.std && !fn.Exported() }
	for _, name := range a.pkg.Scope().Names() {
		switch obj := a.pkg.Scope().Lookup(name).(type) {
		case *types.Func:
			if !hidden(obj) {
				add(FuncID(obj), obj.Signature())
			}
		case *types.TypeName:
			if named, ok := obj.Type().(*types.Named); ok && !obj.IsAlias() {
				for method := range named.Methods() {
					// Unexported methods matter as a part of some Code. The runtime has thousands, and hands out few.
					if method.Name() != "_" && (obj.Exported() || !hidden(method) || a.pkg.Path() != "runtime") {
						add(FuncID(method), method.Signature())
					}
				}
			}
		}
	}
	add(ID(a.pkg.Path()+".init"), types.NewSignatureType(nil, nil, nil, nil, nil, false))
	return summaries
}

// declareStreams gives package os the summaries that StreamCode names.
func (a *analysis) declareStreams() {
	if !a.std || a.pkg.Path() != "os" {
		return
	}
	for _, name := range streamMethods {
		real := a.nodes[ID("(*os.File)."+name)]
		d := a.newDraft(real.id+streamSuffix, real.fn.Signature, nil)
		d.Calls = []Call{{Callee: real.id}}
		d.apply(library.Quiet)
		if name == "ReadFrom" {
			d.apply(library.Calls(1, "Read WriteTo"))
		}
		a.nodes[d.ID] = &node{id: d.ID, summary: d.Summary, started: true}
	}
}

func (d *draft) assumeWorst(what string) {
	d.Calls, d.doesIO = []Call{{IO: what, Span: d.Span}}, true
	d.mayDoAnything(false)
	d.callsEverything()
}

func (d *draft) mayDoAnything(std bool) {
	const every = library.Every
	d.apply(library.Overwrites(every), library.Keeps(every), library.Returns(every), library.Panics)
	d.Writes, d.WritesGlobals, d.ReturnsShared, d.MakesUnknown = allCells, !std, true, true
	d.MayGoexit, d.Recovers = !std, true
}

func (d *draft) callsEverything() {
	d.apply(library.Reflects(library.Every, "*"), library.Reaches(library.Every, "func"))
}

// inputNames are what the standard library's assembly calls the parameters that it only reads.
var inputNames = strings.Fields("a b c x y s p src in in1 in2 data key xk msg m q table scalar productTable nonce ad additionalData sep substr")

// withoutBody describes assembly, or a function that the linker supplies.
func (d *draft) withoutBody(std bool) {
	if !std {
		d.assumeWorst(noBody)
		return
	}
	if name := shortName(d.ID); strings.Contains(name, "cgocall") || library.IsSystemPackage(d.ID.Package()) && !strings.HasPrefix(name, "runtime") {
		d.apply(library.System)
		return
	}
	for i, v := range d.vars {
		switch {
		case d.shape(i)&holdsFunc != 0 && isReference(v.Type()):
			d.apply(library.Keeps(i), library.Calls(library.Param(i), "func"))
		case i > 0 && slices.Contains(inputNames, v.Name()):
		case d.shapes.isLeaf(v.Type()):
			d.apply(library.Sets(i))
		default:
			d.apply(library.Overwrites(i))
		}
	}
	d.apply(library.Returns(library.Every), library.Panics)
}

func (d *draft) shape(i int) shape { return d.shapes.of(d.vars[i].Type()) }
