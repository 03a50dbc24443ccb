package logic

import (
	"go/token"
	"go/types"
	"regexp"
	"strconv"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// dynamicType evaluates "v is T" and "v.(T)".
func (l *Logic) dynamicType(e *spec.Expr, env Env) Value {
	m, t, boxed := l.M, l.ResolveGoType(e.Name), l.Eval(e.Args[0], env)
	if t == nil {
		panic(Unsupported{e, "the type in " + e.Text + " cannot be seen from this package; export it"})
	}
	is, held := m.HasType(boxed, t), boxed
	if e.Op == spec.HasType {
		return Value{Term: is}
	}
	if !memory.IsInterface(t) {
		held = m.Content(boxed, t)
	}
	return Value{l.b.Ite(is, held, m.Zero(t)), t}
}

var qualifiedName = regexp.MustCompile(`[\pL\pN_][\pL\pN_./~+-]*\.[\pL_][\pL\pN_]*`)

// ResolveGoType is findGoType for a type of any form. It lets Go read the name, with a plain name for each declared type.
func (l *Logic) ResolveGoType(name string) types.Type {
	if t := l.findGoType(name); t != nil {
		return t
	}
	scratch := types.NewPackage("", "scratch")
	text := qualifiedName.ReplaceAllStringFunc(name, func(declared string) string {
		plain, t := "T"+strconv.Itoa(scratch.Scope().Len()), l.findGoType(declared)
		if t == nil {
			return "unknown"
		}
		scratch.Scope().Insert(types.NewTypeName(token.NoPos, scratch, plain, t))
		return plain
	})
	resolved, err := types.Eval(token.NewFileSet(), scratch, token.NoPos, text)
	if err != nil {
		return nil
	}
	return resolved.Type
}
