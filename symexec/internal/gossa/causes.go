package gossa

import (
	"cmp"
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// CauseOf describes what a call calls, for an annotation of the package home. It returns nil if nothing declares that.
func CauseOf(call *ssa.CallCommon, home *types.Package, spanAt func(token.Pos) source.Span) *finding.Cause {
	form, owner, declared := calleeOf(call)
	if declared == nil || declared.Pkg() == nil {
		return nil
	}
	cause := &finding.Cause{Name: declared.Name()}
	qualify := func(pkg *types.Package) string {
		if pkg.Path() == home.Path() {
			return ""
		}
		if !slices.Contains(cause.Imports, pkg.Path()) {
			cause.Imports = append(cause.Imports, pkg.Path())
		}
		return pkg.Name()
	}
	if owner != nil {
		cause.Name = owner.Obj().Name() + "." + cause.Name
	}
	isHome := declared.Pkg().Path() == home.Path()
	if !isHome {
		cause.Name = qualify(declared.Pkg()) + "." + cause.Name
	}
	signature := declared.Type().Underlying().(*types.Signature)
	var params, results string
	cause.Params, params = paramsOf(signature.Params(), "arg", signature.Variadic(), qualify)
	cause.Results, results = paramsOf(signature.Results(), "out", false, qualify)
	switch {
	case signature.TypeParams().Len() > 0 || owner != nil && owner.TypeParams().Len() > 0:
	case isHome:
		cause.Declared, cause.Imports = spanAt(declared.Pos()), nil
		keepOwnNames(cause.Params, signature.Params())
		keepOwnNames(cause.Results, signature.Results())
	case form == "func" && signature.Recv() != nil:
		cause.Extern = fmt.Sprintf("extern func (recv %s) %s(%s)", types.TypeString(signature.Recv().Type(), qualify), declared.Name(), params)
	default:
		cause.Extern = fmt.Sprintf("extern %s %s(%s)", form, cause.Name, params)
	}
	if cause.Extern != "" && results != "" {
		cause.Extern += " (" + results + ")"
	}
	return cause
}

// calleeOf returns the function, method, func field or func type that a call goes through, and the word for it in an extern.
func calleeOf(call *ssa.CallCommon) (form string, owner *types.Named, declared types.Object) {
	fn := call.Method
	if static := call.StaticCallee(); static != nil {
		fn, _ = cmp.Or(static.Origin(), static).Object().(*types.Func)
	}
	if fn != nil && fn.Signature().Recv() == nil {
		return "func", nil, fn
	}
	if fn != nil {
		owner = gotype.NamedIn(fn.Signature().Recv().Type())
		if owner == nil {
			return "", nil, nil
		}
		return "func", owner, fn
	}
	if owner, field := fieldNamedBy(readField(call.Value)); field != nil {
		return "field", owner, field
	}
	if named, isNamed := types.Unalias(call.Value.Type()).(*types.Named); isNamed {
		return "type", nil, named.Obj()
	}
	return "", nil, nil
}

// paramsOf also returns the list as an extern has it. Variables with no name get a number after the prefix.
func paramsOf(tuple *types.Tuple, prefix string, isVariadic bool, qualify types.Qualifier) (params []finding.Param, text string) {
	var list []string
	for i := range tuple.Len() {
		name, t := tuple.At(i).Name(), tuple.At(i).Type()
		spelling := types.TypeString(t, qualify)
		if name == "" || name == "_" {
			name = prefix + strconv.Itoa(i)
		}
		if name == "out"+strconv.Itoa(tuple.Len()-1) && plainType(t) == "error" {
			name = "err"
		}
		if isVariadic && i == tuple.Len()-1 {
			spelling = "..." + strings.TrimPrefix(spelling, "[]")
		}
		params, list = append(params, finding.Param{Name: name, Type: plainType(t)}), append(list, name+" "+spelling)
	}
	return params, strings.Join(list, ", ")
}

// keepOwnNames takes back the names that paramsOf has made up.
func keepOwnNames(params []finding.Param, tuple *types.Tuple) {
	for i := range params {
		if params[i].Name != tuple.At(i).Name() {
			params[i].Name = ""
		}
	}
}

func plainType(t types.Type) string {
	basic, isBasic := t.Underlying().(*types.Basic)
	switch {
	case types.Identical(t, types.Universe.Lookup("error").Type()):
		return "error"
	case types.Identical(t.Underlying(), types.NewSlice(types.Typ[types.Byte])):
		return "[]byte"
	case isBasic && basic.Info()&types.IsBoolean != 0:
		return "bool"
	case isBasic && basic.Info()&types.IsInteger != 0:
		return "int"
	case isBasic && basic.Info()&types.IsString != 0:
		return "string"
	}
	return ""
}
