package library

import (
	"go/token"
	"go/types"
	"slices"
)

// StandIn returns a type that stands for the unexported one of the wrapper that a function returns in an interface.
// Export data lacks the real type. This has its name and its exported methods, so their summaries apply. Its fields
// are the function's parameters of interface and integer types, and err.
func StandIn(maker *types.Func, name string) *types.Named {
	pkg := maker.Pkg()
	fields := []*types.Var{types.NewField(token.NoPos, pkg, "err", types.Universe.Lookup("error").Type(), false)}
	for param := range maker.Signature().Params().Variables() {
		if _, isBasic := param.Type().(*types.Basic); isBasic || types.IsInterface(param.Type()) {
			fields = append(fields, types.NewField(token.NoPos, pkg, param.Name(), param.Type(), false))
		}
	}
	named := types.NewNamed(types.NewTypeName(token.NoPos, pkg, name, nil), types.NewStruct(fields, nil), nil)
	methods := slices.Collect(maker.Signature().Results().At(0).Type().Underlying().(*types.Interface).Methods())
	if resetter := pkg.Scope().Lookup("Resetter"); resetter != nil {
		methods = slices.AppendSeq(methods, resetter.Type().Underlying().(*types.Interface).Methods())
	}
	for _, method := range methods {
		receiver, signature := types.NewParam(token.NoPos, pkg, "", types.NewPointer(named)), method.Signature()
		named.AddMethod(types.NewFunc(token.NoPos, pkg, method.Name(), types.NewSignatureType(receiver, nil, nil, signature.Params(), signature.Results(), false)))
	}
	return named
}
