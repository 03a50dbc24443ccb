package models

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
)

const (
	trials        = 1500
	fewestReturns = 50 // a test in which nearly every call panics shows little
)

// TestModels runs every model against the function that it describes.
func TestModels(t *testing.T) {
	declared := readModels(t)
	for _, p := range pairs() {
		t.Run(p.name, func(t *testing.T) {
			m, ok := declared[p.name]
			if !ok || m.decl.Name.Name != funcName(p.model) {
				t.Fatalf("%s does not model %s", funcName(p.model), p.name)
			}
			if m.kind == "body" {
				testBody(t, p)
			} else {
				testContract(t, p, m)
			}
		})
	}
}

func (p pair) arguments(w *world) []reflect.Value {
	var args []reflect.Value
	for t := range reflect.TypeOf(p.real).Ins() {
		arg := w.draw(t)
		if p.small && arg.CanInt() {
			arg.SetInt(arg.Int() % 40)
		}
		args = append(args, arg)
	}
	return args
}

// call converts the arguments to f's parameter types, as the executor does.
func call(f reflect.Value, args []reflect.Value) (results []reflect.Value, panicked bool) {
	converted := make([]reflect.Value, len(args))
	for i, arg := range args {
		converted[i] = arg.Convert(f.Type().In(i))
	}
	defer func() { panicked = recover() != nil }()
	if f.Type().IsVariadic() {
		return f.CallSlice(converted), false
	}
	return f.Call(converted), false
}

// observe describes all that a caller can see of one call.
func observe(p pair, f any, seed uint64) (seen string, panicked bool) {
	w := newWorld(seed)
	args := p.arguments(w)
	before := w.describe(args)
	results, panicked := call(reflect.ValueOf(f), args)
	unordered := strings.HasPrefix(p.name, "maps.")
	if len(results) == 1 && results[0].Kind() == reflect.Func {
		yield := w.callback(results[0].Type().In(0))
		if unordered { // a map's order is random, so stop at once or never
			logged, more := yield, seed%2 == 0
			yield = reflect.MakeFunc(yield.Type(), func(args []reflect.Value) []reflect.Value {
				if more {
					logged.Call(args)
				} else {
					w.calls = append(w.calls, "stop")
				}
				return []reflect.Value{reflect.ValueOf(more)}
			})
		}
		for range 2 { // some iterators go on where they stopped
			results[0].Call([]reflect.Value{yield})
		}
	}
	if unordered {
		slices.Sort(w.calls)
	}
	var memory []string
	for arena := range maps.Values(w.arenas) {
		if arena.Type().Elem().Kind() != reflect.Interface {
			memory = append(memory, fmt.Sprint(arena))
		}
	}
	slices.Sort(memory)
	return fmt.Sprintf("arguments %s\nresults %s\npanic %t\ncallbacks %q\nafterwards %s%s",
		before, w.describe(results), panicked, w.calls, w.describe(args), memory), panicked
}

func testBody(t *testing.T, p pair) {
	returned := 0
	for seed := range uint64(trials) {
		want, panicked := observe(p, p.real, seed)
		if got, _ := observe(p, p.model, seed); got != want {
			t.Fatalf("the model:\n%s\nthe library:\n%s", got, want)
		}
		if !panicked {
			returned++
		}
	}
	if returned < fewestReturns {
		t.Errorf("only %d calls returned", returned)
	}
}

func testContract(t *testing.T, p pair, m model) {
	returned, refuted := 0, 0
	for seed := range uint64(trials) {
		w := newWorld(seed)
		args := p.arguments(w)
		before := w.describe(args)
		contract, given := reflect.ValueOf(p.model), args
		if m.kind == "around" {
			after, panicked := call(contract, args)
			if panicked {
				t.Fatalf("the contract panics before a call with %s", before)
			}
			contract, given = after[0], nil
		}
		holds := func(results []reflect.Value) bool {
			verdict, panicked := call(contract, slices.Concat(given, results))
			if panicked {
				t.Fatalf("the contract panics on %s-> %s", before, w.describe(results))
			}
			return verdict[0].Bool()
		}
		results, panicked := call(reflect.ValueOf(p.real), args)
		if panicked {
			if m.noPanic {
				t.Fatalf("the library panics on %s", before)
			}
			continue
		}
		returned++
		if !holds(results) {
			t.Fatalf("the contract is false of %s-> %s", before, w.describe(results))
		}
		if m.pure {
			again, _ := call(reflect.ValueOf(p.real), p.arguments(newWorld(seed)))
			if fmt.Sprint(interfaces(again)) != fmt.Sprint(interfaces(results)) {
				t.Fatalf("two calls with %s disagree", before)
			}
		}
		if !holds(corrupt(w, args, results)) {
			refuted++
		}
	}
	if returned < fewestReturns || refuted == 0 {
		t.Errorf("%d calls returned, and the contract refused %d wrong outcomes", returned, refuted)
	}
}

// corrupt makes up an outcome, to show that a contract says something and is safe to evaluate on any.
func corrupt(w *world, args, results []reflect.Value) []reflect.Value {
	if len(results) == 0 {
		if s := args[0]; s.Len() > 0 {
			s.Index(0).Set(w.draw(s.Type().Elem()))
		}
		return nil
	}
	i := w.IntN(len(results))
	results[i] = w.draw(results[i].Type())
	return results
}

func interfaces(values []reflect.Value) (plain []any) {
	for _, v := range values {
		plain = append(plain, v.Interface())
	}
	return plain
}
