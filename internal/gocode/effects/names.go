package effects

import (
	"fmt"
	"go/token"
	"go/types"
	"hash/crc32"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// FuncID names a declared function, a method or an interface method.
func FuncID(fn *types.Func) ID { return ID(fn.Origin().FullName()) }

// VarID names the summary of an unexported package variable outside the standard library.
// Its Makes and MakesUnknown give the code that the variable may ever reach.
// A variable whose type cannot hold code has no summary.
func VarID(v *types.Var) ID { return ID(v.Pkg().Path() + "." + v.Name() + "$var") }

// IDOf names a function of go/ssa. An instance has its origin's name.
// Wrappers, thunks and bound-method closures have none.
func IDOf(fn *ssa.Function) ID {
	if parent := fn.Parent(); parent != nil {
		outer := IDOf(parent)
		if outer == "" {
			return ""
		}
		return outer + ID(fn.Name()[strings.LastIndexByte(fn.Name(), '$'):])
	}
	if origin := fn.Origin(); origin != nil {
		fn = origin
	}
	obj, _ := fn.Object().(*types.Func)
	switch {
	case fn.Pkg != nil && fn.Signature.Recv() == nil && (fn.Name() == "init" || strings.HasPrefix(fn.Name(), "init#")):
		return ID(fn.Pkg.Pkg.Path() + "." + fn.Name())
	case obj == nil || IsWrapper(fn):
		return ""
	}
	return FuncID(obj)
}

// IsWrapper reports whether go/ssa made fn only to adapt a method's receiver: a wrapper, a thunk or a bound method.
func IsWrapper(fn *ssa.Function) bool {
	return strings.HasPrefix(fn.Synthetic, "wrapper ") || strings.HasPrefix(fn.Synthetic, "thunk ") ||
		strings.HasPrefix(fn.Synthetic, "bound ")
}

// Package returns the path of the package that declares the function, or "" if there is none.
func (id ID) Package() string {
	name := strings.TrimLeft(string(id), "(*")
	if end := strings.IndexAny(name, "[)"); end >= 0 {
		name = name[:end]
	}
	return name[:max(strings.LastIndexByte(name, '.'), 0)]
}

// Namesakes returns the keys under which a type's methods have those that share a name. There are none if it is that of only one.
func Namesakes(methods map[string]ID, name string) (keys []string) {
	if token.IsExported(name) {
		return nil
	}
	for key := range methods {
		if strings.HasPrefix(key, name+" ") {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys
}

// CodeOfType describes a type as an interface holds it.
func CodeOfType(t types.Type) Code {
	code := Code{Type: types.TypeString(t, nil)}
	for selection := range types.NewMethodSet(t).Methods() {
		method := selection.Obj().(*types.Func)
		if code.Methods == nil {
			code.Methods = map[string]ID{}
		}
		if first, clash := code.Methods[method.Name()]; clash {
			// Unexported methods of two packages: a name without a summary stands for both, and each gets one of its own.
			if len(Namesakes(code.Methods, method.Name())) == 0 {
				code.Methods[method.Name()+" "+first.Package()] = first
			}
			code.Methods[method.Name()+" "+method.Pkg().Path()] = FuncID(method)
			code.Methods[method.Name()] = ID("(" + code.Type + ")." + method.Name() + "$ambiguous")
			continue
		}
		code.Methods[method.Name()] = FuncID(method)
		if isInterfaceMethod(method) {
			code.Embedded = append(code.Embedded, method.Name())
		}
	}
	slices.Sort(code.Embedded)
	if isLocal(t) && code.Methods != nil {
		code.Type += fmt.Sprintf(" (local %08x)", crc32.ChecksumIEEE([]byte(strings.Join(methodIDs(code), " "))))
	}
	return code
}

// isLocal recognises a type that is declared in a function, where others may have its name, or a pointer to one.
func isLocal(t types.Type) bool {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Pkg() != nil && named.Obj().Parent() != named.Obj().Pkg().Scope()
}

func methodIDs(c Code) []string {
	ids := make([]string, 0, len(c.Methods))
	for _, id := range c.Methods {
		ids = append(ids, string(id))
	}
	slices.Sort(ids)
	return ids
}

func isInterfaceMethod(fn *types.Func) bool {
	recv := fn.Signature().Recv()
	return recv != nil && types.IsInterface(recv.Type())
}
