package effects

import (
	"cmp"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// An Implementation is a method that some package has put behind a method of an annotated package's interface.
type Implementation struct{ Method, Of ID }

// implementationsID names the summary that lists a package's implementations, as edges in pairs.
// Every annotated package has one, which is how its importers tell that its interfaces matter.
func implementationsID(path string) ID { return ID(path + ".$implementations") }

// Implementations returns those of all packages.
func (x *Index) Implementations() (all []Implementation) {
	for _, path := range x.paths() {
		if list := x.Lookup(implementationsID(path)); list != nil {
			for pair := range slices.Chunk(list.Calls, 2) {
				all = append(all, Implementation{Method: pair[len(pair)-1].Callee, Of: pair[0].Callee})
			}
		}
	}
	return all
}

// listImplementations finds the package's conversions to interfaces, and its type arguments that meet constraints.
func (a *analysis) listImplementations(info *types.Info) []*Summary {
	if a.std {
		return nil
	}
	var found []Implementation
	note := func(from, to types.Type) {
		iface, ok := to.Underlying().(*types.Interface)
		if !ok || types.IsInterface(from) {
			return
		}
		for method := range iface.Methods() {
			if !a.isAnnotated(method.Pkg()) {
				continue
			}
			own, _, _ := types.LookupFieldOrMethod(from, false, method.Pkg(), method.Name())
			if own, ok := own.(*types.Func); ok && !isInterfaceMethod(own) {
				found = append(found, Implementation{FuncID(own), FuncID(method)})
			}
		}
	}
	for _, fn := range a.functions() {
		for _, instr := range instructionsOf(fn) {
			if v, ok := instr.(*ssa.MakeInterface); ok {
				note(v.X.Type(), v.Type())
			}
		}
	}
	for name, instance := range info.Instances {
		generic, ok := info.Uses[name].Type().(interface{ TypeParams() *types.TypeParamList })
		for i := 0; ok && i < generic.TypeParams().Len(); i++ {
			note(instance.TypeArgs.At(i), generic.TypeParams().At(i).Constraint())
		}
	}
	if len(found) == 0 && !a.annotated {
		return nil
	}
	slices.SortFunc(found, func(x, y Implementation) int { return cmp.Or(cmp.Compare(x.Method, y.Method), cmp.Compare(x.Of, y.Of)) })
	list := &Summary{ID: implementationsID(a.pkg.Path())}
	for _, pair := range slices.Compact(found) {
		list.Calls = append(list.Calls, Call{Callee: pair.Of, Quiet: true}, Call{Callee: pair.Method, Quiet: true})
	}
	return []*Summary{list}
}

func (a *analysis) isAnnotated(pkg *types.Package) bool {
	if pkg == a.pkg {
		return a.annotated
	}
	return pkg != nil && a.importedSummary(implementationsID(pkg.Path())) != nil
}

// functions returns those of the package, in no fixed order.
func (a *analysis) functions() (all []*ssa.Function) {
	for _, n := range a.nodes {
		if n.fn != nil {
			all = append(all, n.fn)
		}
	}
	return all
}
