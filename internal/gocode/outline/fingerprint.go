package outline

import (
	"crypto/sha256"
	"encoding/hex"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// An encoder spells syntax out unambiguously, and notes the declarations that it names.
// Baselines outlive releases, so a change to what it writes changes their format.
type encoder struct {
	*builder
	data   []byte
	uses   []string
	locals map[types.Object]int // numbered as they appear
}

func (b *builder) fingerprint(content []any) (fingerprint string, uses []string) {
	t := &encoder{builder: b, locals: map[types.Object]int{}}
	t.value(reflect.ValueOf(content))
	sum := sha256.Sum256(t.data)
	return hex.EncodeToString(sum[:]), t.uses
}

func (t *encoder) write(words ...string) {
	for _, word := range words {
		t.data = append(append(strconv.AppendInt(t.data, int64(len(word)), 10), ':'), word...)
	}
}

// value writes any part of a syntax tree. It goes by reflection so that no kind of node can be forgotten.
func (t *encoder) value(v reflect.Value) {
	switch v.Kind() {
	case reflect.Interface:
		t.value(v.Elem())
	case reflect.Pointer:
		if !v.IsNil() && !t.special(v.Interface()) {
			t.node(v.Elem())
		}
	case reflect.Slice:
		t.write("[")
		for i := range v.Len() {
			t.value(v.Index(i))
		}
		t.write("]")
	case reflect.String:
		t.write(v.String())
	case reflect.Int:
		if operator, ok := v.Interface().(token.Token); ok {
			t.write(operator.String())
		} else {
			t.write(strconv.FormatInt(v.Int(), 10))
		}
	}
}

// node leaves out the fields that are not set, so that one which a later Go adds changes no fingerprint.
func (t *encoder) node(v reflect.Value) {
	t.write(v.Type().Name(), "{")
	for i := range v.NumField() {
		field, name := v.Field(i), v.Type().Field(i).Name
		switch {
		case field.IsZero() || field.Type() == reflect.TypeFor[*ast.CommentGroup]():
		case field.Type() != reflect.TypeFor[token.Pos]():
			t.write(name)
			t.value(field)
		case name == "Ellipsis" || name == "Assign": // these positions alone tell f(xs...) from f(xs), and an alias from a new type
			t.write(name)
		}
	}
	t.write("}")
}

// special writes the nodes whose spelling does not count, and reports whether this is one.
func (t *encoder) special(node any) bool {
	switch node := node.(type) {
	case *ast.EmptyStmt:
	case *ast.ParenExpr:
		t.value(reflect.ValueOf(node.X))
	case *ast.BasicLit:
		t.write(node.Kind.String(), constant.MakeFromLiteral(node.Value, node.Kind, 0).ExactString())
	case *ast.Ident:
		t.ident(node)
	case *ast.SelectorExpr:
		if t.info.Selections[node] != nil {
			return false
		}
		t.ident(node.Sel) // of another package, under whatever name that is imported
	case *ast.CompositeLit:
		if len(node.Elts) > 0 && !isKeyed(node) { // the order of the fields decides what it means
			t.uses = append(t.uses, namesIn(t.info.TypeOf(node), func(*types.Named) bool { return true })...)
		}
		return false
	default:
		return false
	}
	return true
}

func isKeyed(literal *ast.CompositeLit) bool {
	_, keyed := literal.Elts[0].(*ast.KeyValueExpr)
	return keyed
}

func (t *encoder) ident(id *ast.Ident) {
	obj := t.info.ObjectOf(id)
	variable, _ := obj.(*types.Var)
	_, isFunc := obj.(*types.Func)
	switch {
	case id.Name == "_":
		t.write("_")
		return
	case obj == nil: // the variable of a type switch, which has an object in each clause
		t.write("local")
		return
	case variable != nil && variable.IsField():
		t.write("field", id.Name, string(spec.GoTypeName(obj.Type())))
		if name := funcField(obj); name != "" {
			t.uses = append(t.uses, name)
		}
	case obj.Pkg() == nil:
		t.write(id.Name)
	case isFunc || isPackageLevel(obj):
		t.global(obj)
	default:
		t.local(id, obj)
	}
	t.uses = append(t.uses, namesIn(obj.Type(), countsWhole)...)
}

func (t *encoder) local(id *ast.Ident, obj types.Object) {
	if _, seen := t.locals[obj]; !seen {
		t.locals[obj] = len(t.locals)
		if value, ok := obj.(*types.Const); ok && id.Pos() != obj.Pos() { // its declaration is not a part of this text
			t.write(value.Val().ExactString())
		}
	}
	t.write("local", strconv.Itoa(t.locals[obj]))
}

func (t *encoder) global(obj types.Object) {
	t.write(nameOf(obj))
	declared, isType := obj.(*types.TypeName)
	switch {
	case strings.HasPrefix(obj.Name(), "_C") && obj.Pkg() == t.pkg: // cgo's name for C.f
		t.uses = append(t.uses, preambleOf(t.pkg), nameOf(obj))
	case !isType || declared.IsAlias():
		t.uses = append(t.uses, nameOf(obj))
	}
}

// countsWhole reports whether a type's declaration matters to all code that has a value of it. Of a struct or an
// interface only the members that are used do, so a server may gain a field although its methods are trusted.
func countsWhole(named *types.Named) bool {
	switch named.Underlying().(type) {
	case *types.Struct, *types.Interface:
		return false
	}
	return true
}

// namesIn returns the wanted ones among the named types that a type is made of.
// It looks inside only those that a function declares, which have no parts of their own.
func namesIn(t types.Type, wanted func(*types.Named) bool) (names []string) {
	var entered []*types.TypeName
	var visit func(types.Type)
	visit = func(t types.Type) {
		switch t := types.Unalias(t).(type) {
		case *types.Named:
			if isPackageLevel(t.Obj()) && wanted(t) {
				names = append(names, nameOf(t.Obj()))
			} else if !isPackageLevel(t.Obj()) && !slices.Contains(entered, t.Obj()) {
				entered = append(entered, t.Obj())
				visit(t.Underlying())
			}
			for arg := range t.TypeArgs().Types() {
				visit(arg)
			}
		case *types.Struct:
			for field := range t.Fields() {
				visit(field.Type())
			}
		case *types.Map:
			visit(t.Key())
			visit(t.Elem())
		case interface{ Elem() types.Type }:
			visit(t.Elem())
		}
	}
	visit(t)
	return names
}

// linkerDirectives returns the comments that give a declaration its value or its body.
func linkerDirectives(groups ...*ast.CommentGroup) (directives []string) {
	for _, group := range groups {
		if group == nil {
			continue
		}
		for _, comment := range group.List {
			if strings.HasPrefix(comment.Text, "//go:embed") || strings.HasPrefix(comment.Text, "//go:linkname") {
				directives = append(directives, withoutLayout(comment.Text))
			}
		}
	}
	return directives
}

func withoutLayout(text string) string { return strings.Join(strings.Fields(text), " ") }
