package effects

import (
	"go/types"
	"slices"
	"strings"
)

// An edit picks parameters by index, counting the receiver, or by one of these.
const (
	every      = -1 - iota // parameter that may refer to something
	last                   // parameter
	byteSlices             // other than the receiver
	receiver               // of a method
)

func forParams(which int, change func(d *draft, i int, p *Param)) edit {
	return func(d *draft) {
		for i := range d.Params {
			if d.picks(which, i) {
				change(d, i, &d.Params[i])
			}
		}
	}
}

func (d *draft) picks(which, i int) bool {
	isReceiver := i == 0 && d.ID[0] == '('
	return d.shape(i) != 0 && (which == i || which == every || which == last && i == len(d.Params)-1 ||
		which == receiver && isReceiver || which == byteSlices && isBytes(d.vars[i].Type()) && !isReceiver)
}

func all(edits ...edit) edit {
	return func(d *draft) {
		for _, e := range edits {
			e(d)
		}
	}
}

// blank forgets all that the analysis found, but for its assertions, and the edges, which it silences.
func blank(d *draft) {
	if d.analysed.ID == "" {
		d.analysed = *d.Summary
	}
	*d.Summary = Summary{ID: d.ID, Span: d.Span, Calls: d.Calls, Params: make([]Param, len(d.Params)), Captured: d.Captured, Asserts: d.Asserts}
	silent(d)
}

// ownCode takes back, after blank, the code of the function's own package that it makes.
func ownCode(d *draft) {
	pkg := d.ID.Package()
	d.Makes = slices.DeleteFunc(slices.Clone(d.analysed.Makes), func(c Code) bool {
		return c.Func.Package() != pkg && !strings.HasPrefix(strings.TrimPrefix(c.Type, "*"), pkg+".")
	})
	d.MakesResults = len(d.Makes) > 0
}

func ownTypes(d *draft) {
	ownCode(d)
	d.Makes = slices.DeleteFunc(d.Makes, func(c Code) bool { return c.Func != "" })
}

// silent says that the function's own I/O is not observed.
func silent(d *draft) {
	d.doesIO = false
	for i := range d.Calls {
		d.Calls[i].Quiet = true
	}
}

func quiet(d *draft)       { silent(d); d.Quiet = true }
func safe(d *draft)        { d.MayPanic, d.MayGoexit = false, false }
func panics(d *draft)      { d.MayPanic = true }
func exits(d *draft)       { d.NoReturn = true }
func endsRoutine(d *draft) { d.NoReturn, d.MayGoexit = true, true }
func makesUnknown(d *draft) {
	d.MakesUnknown, d.MakesResults = true, d.MakesResults || len(d.Makes) == 0
}

// makesHarmless says that the code without a name that the function makes is the standard library's, and does no I/O.
func makesHarmless(d *draft) {
	if d.MakesUnknown {
		d.MakesUnknown = false
		returnsShared(d)
	}
}

// unshared is for results that refer only to tables which never change.
func unshared(d *draft) { d.ReturnsShared, d.SharedRoute = false, Anywhere }

func returnsShared(d *draft) {
	if d.shapes.of(d.results) != 0 {
		d.ReturnsShared, d.SharedRoute = true, Anywhere
	}
}

func observed(what string) edit {
	return func(d *draft) { d.Calls = slices.Insert(slices.Clip(d.Calls), 0, Call{IO: what}); d.doesIO = true }
}

// namesIO gives a function that does I/O an edge that says which, so that a message need not go deeper.
func namesIO(what string) edit {
	return func(d *draft) {
		if d.doesIO && (len(d.Calls) == 0 || d.Calls[0].IO == "") {
			observed(what)(d)
		}
	}
}

// system describes a call into the kernel or into C.
var system = all(blank, observed(systemCall), overwrites(every))

// overwrites says that anything that a parameter reaches may be written.
func overwrites(which int) edit {
	return forParams(which, func(d *draft, _ int, p *Param) {
		p.Written, p.Shallow, d.Writes = true, false, allCells
	})
}

// sets says that what a parameter refers to directly may be written.
func sets(which int) edit {
	return forParams(which, func(d *draft, i int, p *Param) {
		t := d.vars[i].Type()
		switch coreType(t).(type) {
		case *types.Pointer, *types.Slice, *types.Map, *types.Chan:
			p.Written, p.Shallow, d.Writes = true, p.Shallow || !p.Written, d.Writes.or(cellsBehind(t))
		}
	})
}

// notNil says that the function may panic if a pointer, function or interface is nil.
func notNil(which int) edit {
	return forParams(which, func(d *draft, i int, p *Param) {
		switch coreType(d.vars[i].Type()).(type) {
		case *types.Pointer, *types.Signature, *types.Interface:
			p.PanicsIfNil = true
		}
	})
}

func keeps(which int) edit {
	return forParams(which, func(_ *draft, _ int, p *Param) { p.Kept = true })
}
func unkept(which int) edit {
	return forParams(which, func(_ *draft, _ int, p *Param) { p.Kept = false })
}

// onlyReads says that a parameter is neither written nor in any way retained.
func onlyReads(which int) edit {
	return forParams(which, func(_ *draft, _ int, p *Param) { *p = Param{Callback: p.Callback, PanicsIfNil: p.PanicsIfNil} })
}

// borrows says that a parameter is in no way retained.
func borrows(which int) edit {
	return forParams(which, func(_ *draft, _ int, p *Param) {
		*p = Param{Written: p.Written, Shallow: p.Shallow, Callback: p.Callback, PanicsIfNil: p.PanicsIfNil}
	})
}

func unstored(which int) edit {
	return forParams(which, func(_ *draft, _ int, p *Param) { p.StoredIn = nil })
}

func unwritten(which int) edit {
	return forParams(which, func(_ *draft, _ int, p *Param) { p.Written, p.Shallow = false, false })
}

func returnsBy(route Route, which int) edit {
	return forParams(which, func(d *draft, _ int, p *Param) {
		if d.shapes.of(d.results) != 0 && (!p.Returned || route < p.Route) {
			p.Returned, p.Route = true, route
		}
	})
}

func returns(which int) edit { return returnsBy(Anywhere, which) }
func wraps(which int) edit   { return returnsBy(Wrapped, which) }
func inError(which int) edit { return returnsBy(InError, which) }

func storesIn(target, which int) edit {
	return forParams(which, func(d *draft, i int, p *Param) {
		if i != target && d.shape(target) != 0 {
			p.StoredIn = union(p.StoredIn, []int{target})
		}
	})
}

// calls adds callbacks on a parameter itself. Among the methods, "func" stands for a function value.
func calls(which int, methods string, args ...int) edit {
	return all(callbacks(which, methods, Callback{Direct: true, Args: args}), notNil(which))
}

// reaches adds callbacks on all that a parameter reaches.
func reaches(which int, methods string, args ...int) edit {
	return callbacks(which, methods, Callback{Args: args})
}

// reflects adds callbacks on all that reflection finds in a parameter.
func reflects(which int, methods string, args ...int) edit {
	return callbacks(which, methods, Callback{Reflect: true, Args: args})
}

func callbacks(which int, methods string, model Callback) edit {
	return forParams(which, func(d *draft, i int, p *Param) {
		if d.shape(i)&reachesCode == 0 {
			return
		}
		c := model
		c.Direct = c.Direct && isReference(d.vars[i].Type()) && d.shape(i)&(holdsFunc|holdsInterface) != 0
		c.Args = nil
		for j := range d.Params {
			if slices.ContainsFunc(model.Args, func(which int) bool { return d.picks(which, j) }) {
				c.Args = append(c.Args, j)
			}
		}
		for method := range strings.FieldsSeq(methods) {
			c.Method = method
			if method == "func" {
				c.Method = ""
			}
			p.Callback = append(p.Callback, c)
		}
		inError(i)(d)
	})
}
