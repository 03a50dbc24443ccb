package effects

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/library"
)

// A variable is an unexported package variable, with the code that the package's functions put into it.
type variable struct {
	codes   []*code
	unknown bool
	readers readers
}

func isFuncVariable(g *ssa.Global) bool {
	_, ok := g.Type().(*types.Pointer).Elem().Underlying().(*types.Signature)
	return ok
}

// variableOf returns nil for a variable whose code is not tracked.
func (a *analysis) variableOf(g *ssa.Global) *variable {
	v, ok := a.variables[g]
	if !ok {
		obj, t := g.Object(), g.Type().(*types.Pointer).Elem()
		if obj != nil && obj.Pkg() == a.pkg && (!obj.Exported() || a.pkg.Name() == "main" || a.std && strings.HasPrefix(a.pkg.Path(), "internal/")) && !a.linked[obj.Name()] &&
			a.shapes.of(t)&reachesCode != 0 && !(isError(t) && a.std) && (a.distrusts || isFuncVariable(g)) {
			v = &variable{}
		}
		a.variables[g] = v
	}
	return v
}

// HarmlessVariable reports whether v belongs to the standard library, and calls of its code are not observed.
// That holds of io.Discard and crypto/rand.Reader, but not of http.DefaultTransport.
func (x *Index) HarmlessVariable(v *types.Var) bool {
	return x.stdPackage(v.Pkg().Path()) && !library.IsIOPackage(v.Pkg().Path())
}

// global returns what the address of a package variable refers to.
func (f *frame) global(g *ssa.Global) set {
	v := f.variableOf(g)
	if v == nil {
		path, t := g.Pkg.Pkg.Path(), g.Type().(*types.Pointer).Elem()
		if f.shapes.of(t)&reachesCode == 0 || isError(t) || f.isStd(path) && (!library.IsIOPackage(path) || isStandardFile(g)) {
			return shared
		}
		return unknown
	}
	n := f.object(v, func() *object { return &object{kind: variableValue, variable: v} })
	f.outside = f.outside.or(only(n))
	v.readers.add(f.node)
	contents := shared.or(only(n))
	if v.unknown {
		contents = contents.or(unknown)
	}
	for _, c := range v.codes {
		owner := n
		if s := f.summary(c.Func); s != nil && s.Captured == 0 {
			owner = int(sharedMemory)
		}
		contents = contents.or(f.foreignValue(owner, c, true))
	}
	f.put(n, contents)
	return shared.or(only(n))
}

// sentinel returns the value of an error variable: the package's own errors, or one whose methods are taken to be benign.
func (f *frame) sentinel(v *variable) set {
	v.readers.add(f.node)
	refs := shared
	for _, c := range v.codes {
		refs = refs.or(f.foreignValue(int(sharedMemory), c, true))
	}
	return refs
}

// isRootedInGlobal recognises an expression like v, &v or v.field, for a package variable v.
func isRootedInGlobal(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.UnOp:
		return isRootedInGlobal(v.X)
	case *ssa.FieldAddr:
		return isRootedInGlobal(v.X)
	case *ssa.IndexAddr:
		return isRootedInGlobal(v.X)
	}
	_, ok := v.(*ssa.Global)
	return ok
}

func isStandardFile(g *ssa.Global) bool {
	return g.Pkg.Pkg.Path() == "os" && slices.Contains([]string{"Stdin", "Stdout", "Stderr"}, g.Name())
}

// ReplacesStream returns the variable, such as os.Stdout, that an instruction may change although its use is not observed.
// Taking its address counts, since nothing shows where that goes.
func ReplacesStream(instr ssa.Instruction) *ssa.Global {
	if _, isLoad := instr.(*ssa.UnOp); isLoad {
		return nil
	}
	store, isStore := instr.(*ssa.Store)
	if isStore && isStandardStream(store.Addr) {
		if load, ok := store.Addr.(*ssa.UnOp); ok {
			return load.X.(*ssa.Global)
		}
	}
	for _, operand := range instr.Operands(nil) {
		g, ok := (*operand).(*ssa.Global)
		if ok && slices.Contains(quietStreams, g.String()) && !(isStore && store.Addr == g && isStandardStream(store.Val)) {
			return g
		}
	}
	return nil
}

var quietStreams = []string{"os.Stdout", "os.Stderr", "io.Discard", "crypto/rand.Reader"}

func (f *frame) holdsVariable(refs set) bool {
	for n := range refs.all() {
		if f.objects[n].kind == variableValue {
			return true
		}
	}
	return false
}

// updateVariables records what the function puts into variables, and which of them it gives away.
func (f *frame) updateVariables(escaped set) {
	for n, o := range f.objects {
		v := o.variable
		if v == nil {
			continue
		}
		contents := f.reachForCode(o.holds)
		codes, isUnknown := f.codesIn(contents)
		isUnknown = isUnknown || escaped.has(n) || slices.ContainsFunc(codes, f.needsTypeArguments)
		for m := range contents.and(f.outside).all() {
			switch other := f.objects[m]; other.kind {
			case paramTop, paramDeep:
				isUnknown = isUnknown || f.shapes.of(f.params[other.param].typ)&reachesCode != 0
			case variableValue:
				if m != n { // two names for one memory: a write through either would be missed through the other
					isUnknown = true
					f.updateVariable(other.variable, nil, true)
				}
			}
		}
		f.updateVariable(v, codes, isUnknown)
	}
}

// needsTypeArguments reports whether code may call methods of its type arguments, which a variable does not record.
func (f *frame) needsTypeArguments(c *code) bool {
	return slices.ContainsFunc(edgesTo(c.Code, Plain), func(call Call) bool {
		if f.isStd(call.Callee.Package()) {
			return false
		}
		s := f.summary(call.Callee)
		return s != nil && len(s.TypeMethods) > 0
	})
}

func (a *analysis) updateVariable(v *variable, codes []*code, isUnknown bool) {
	changed := false
	for _, c := range codes {
		switch {
		case slices.Contains(v.codes, c):
		case len(v.codes) == maxVariableCodes:
			isUnknown = true
		default:
			v.codes, changed = append(v.codes, c), true
		}
	}
	if isUnknown && a.distrusts && !v.unknown {
		v.unknown, changed = true, true
	}
	if changed {
		a.revisit(v.readers)
	}
}

// variableSummaries returns the summaries that VarID names.
func (a *analysis) variableSummaries() (summaries []*Summary) {
	for g, v := range a.variables {
		if v != nil && !a.std {
			id := VarID(g.Object().(*types.Var))
			summaries = append(summaries, &Summary{ID: id, Makes: sortedCodes(v.codes), MakesUnknown: v.unknown})
		}
	}
	return summaries
}
