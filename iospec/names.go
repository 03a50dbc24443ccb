package iospec

import (
	"go/constant"
	"go/types"
	"slices"
	"strconv"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// name resolves a plain name: binders, Go locals and parameters, state and result, then the package's declarations.
func (c *checker) name(v *env, e *syntax.Expr, hint *spec.Type) *spec.Expr {
	if x := c.variable(v, e); x != nil {
		return x
	}
	if c.isState(v, e) {
		return c.fail(finding.TypeError, e, "%s is not a value; name one of its variables, as in %[1]s.x", e)
	}
	return c.declared(v, c.plain(v.file), e, hint)
}

// variable resolves a name that belongs to the annotation or its function, and returns nil for any other.
func (c *checker) variable(v *env, e *syntax.Expr) *spec.Expr {
	name := e.Word.Name
	if name == "_" {
		return c.fail(finding.TypeError, e, "_ has no value; in an assertion, ?_ stands for any value")
	}
	if b := v.binding(name); b != nil {
		if b.refusal != "" {
			return c.fail(finding.IllFormed, e, "%s %s", name, b.refusal)
		}
		return c.named(e, spec.Bound, b.Type, name)
	}
	if v.context == inStatement {
		return c.localVariable(v, e)
	}
	for i, param := range v.params {
		if param.name == name {
			return c.indexed(e, spec.GoParam, c.fromGo(param.obj.Type()), name, i)
		}
	}
	if i := v.resultIndex(name); i >= 0 {
		switch {
		case v.context == inOutputs:
			return c.fail(finding.IllFormed, e, "an output is read before the call, so it cannot be the result %s; make it an input", name)
		case v.context != inEnsures && v.context != inInputs || v.inOld:
			return c.fail(finding.IllFormed, e, "the result %s has no value before the call", name)
		}
		return c.indexed(e, spec.GoResult, c.fromGo(v.results[i].obj.Type()), name, i)
	}
	if name == "result" && len(v.results) > 1 {
		return c.fail(finding.TypeError, e, "the function has %d results; use their names, or result0, result1 and so on", len(v.results))
	}
	if v.literal != "" {
		return c.localVariable(v, e)
	}
	if v.owner != nil {
		if field, _, _ := types.LookupFieldOrMethod(v.owner, true, c.pkg, name); field != nil {
			return c.goField(v, e, c.named(e, spec.Bound, c.fromGo(types.NewPointer(v.owner)), spec.LockOwner))
		}
	}
	return nil
}

func (v *env) resultIndex(name string) int {
	if i := slices.IndexFunc(v.results, func(result goVar) bool { return result.name == name }); i >= 0 {
		return i
	}
	if name == "result" && len(v.results) == 1 {
		return 0
	}
	for i := range v.results {
		if name == "result"+strconv.Itoa(i) {
			return i
		}
	}
	return -1
}

func (c *checker) localVariable(v *env, e *syntax.Expr) *spec.Expr {
	switch obj := v.local(e.Word.Name).(type) {
	case *types.Const:
		return c.constant(e, obj)
	case *types.Var:
		if i := slices.IndexFunc(v.params, func(param goVar) bool { return param.obj == obj }); i >= 0 && v.inOld {
			return c.indexed(e, spec.GoParam, c.fromGo(obj.Type()), obj.Name(), i)
		}
		return c.indexed(e, spec.GoLocal, c.fromGo(obj.Type()), obj.Name(), c.fset.PositionFor(obj.Pos(), false).Offset)
	case *types.TypeName:
		return c.fail(finding.TypeError, e, "%s is a type, not a value", e)
	}
	return nil
}

// declared resolves the name of a value that a package declares.
func (c *checker) declared(v *env, n namespace, e *syntax.Expr, hint *spec.Type) *spec.Expr {
	name := e.Word.Name
	if found, ok := c.findVariant(n, name); ok && !(name == "None" && hint != nil && hint.Kind == spec.Option) {
		return c.construct(v, e, e, found, nil)
	}
	if c.isBroken(n, name) {
		return c.hole(e)
	}
	if is := c.describe(n, name); is != "" {
		remedy := advice("")
		if c.goObject(n, name) != nil && n.prefix == "" {
			remedy = advice("; go." + syntax.Shorten(name) + " is the Go declaration")
		}
		return c.fail(finding.TypeError, e, "%s is %s, not a value%s", e, is, remedy)
	}
	if e.Text == "None" && (hint != nil && hint.Kind == spec.Option || c.goObject(n, name) == nil) {
		return c.zeroLiteral(e, hint, hint != nil && hint.Kind == spec.Option)
	}
	switch obj := c.goObject(n, name).(type) {
	case nil:
		if !v.afterError {
			c.unknownValue(v, n, e)
		}
		return c.hole(e)
	case *types.Const:
		return c.constant(e, obj)
	case *types.Nil:
		return c.zeroLiteral(e, hint, hint != nil && c.hasNil(hint))
	case *types.Var:
		if v.context == inDeclaration {
			return c.fail(finding.IllFormed, e, "a declaration cannot read the Go variable %s; make it a constant, or pass it as an argument", e)
		}
		x := c.node(e, spec.GoGlobal, c.fromGo(obj.Type()))
		x.Decl = spec.Qualify(obj.Pkg().Path(), name)
		return x
	case *types.TypeName:
		return c.fail(finding.TypeError, e, "%s is a type, not a value", e)
	}
	return c.fail(finding.TypeError, e, "%s is a Go function, which an annotation cannot use", e)
}

func (c *checker) unknownValue(v *env, n namespace, e *syntax.Expr) {
	why := advice("")
	if e.Text == "result" {
		why = ", which only the ensures and performs of a function with a result have"
	}
	c.unknown(e.Word, func() []string {
		names := slices.Concat(c.variantNames(n), goNames[*types.Const](c, n), goNames[*types.Var](c, n))
		if n.prefix == "" {
			names = slices.Concat(names, v.names(), c.packageNames(v.file), []string{"nil", "None"})
		}
		return names
	}, "unknown name %s%s", e, why)
	if last := &c.findings[len(c.findings)-1]; n.prefix == "" && v.context != inDeclaration {
		for _, role := range v.roles {
			if role.Component != "" && varIndex(c.world.Component(role.Component).State, e.Text) >= 0 {
				last.Fix = &finding.Fix{Span: last.Span, NewText: role.Alias + "." + e.Text}
				last.Message = "unknown name " + syntax.Shorten(e.Text) + "; did you mean " + syntax.Shorten(last.Fix.NewText) + "?"
			}
		}
	}
	c.suggestQualifier(v.file, e)
}

// names lists what variable and isState can resolve.
func (v *env) names() (names []string) {
	for b := v.bound; b != nil; b = b.outer {
		names = append(names, b.Name)
	}
	for _, variable := range slices.Concat(v.params, v.results) {
		names = append(names, variable.name)
	}
	for _, role := range v.roles {
		names = append(names, role.Alias)
	}
	if len(v.roles) == 0 && v.context != inDeclaration {
		names = append(names, "state")
	}
	if len(v.results) == 1 && v.context != inStatement {
		names = append(names, "result")
	}
	for scope := v.scope; scope != nil && isLocalScope(scope); scope = scope.Parent() {
		for _, name := range scope.Names() {
			if v.local(name) != nil {
				names = append(names, name)
			}
		}
	}
	if v.owner != nil {
		names = append(names, fieldNames(v.owner)...)
	}
	return names
}

// zeroLiteral types nil or None. fits says whether hint has such a value.
func (c *checker) zeroLiteral(e *syntax.Expr, hint *spec.Type, fits bool) *spec.Expr {
	switch {
	case fits || hint == invalid:
		return c.node(e, spec.Zero, hint)
	case hint == nil:
		return c.fail(finding.TypeError, e, "the type of %s is not known here; write it as %[1]s.(T)", e)
	}
	return c.fail(finding.TypeError, e, "%s is not a value of type %s", e, hint)
}

func (c *checker) constant(e *syntax.Expr, obj *types.Const) *spec.Expr {
	value, t := obj.Val(), c.fromGo(obj.Type())
	if obj.Type() == types.Typ[types.UntypedFloat] && constant.ToInt(value).Kind() == constant.Int {
		t = intType
	}
	switch t.Kind {
	case spec.Bool:
		return c.named(e, spec.BoolLit, t, value.ExactString())
	case spec.String:
		return c.named(e, spec.StringLit, t, constant.StringVal(value))
	case spec.Int:
		return c.integer(e, t, constant.ToInt(value))
	}
	return c.fail(finding.TypeError, e, "%s is not an integer, the only kind of number in annotations", e)
}

func (c *checker) integer(e *syntax.Expr, t *spec.Type, value constant.Value) *spec.Expr {
	if constant.BitLen(value) > syntax.MaxConstantBits {
		return c.fail(finding.Syntax, e, "the constant is past the limit of %d bits", syntax.MaxConstantBits)
	}
	return c.named(e, spec.IntLit, t, value.ExactString())
}
