package env

import (
	"reflect"
	"slices"
)

// handleOf returns the handle of a stand-in for a connection, a file or the like.
func handleOf(v reflect.Value) Handle {
	if spy, ok := v.Interface().(interface{ Handle() Handle }); ok && !v.IsZero() {
		return spy.Handle()
	}
	return NoHandle
}

// makerOf returns the function that makes values of a type, if there is one.
func (m *argMaker) makerOf(t reflect.Type) reflect.Value {
	for _, maker := range m.makers {
		if reflect.TypeOf(maker).Out(0) == t {
			return reflect.ValueOf(maker)
		}
	}
	return reflect.Value{}
}

// make sets v to what a maker returns, to a handle that another argument has, or now and then to a nil interface.
func (m *argMaker) make(v, maker reflect.Value) {
	if v.Kind() == reflect.Interface && m.rng.IntN(16) == 0 {
		return
	}
	for _, other := range m.made {
		if other.Type().AssignableTo(v.Type()) && m.rng.IntN(4) == 0 {
			v.Set(other)
			return
		}
	}
	v.Set(m.call(maker))
	if handleOf(v) != NoHandle {
		m.made = append(m.made, reflect.ValueOf(v.Interface()))
	}
}

// call gives a maker random arguments, which may share memory with the entry's other arguments.
func (m *argMaker) call(maker reflect.Value) reflect.Value {
	args := make([]reflect.Value, maker.Type().NumIn())
	for i := range args {
		args[i] = reflect.New(maker.Type().In(i)).Elem()
		m.fill(args[i], 0)
		// A spy's type is one that the entry's package cannot see, so it is assumed to write no field of an argument.
		if args[i].Type() == reflect.TypeFor[*int]() && slices.Contains(m.fields, args[i].UnsafePointer()) {
			args[i].SetZero()
		}
	}
	return maker.Call(args)[0]
}
