package live

import (
	"fmt"
	"io"
	"path"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unsafe"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/library/packs"
)

// An observer calls real functions, and holds each call to its extern and its operation's where clause.
type observer struct {
	*testing.T
	externs map[string]*spec.Contract // by a short name, such as "pgx.Tx.Commit"
	called  map[string]bool
	made    []any // the handles so far

	// meanings has those of the uninterpreted functions, and of constants that are boxed.
	meanings map[string]func(args ...any) any
}

// observe returns the observer of a pack. When the test ends, it must have called every extern.
func observe(t *testing.T, name string) *observer {
	o := &observer{T: t, externs: map[string]*spec.Contract{}, called: map[string]bool{}, meanings: map[string]func(...any) any{}}
	pack := packs.All()[slices.IndexFunc(packs.All(), func(pack *packs.Pack) bool { return pack.Name == name })]
	noise := regexp.MustCompile(`/v\d+\b|[.-]go\b|go-|\[.*\]|\)`)
	for name, extern := range pack.Client.Typed().Externs {
		o.externs[path.Base(noise.ReplaceAllString(name, ""))] = extern
	}
	t.Cleanup(func() {
		for name := range o.externs {
			if !o.called[name] && !t.Failed() && !t.Skipped() {
				t.Errorf("the extern of %s is not tested", name)
			}
		}
	})
	return o
}

// A step is one observed call.
type step struct {
	*observer
	name    string
	op      string
	params  []reflect.Value
	results []any
	values  map[string]any // the operation's outputs and inputs
	index   int            // inside an each
}

// call calls a method of the first argument, or that argument if it is a function.
func (o *observer) call(name string, args ...any) *step {
	o.Helper()
	extern := o.externs[name]
	if extern == nil {
		o.Fatalf("%s has no extern", name)
	}
	o.called[name] = true
	s := &step{observer: o, name: name, values: map[string]any{}, index: -1}
	fn := reflect.ValueOf(args[0])
	if fn.Kind() != reflect.Func {
		s.params, fn = []reflect.Value{fn}, fn.MethodByName(name[strings.LastIndexByte(name, '.')+1:])
	}
	given := arguments(fn.Type(), args[1:])
	s.params = append(s.params, given...)
	s.require(extern.Requires...)
	var op *spec.Operation
	if extern.Performs != nil {
		op = library.Operations().Ops[extern.Performs.Op]
		s.op = op.Name.Short()
		s.bind(op.Outputs, extern.Performs.Outputs)
	}
	call := fn.Call
	if fn.Type().IsVariadic() {
		call = fn.CallSlice
	}
	for _, result := range call(given) {
		s.results = append(s.results, result.Interface())
	}
	if op != nil {
		s.bind(op.Inputs, extern.Performs.Inputs)
		s.require(op.Where)
		s.requireNewHandle(op)
	}
	s.require(extern.Ensures...)
	return s
}

// arguments converts values to the types of a function's parameters, with the variadic ones in a slice.
func arguments(fn reflect.Type, values []any) (args []reflect.Value) {
	as := func(value any, t reflect.Type) reflect.Value {
		if value == nil {
			return reflect.Zero(t)
		}
		return reflect.ValueOf(value).Convert(t)
	}
	for i := range fn.NumIn() {
		if t := fn.In(i); fn.IsVariadic() && i == fn.NumIn()-1 {
			args = append(args, reflect.Zero(t))
			for _, value := range values[i:] {
				args[i] = reflect.Append(args[i], as(value, t.Elem()))
			}
		} else {
			args = append(args, as(values[i], t))
		}
	}
	return args
}

// is wants the step to be an operation, with some outputs and inputs, given as names and values in turn.
func (s *step) is(op string, pairs ...any) *step {
	s.Helper()
	if s.op != op {
		s.Fatalf("%s performs %s, want %s", s.name, s.op, op)
	}
	for pair := range slices.Chunk(pairs, 2) {
		if got, exists := s.values[pair[0].(string)]; !exists || !equal(got, pair[1]) {
			s.Fatalf("%s: %s = %.200s, want %v; the call returned %.200s", s.name, pair[0], fmt.Sprint(got), pair[1], fmt.Sprint(s.results))
		}
	}
	return s
}

func result[T any](s *step) T { return s.results[0].(T) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// check wants something that the server shows to have a value.
func (o *observer) check(what string, got, want any) {
	o.Helper()
	if !equal(got, want) {
		o.Fatalf("%s: %v, want %v", what, got, want)
	}
}

func (s *step) bind(vars []spec.Var, exprs []*spec.Expr) {
	for i, v := range vars {
		s.values[v.Name] = s.eval(exprs[i])
	}
}

func (s *step) require(exprs ...*spec.Expr) {
	s.Helper()
	for _, e := range exprs {
		if e != nil && !s.bool(e) {
			s.Errorf("%s breaks %s: it returned %.200s", s.name, e.Text, fmt.Sprint(s.results))
		}
	}
}

func (s *step) requireNewHandle(op *spec.Operation) {
	if len(op.Inputs) == 0 || op.Inputs[0].Type.String() != "interface{}" || s.values["ok"] == false {
		return
	}
	handle := s.values[op.Inputs[0].Name]
	if isNil(handle) || slices.Contains(s.made, handle) {
		s.Errorf("%s has returned a handle that is not new", s.name)
	}
	s.made = append(s.made, handle)
}

func isNil(x any) bool {
	v := reflect.ValueOf(x)
	return x == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

func equal(a, b any) bool {
	x, y := reflect.ValueOf(a), reflect.ValueOf(b)
	switch {
	case isNil(a) || isNil(b):
		return isNil(a) && isNil(b)
	case (x.CanInt() || x.CanUint()) && (y.CanInt() || y.CanUint()):
		return x.Convert(reflect.TypeFor[int]()).Int() == y.Convert(reflect.TypeFor[int]()).Int()
	case x.Kind() == reflect.Slice && y.Kind() == reflect.Slice:
		return slices.EqualFunc(elements(x), elements(y), equal)
	}
	return a == b
}

func elements(slice reflect.Value) (all []any) {
	for _, element := range slice.Seq2() {
		all = append(all, element.Interface())
	}
	return all
}

func (s *step) bool(e *spec.Expr) bool           { return s.eval(e).(bool) }
func (s *step) int(e *spec.Expr) int             { return int(s.value(e).Convert(reflect.TypeFor[int]()).Int()) }
func (s *step) value(e *spec.Expr) reflect.Value { return reflect.ValueOf(s.eval(e)) }

func (s *step) evalAll(exprs []*spec.Expr) (values []any) {
	for _, e := range exprs {
		values = append(values, s.eval(e))
	}
	return values
}

// eval knows the forms of expression that the externs use, and fails the test on any other. A seq or a struct is a []any.
func (s *step) eval(e *spec.Expr) any {
	switch args := e.Args; e.Op {
	case spec.IntLit:
		return must(strconv.Atoi(e.Name))
	case spec.BoolLit:
		return e.Name == "true"
	case spec.StringLit:
		return e.Name
	case spec.Zero:
		return map[spec.Kind]any{spec.Seq: []any{}, spec.Int: 0, spec.String: ""}[e.Type.Kind]
	case spec.Bound:
		return s.values[e.Name]
	case spec.GoParam:
		return s.params[e.Index].Interface()
	case spec.GoResult:
		return s.results[e.Index]
	case spec.GoGlobal:
		return map[spec.Name]any{"io.EOF": io.EOF}[e.Decl]
	case spec.GoBox:
		if meaning := s.meanings[e.Name]; meaning != nil {
			return meaning(s.eval(args[0]))
		}
		return s.eval(args[0])
	case spec.GoDeref, spec.GoField:
		return s.variable(e).Interface()
	case spec.GoIndex:
		return s.value(args[0]).Index(s.index).Interface()
	case spec.GoLen, spec.Len:
		return s.value(args[0]).Len()
	case spec.GoSeq:
		if e.Type.Kind == spec.String {
			return string(s.value(args[0]).Bytes())
		}
		return elements(s.value(args[0]))
	case spec.Literal:
		return s.evalAll(args)
	case spec.Slice:
		return s.eval(args[0]).([]any)[s.int(args[1]):s.int(args[2])]
	case spec.Add:
		return slices.Concat(s.eval(args[0]).([]any), s.eval(args[1]).([]any))
	case spec.Quo:
		return s.int(args[0]) / s.int(args[1])
	case spec.Cond:
		if s.bool(args[0]) {
			return s.eval(args[1])
		}
		return s.eval(args[2])
	case spec.Not:
		return !s.bool(args[0])
	case spec.And:
		return !slices.ContainsFunc(args, func(arg *spec.Expr) bool { return !s.bool(arg) })
	case spec.Implies:
		return !s.bool(args[0]) || s.bool(args[1])
	case spec.LessEq:
		return s.int(args[0]) <= s.int(args[1])
	case spec.Eq:
		return equal(s.eval(args[0]), s.eval(args[1]))
	case spec.Call:
		if strings.HasPrefix(e.Decl.Short(), packs.Each) {
			return s.each(args[0])
		} else if meaning := s.meanings[e.Decl.Short()]; meaning != nil {
			return meaning(s.evalAll(args)...)
		}
	}
	s.Fatalf("cannot evaluate %s", e.Text)
	return nil
}

// variable reads a field, unexported or not. Behind nil it is zero, as in an annotation.
func (s *step) variable(e *spec.Expr) reflect.Value {
	switch e.Op {
	case spec.GoField:
		field := s.variable(e.Args[0]).FieldByName(e.Name)
		return reflect.NewAt(field.Type(), unsafe.Pointer(field.UnsafeAddr())).Elem()
	case spec.GoDeref:
		pointer := s.value(e.Args[0])
		if pointer.IsNil() {
			pointer = reflect.New(pointer.Type().Elem())
		}
		return pointer.Elem()
	}
	copied := reflect.New(s.value(e).Type()).Elem()
	copied.Set(s.value(e))
	return copied
}

func (s *step) each(element *spec.Expr) (all []any) {
	length := 0
	element.Walk(func(e *spec.Expr) {
		if e.Op == spec.GoIndex {
			length = s.value(e.Args[0]).Len()
		}
	})
	for s.index = range length {
		all = append(all, s.eval(element))
	}
	return all
}
