package stdprobe

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"strings"
)

// A Spy stands behind a function value or the methods of an interface. It reports each call, and draws the answer.
// Its answers keep the documented contracts, so counts are in range, but it may fail or stop short.
type Spy struct {
	trial          *trial
	owner          int
	direct, nested bool
	failing        bool
	input          []byte // what is left to read
}

// After this many calls in a trial all spies fail, and after many more they give up on the call.
const patience, runaway = 60, 2000

var errRunaway = errors.New("the call does not end")

func (t *trial) newSpy() *Spy {
	return &Spy{trial: t, owner: t.owner, direct: t.drawing <= 1 && t.phase == preparing, failing: t.IntN(4) == 0, input: t.data()}
}

// spyFor returns a spy that implements an interface, if there is one.
func (t *trial) spyFor(iface reflect.Type, nested bool) reflect.Value {
	makers := t.spiesFor(iface)
	if len(makers) == 0 {
		return reflect.Value{}
	}
	spy := t.newSpy()
	spy.nested, spy.direct = nested, spy.direct && !nested
	v := reflect.ValueOf(pick(t, makers...)(spy))
	t.mark(v.UnsafePointer(), v.Type().Elem(), 0)
	return v
}

func (t *trial) spyFunc(signature reflect.Type) reflect.Value {
	spy := t.newSpy()
	t.mark(reflect.ValueOf(spy).UnsafePointer(), reflect.TypeFor[Spy](), 0)
	return reflect.MakeFunc(signature, func(args []reflect.Value) (results []reflect.Value) {
		for result := range signature.Outs() {
			results = append(results, reflect.New(result).Elem())
		}
		spy.answer("", args, results)
		return results
	})
}

// Call is the body of each generated method. It gets pointers to the results.
func (s *Spy) Call(method string, args []any, results ...any) {
	var in, out []reflect.Value
	for _, arg := range args {
		in = append(in, reflect.ValueOf(arg))
	}
	for _, result := range results {
		out = append(out, reflect.ValueOf(result).Elem())
	}
	s.answer(method, in, out)
}

func (s *Spy) answer(method string, args, results []reflect.Value) {
	if s == nil || s.trial.phase == over { // a decoder made this value, or a library kept it
		return
	}
	t := s.trial
	if t.phase != preparing && t.drawing == 0 {
		s.report(method, args)
	}
	t.spyCalls++
	if t.spyCalls > runaway {
		panic(errRunaway)
	}
	owner := t.owner
	t.owner = s.owner
	t.drawing++
	defer func() {
		t.owner = owner
		t.drawing--
	}()
	count, err := s.transfer(method, args)
	for _, result := range results {
		switch {
		case method == "Done": // a context that never ends
		case result.Type() == errorType && method == "Unwrap" && t.spyCalls < patience:
			result.Set(t.draw(errorType))
		case result.Type() == errorType && err != nil:
			result.Set(reflect.ValueOf(err))
		case result.Type() == errorType:
		case result.Kind() == reflect.Int && count >= 0:
			result.SetInt(int64(count))
		case (result.Kind() == reflect.Uint8 || result.Kind() == reflect.Int32) && strings.HasPrefix(method, "Read") && err == nil:
			result.Set(reflect.ValueOf(s.input[0]).Convert(result.Type()))
			s.input = s.input[1:]
		case result.Kind() == reflect.Int:
			result.SetInt(1 + t.Int64N(3))
		case result.Kind() == reflect.Interface && result.NumMethod() > 0 && len(t.spiesFor(result.Type())) > 0:
			result.Set(t.spyFor(result.Type(), false))
		case t.spyCalls < patience || !isComposite(result.Type()) && result.Kind() != reflect.Bool:
			result.Set(t.draw(result.Type()))
		}
	}
}

func (s *Spy) report(method string, args []reflect.Value) {
	t := s.trial
	if t.phase == returned {
		t.see(Observation{Kind: Kept, Param: s.owner})
	}
	o := Observation{Kind: Called, Param: s.owner, Method: method, Direct: s.direct, Nested: s.nested}
	t.see(o)
	for _, arg := range args {
		if arg.IsValid() {
			t.ownersOf(arg, func(owner, _ int) {
				o.Kind, o.Other = Handed, owner
				t.see(o)
			})
		}
	}
}

// transfer plays a reader or a writer. The count is negative where the method has no buffer.
func (s *Spy) transfer(method string, args []reflect.Value) (count int, err error) {
	t := s.trial
	reads := strings.HasPrefix(method, "Read")
	if s.failing && t.IntN(2) == 0 || t.spyCalls > patience {
		err = io.ErrClosedPipe
		if t.IntN(2) == 0 {
			err = t.spyFor(errorType, false).Interface().(error)
			t.markers = t.markers[:len(t.markers)-1] // an encoder may remember its latest error
		}
	} else if reads && len(s.input) == 0 {
		err = io.EOF
	}
	if len(args) == 0 || args[0].Kind() != reflect.Slice && args[0].Kind() != reflect.String {
		return -1, err
	}
	count = args[0].Len()
	if err != nil || reads && t.IntN(4) == 0 {
		count = t.IntN(count + 1)
	}
	if buffer, ok := args[0].Interface().([]byte); ok && reads {
		count = copy(buffer[:count], s.input)
		s.input = s.input[count:]
		t.excuse(span{args[0].UnsafePointer(), uintptr(count)})
	}
	return count, err
}

// excuse takes what a spy has written out of the snapshot.
func (t *trial) excuse(written span) {
	for i, c := range t.cells {
		if c.overlaps(written) {
			t.cells[i].before = bytes.Clone(c.now())
		}
	}
}
