package effects

import (
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A generic function is summarised once, for all its instances. It lists the methods that it may call on its type
// arguments, and each caller that knows those types makes the calls.

// isGenericBox reports whether an object is an interface value that holds a T or a *T, for a type parameter T.
func (o *object) isGenericBox() bool {
	if o.kind != box {
		return false
	}
	pointer, isPointer := types.Unalias(o.boxed).(*types.Pointer)
	return isTypeParam(o.boxed) || isPointer && isTypeParam(pointer.Elem())
}

// isGenericFunc also recognises the wrapper that go/ssa makes for a method value or expression in generic code.
func isGenericFunc(fn *ssa.Function) bool {
	return fn.TypeParams().Len() > 0 || IsWrapper(fn) &&
		(mentionsTypeParam(fn.Signature) || slices.ContainsFunc(fn.FreeVars, func(v *ssa.FreeVar) bool { return mentionsTypeParam(v.Type()) }))
}

func mentionsTypeParam(t types.Type) bool { return slices.ContainsFunc(mentionedBy(t), isTypeParam) }

// TypeArguments returns those that the methods of a type may have: its own, and those of what it embeds.
func TypeArguments(t types.Type) (args []types.Type) {
	seen := map[types.Type]bool{}
	for work := []types.Type{t}; len(work) > 0; work = work[1:] {
		t := types.Unalias(work[0])
		if pointer, ok := t.(*types.Pointer); ok {
			t = types.Unalias(pointer.Elem())
		}
		if t == nil || seen[t] {
			continue
		}
		seen[t] = true
		if named, ok := t.(*types.Named); ok {
			args = slices.AppendSeq(args, named.TypeArgs().Types())
		}
		if fields, ok := t.Underlying().(*types.Struct); ok {
			for field := range fields.Fields() {
				if field.Embedded() {
					work = append(work, field.Type())
				}
			}
		}
	}
	return args
}

// WithAllMethods returns the type that has every method which generic code can find on a type argument t.
// That is *t, unless t is a pointer or an interface already.
func WithAllMethods(t types.Type) types.Type {
	if _, isPointer := t.Underlying().(*types.Pointer); isPointer || types.IsInterface(t) {
		return t
	}
	return types.NewPointer(t)
}

func (f *frame) needTypeMethod(method string) {
	if !slices.Contains(f.facts.TypeMethods, method) {
		f.facts.TypeMethods = union(f.facts.TypeMethods, []string{method})
	}
}

// inheritTypeMethods is for a literal or a wrapper, which has no type arguments but those of the function around it.
func (f *frame) inheritTypeMethods(fn *ssa.Function, s *Summary) {
	if len(fn.TypeArgs()) == 0 {
		f.facts.TypeMethods = union(f.facts.TypeMethods, s.TypeMethods)
	}
}

// callTypeMethods calls the methods that a generic callee may call on its type arguments.
func (f *frame) callTypeMethods(at *site, s *Summary, typeArgs []types.Type, handed set) {
	if !f.std { // whose generic code calls methods only on the values that it is given
		handed = f.variablesOfTypeArguments(at, handed)
	}
	handed = f.reach(handed)
	c := invocation{at: at, merged: true, args: []set{handed}}
	for _, t := range typeArgs {
		if types.IsInterface(t) && !isTypeParam(t) {
			continue // its values come from the arguments, or are nil
		}
		for _, method := range MethodsOnType(s.TypeMethods, f.codeOf(WithAllMethods(t)).Methods) {
			want := request{method: method, reflect: Benign(method) || method == "*", direct: true}
			f.scheduleAll(c, want, only(f.typeValue(at, WithAllMethods(t), handed)))
		}
	}
}

// variablesOfTypeArguments adds to a generic callee's arguments the variables of its type parameters, which it may have
// built from them. The methods of those types and the callee's callbacks share that memory.
func (f *frame) variablesOfTypeArguments(at *site, handed set) set {
	variables := f.madeBy(at, forCallbacks)
	f.put(variables, f.reach(handed))
	return handed.or(only(variables))
}

// MethodsOnType returns the methods to call on a type argument. Where its values escape, "*" takes in the unexported ones.
func MethodsOnType(typeMethods []string, methods map[string]ID) []string {
	if !slices.Contains(typeMethods, "*") {
		return typeMethods
	}
	return union(typeMethods, slices.DeleteFunc(slices.Sorted(maps.Keys(methods)), token.IsExported))
}

// typeArgumentValues stands for the values of a call's type arguments inside the interfaces and closures that it makes.
// Whoever calls those later does not know the instance, and finds the methods there.
func (f *frame) typeArgumentValues(c invocation, s *Summary) set {
	values := c.heldTypes
	for _, t := range c.typeArgs {
		if !types.IsInterface(t) || isTypeParam(t) && s.MakesUnknown {
			values = values.or(only(f.typeValue(c.at, WithAllMethods(t), f.reach(c.handed()))))
		}
	}
	return values
}

// callLostTypeMethods is callTypeMethods for generic code that was made elsewhere, and holds its type arguments' values.
func (f *frame) callLostTypeMethods(c invocation, s *Summary, holds set) {
	c.args, c.operands, c.merged = []set{c.handed().or(holds)}, nil, true
	for _, method := range s.TypeMethods {
		f.scheduleAll(c, request{method: method, reflect: Benign(method)}, f.reach(holds).and(f.code))
	}
}

// noteAssertions sets Asserts, which depends on nothing that the points-to analysis finds.
func (a *analysis) noteAssertions() {
	var generic []*node
	for _, n := range a.nodes {
		if n.fn != nil && n.fn.TypeParams().Len() > 0 {
			generic = append(generic, n)
		}
	}
	for grew := true; grew; {
		grew = false
		for _, n := range generic {
			if !n.summary.Asserts && slices.ContainsFunc(instructionsOf(n.fn), a.asserts) {
				n.summary.Asserts, grew = true, true
			}
		}
	}
}

func (a *analysis) asserts(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.TypeAssert:
		return isTypeParam(instr.AssertedType)
	case *ssa.MakeInterface: // reflection can store through a pointer
		pointer, ok := instr.X.Type().Underlying().(*types.Pointer)
		return ok && isTypeParam(pointer.Elem())
	}
	return slices.ContainsFunc(instr.Operands(nil), func(operand *ssa.Value) bool {
		callee, ok := (*operand).(*ssa.Function)
		if !ok || callee.TypeParams().Len() == 0 {
			return false
		}
		s := a.known(IDOf(callee))
		return s != nil && s.Asserts
	})
}

// known returns the summary of a function of any package, as far as it has been worked out.
func (a *analysis) known(id ID) *Summary {
	if n := a.nodes[id]; n != nil {
		return n.summary
	}
	return a.importedSummary(id)
}

// indexesVariable reports whether an element is taken of a variable whose type may be an array, but also a slice or a
// pointer. Package ssa then indexes the variable's address, as if it were an array.
func indexesVariable(element *ssa.IndexAddr) bool {
	pointer, ok := element.X.Type().Underlying().(*types.Pointer)
	if !ok || !isTypeParam(pointer.Elem()) {
		return false
	}
	_, isArray := coreType(pointer.Elem()).(*types.Array)
	return !isArray
}

func instructionsOf(fn *ssa.Function) (instrs []ssa.Instruction) {
	for _, block := range fn.Blocks {
		instrs = append(instrs, block.Instrs...)
	}
	return instrs
}
