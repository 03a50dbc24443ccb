package stdmodel

import (
	"fmt"
	"io"
	"net"
	"net/netip"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// An observer calls real functions, and holds each call to its extern and its operation's where clause.
type observer struct {
	*testing.T
	called    map[string]bool
	committed func() bool // the database's own view of the latest commit
	made      []any       // the handles so far
	written   int         // what the file system shows of the latest WriteAt that fails
}

// A step is one observed call.
type step struct {
	results []any
	values  map[string]any // the operation's outputs and inputs
}

func (o *observer) call(name string, f any, args ...any) step {
	o.Helper()
	extern := Spec().Externs[name]
	if extern == nil {
		o.Fatalf("%s has no extern", name)
	}
	o.called[name] = true
	e := &evaluator{observer: o, step: step{values: map[string]any{}}, old: map[*spec.Expr]any{}}
	fn := reflect.ValueOf(f)
	for i, arg := range args {
		e.params = append(e.params, reflect.ValueOf(arg).Convert(fn.Type().In(i)))
	}
	e.require(name, extern.Requires...)
	e.remember(extern.Ensures)
	var op *spec.Operation
	if extern.Performs != nil {
		op = Spec().Ops[extern.Performs.Op]
		e.bind(op.Outputs, extern.Performs.Outputs)
	}
	call := fn.Call
	if fn.Type().IsVariadic() {
		call = fn.CallSlice
	}
	for _, result := range call(e.params) {
		e.results = append(e.results, result.Interface())
	}
	if op != nil {
		e.bind(op.Inputs, extern.Performs.Inputs)
		e.require(name, op.Where)
	}
	e.require(name, extern.Ensures...)
	o.made = append(o.made, e.newHandle(name, op)...)
	return e.step
}

// newHandle returns the handle that a call has made, if any, and requires that no earlier call made the same.
func (e *evaluator) newHandle(name string, op *spec.Operation) []any {
	if op == nil || len(op.Inputs) == 0 || op.Inputs[0].Type.String() != "interface{}" || e.values["ok"] == false {
		return nil
	}
	handle := e.values[op.Inputs[0].Name]
	if isNil(handle) || slices.Contains(e.made, handle) {
		e.Errorf("%s has returned the handle %v, which is not new", name, handle)
	}
	return []any{handle}
}

// want checks outputs and inputs, given as names and values in turn.
func (o *observer) want(s step, pairs ...any) step {
	o.Helper()
	for pair := range slices.Chunk(pairs, 2) {
		if got := s.values[pair[0].(string)]; !equal(got, pair[1]) {
			o.Fatalf("%s = %.80v, want %.80v; the call returned %.80v", pair[0], fmt.Sprint(got), fmt.Sprint(pair[1]), fmt.Sprint(s.results))
		}
	}
	return s
}

// An evaluator knows the forms of expression that ops.go uses, and fails the test on any other.
type evaluator struct {
	*observer
	step
	params []reflect.Value
	old    map[*spec.Expr]any
}

func (e *evaluator) bind(vars []spec.Var, exprs []*spec.Expr) {
	for i, v := range vars {
		e.values[v.Name] = e.eval(exprs[i])
	}
}

func (e *evaluator) require(name string, exprs ...*spec.Expr) {
	e.Helper()
	for _, x := range exprs {
		if x != nil && !e.bool(x) {
			e.Errorf("%s breaks %s: it returned %.200v", name, x.Text, fmt.Sprint(e.results))
		}
	}
}

func (e *evaluator) remember(exprs []*spec.Expr) {
	for _, x := range exprs {
		if x.Op == spec.Old {
			e.old[x] = e.eval(x.Args[0])
		}
		e.remember(x.Args)
	}
}

func (e *evaluator) bool(x *spec.Expr) bool           { return e.eval(x).(bool) }
func (e *evaluator) int(x *spec.Expr) int             { return int(e.value(x).Int()) }
func (e *evaluator) value(x *spec.Expr) reflect.Value { return reflect.ValueOf(e.eval(x)) }

func isNil(x any) bool {
	v := reflect.ValueOf(x)
	return x == nil || (v.Kind() == reflect.Pointer || v.Kind() == reflect.Map) && v.IsNil()
}

func equal(a, b any) bool {
	x, y := reflect.ValueOf(a), reflect.ValueOf(b)
	switch {
	case isNil(a) || isNil(b):
		return isNil(a) && isNil(b)
	case x.CanInt():
		return x.Int() == y.Int()
	case x.Kind() == reflect.Slice:
		return reflect.DeepEqual(a, b)
	}
	return a == b
}

func (e *evaluator) eval(x *spec.Expr) any {
	switch args := x.Args; x.Op {
	case spec.IntLit:
		n, _ := strconv.Atoi(x.Name)
		return n
	case spec.BoolLit:
		return x.Name == "true"
	case spec.StringLit:
		return x.Name
	case spec.Zero:
		return nil
	case spec.Bound:
		return e.values[x.Name]
	case spec.Old:
		return e.old[x]
	case spec.GoParam:
		return e.params[x.Index].Interface()
	case spec.GoResult:
		return e.results[x.Index]
	case spec.GoBox:
		return e.eval(args[0])
	case spec.GoDeref:
		if pointer := e.value(args[0]); pointer.IsNil() {
			return reflect.Zero(pointer.Type().Elem()).Interface()
		}
		return e.value(args[0]).Elem().Interface()
	case spec.GoField:
		return e.value(args[0]).Field(x.Index).Interface()
	case spec.GoSlice:
		return e.value(args[0]).Slice(e.int(args[1]), e.int(args[2])).Interface()
	case spec.GoLen, spec.Len:
		return e.value(args[0]).Len()
	case spec.GoSeq:
		if x.Type.Kind == spec.String {
			return string(e.value(args[0]).Bytes())
		}
		return slices.Clone(e.eval(args[0]).([]any))
	case spec.GoGlobal:
		if x.Text == "io.EOF" {
			return io.EOF
		}
	case spec.Cond:
		if e.bool(args[0]) {
			return e.eval(args[1])
		}
		return e.eval(args[2])
	case spec.Not:
		return !e.bool(args[0])
	case spec.And:
		return !slices.ContainsFunc(args, func(arg *spec.Expr) bool { return !e.bool(arg) })
	case spec.Implies:
		return !e.bool(args[0]) || e.bool(args[1])
	case spec.Eq:
		return equal(e.eval(args[0]), e.eval(args[1]))
	case spec.Less:
		return e.int(args[0]) < e.int(args[1])
	case spec.LessEq:
		return e.int(args[0]) <= e.int(args[1])
	case spec.Max:
		return max(e.int(args[0]), e.int(args[1]))
	case spec.Call:
		return e.apply(x.Decl.Short(), args)
	}
	e.Fatalf("cannot evaluate %s", x.Text)
	return nil
}

// apply gives the uninterpreted functions the meanings that ops.go states for them.
func (e *evaluator) apply(name string, args []*spec.Expr) any {
	switch name {
	case "endpoint":
		address := net.UDPAddr{IP: net.IP(e.eval(args[0]).(string)), Port: e.int(args[1]), Zone: e.eval(args[2]).(string)}
		return address.AddrPort()
	case "hostPort":
		return (&net.TCPAddr{IP: net.IP(e.eval(args[0]).(string)), Port: e.int(args[1]), Zone: e.eval(args[2]).(string)}).String()
	case "addrPortText":
		return e.eval(args[0]).(netip.AddrPort).String()
	case "urlText":
		parts := e.eval(args[1]).(url.URL)
		return parts.String()
	case "fileName":
		if file := e.eval(args[0]); !isNil(file) {
			return file.(interface{ Name() string }).Name()
		}
		return ""
	case "writtenBefore":
		return e.written
	case "committed":
		return e.committed()
	}
	e.Fatalf("no meaning for %s", name)
	return nil
}
