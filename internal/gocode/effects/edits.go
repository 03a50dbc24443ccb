package effects

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/library"
)

// apply makes edits to a summary. Package library says what each one means.
func (d *draft) apply(edits ...library.Edit) {
	for _, edit := range edits {
		switch e := edit.(type) {
		case library.All:
			d.apply(e...)
		case library.Flag:
			d.applyFlag(e)
		case library.Observed:
			d.Calls, d.doesIO = slices.Insert(slices.Clip(d.Calls), 0, Call{IO: string(e)}), true
		case library.NamesIO:
			if d.doesIO && (len(d.Calls) == 0 || d.Calls[0].IO == "") {
				d.apply(library.Observed(e))
			}
		case library.Overwrites:
			forParams(d, e, func(_ int, p *Param) { p.Written, p.Shallow, d.Writes = true, false, allCells })
		case library.Sets:
			forParams(d, e, d.setDirectly)
		case library.SetsField:
			forParams(d, e.On, func(_ int, p *Param) { d.setCells(p, Cells{Fields: []string{e.Name}}) })
		case library.Unwritten:
			forParams(d, e, func(_ int, p *Param) { p.Written, p.Shallow = false, false })
		case library.NotNil:
			forParams(d, e, d.panicIfNil)
		case library.Keeps:
			forParams(d, e, func(_ int, p *Param) { p.Kept, p.OnlyRead = true, false })
		case library.Holds:
			forParams(d, e, func(_ int, p *Param) { p.Kept, p.OnlyRead = true, p.OnlyRead || !p.Kept })
		case library.Harmless:
			forParams(d, e, func(_ int, p *Param) {
				for i := range p.Callback {
					p.Callback[i].Cancel = true
				}
			})
		case library.Unkept:
			forParams(d, e, func(_ int, p *Param) { p.Kept, p.OnlyRead = false, false })
		case library.Unstored:
			forParams(d, e, func(_ int, p *Param) { p.StoredIn = nil })
		case library.Borrows:
			forParams(d, e, func(_ int, p *Param) {
				*p = Param{Written: p.Written, Shallow: p.Shallow, Callback: p.Callback, PanicsIfNil: p.PanicsIfNil}
			})
		case library.OnlyReads:
			forParams(d, e, func(_ int, p *Param) { *p = Param{Callback: p.Callback, PanicsIfNil: p.PanicsIfNil} })
		case library.Returns:
			forParams(d, e, func(_ int, p *Param) { d.returnBy(Anywhere, p) })
		case library.Wraps:
			forParams(d, e, func(_ int, p *Param) { d.returnBy(Wrapped, p) })
		case library.InError:
			forParams(d, e, func(_ int, p *Param) { d.returnBy(InError, p) })
		case library.Store:
			forParams(d, e.Source, func(i int, p *Param) {
				if targets := slices.DeleteFunc(d.picked(e.Target), func(j int) bool { return j == i }); len(targets) > 0 {
					p.StoredIn = union(p.StoredIn, targets)
				}
			})
		case library.Callback:
			forParams(d, e.On, func(i int, p *Param) { d.addCallbacks(e, i, p) })
		default:
			panic(fmt.Sprintf("no such edit: %T", edit))
		}
	}
}

func (d *draft) applyFlag(flag library.Flag) {
	switch flag {
	case library.Blank:
		if d.analysed.ID == "" {
			d.analysed = *d.Summary
		}
		*d.Summary = Summary{ID: d.ID, Span: d.Span, Calls: d.Calls, Params: make([]Param, len(d.Params)), Captured: d.Captured, Asserts: d.Asserts}
		d.applyFlag(library.Silent)
	case library.OwnCode:
		pkg := d.ID.Package()
		d.Makes = slices.DeleteFunc(slices.Clone(d.analysed.Makes), func(c Code) bool {
			return c.Type != PlainReference && c.Func.Package() != pkg && !strings.HasPrefix(strings.TrimPrefix(c.Type, "*"), pkg+".")
		})
		d.MakesResults = len(d.Makes) > 0
	case library.OwnTypes:
		d.applyFlag(library.OwnCode)
		d.Makes = slices.DeleteFunc(d.Makes, func(c Code) bool { return c.Func != "" })
	case library.Silent:
		d.doesIO = false
		for i := range d.Calls {
			d.Calls[i].Quiet = true
		}
	case library.Quiet:
		d.applyFlag(library.Silent)
		d.Quiet = true
	case library.Safe:
		d.MayPanic, d.MayGoexit = false, false
	case library.Panics:
		d.MayPanic = true
	case library.Exits:
		d.NoReturn = true
	case library.EndsGoroutine:
		d.NoReturn, d.MayGoexit = true, true
	case library.MayEndGoroutine:
		d.MayGoexit = true
	case library.MakesUnknown:
		d.MakesUnknown, d.MakesResults = true, d.MakesResults || len(d.Makes) == 0
	case library.MakesHarmless:
		if d.MakesUnknown {
			d.MakesUnknown = false
			d.applyFlag(library.ReturnsShared)
		}
	case library.ReturnsShared:
		if d.shapes.of(d.results) != 0 {
			d.ReturnsShared, d.SharedRoute = true, Anywhere
		}
	case library.Unshared:
		d.ReturnsShared, d.SharedRoute = false, Anywhere
	case library.NoReceiverCalls:
		forParams(d, library.Receiver, func(_ int, p *Param) { p.Callback = nil })
	case library.ReflectsOnTypes:
		d.TypeMethods = []string{OfType}
	default:
		panic(fmt.Sprintf("no such flag: %d", flag))
	}
}

// forParams changes the parameters that a library.Param picks, or an edit that is one.
func forParams[P ~int](d *draft, which P, change func(i int, p *Param)) {
	for i := range d.Params {
		if d.picks(library.Param(which), i) {
			change(i, &d.Params[i])
		}
	}
}

// picked returns the indices of the parameters that any of several choices picks.
func (d *draft) picked(choices ...library.Param) (indices []int) {
	for i := range d.Params {
		if slices.ContainsFunc(choices, func(which library.Param) bool { return d.picks(which, i) }) {
			indices = append(indices, i)
		}
	}
	return indices
}

func (d *draft) picks(which library.Param, i int) bool {
	if d.shape(i) == 0 {
		return false
	}
	isReceiver := i == 0 && d.ID[0] == '('
	switch which {
	case library.Every:
		return true
	case library.Last:
		return i == len(d.Params)-1
	case library.Receiver:
		return isReceiver
	case library.ByteSlices:
		return isBytes(d.vars[i].Type()) && !isReceiver
	}
	return int(which) == i
}

func (d *draft) setDirectly(i int, p *Param) {
	t := d.vars[i].Type()
	switch coreType(t).(type) {
	case *types.Pointer, *types.Slice, *types.Map, *types.Chan:
		d.setCells(p, cellsBehind(t))
	}
}

func (d *draft) setCells(p *Param, cells Cells) {
	p.Written, p.Shallow, d.Writes = true, p.Shallow || !p.Written, d.Writes.or(cells)
}

func (d *draft) panicIfNil(i int, p *Param) {
	switch coreType(d.vars[i].Type()).(type) {
	case *types.Pointer, *types.Signature, *types.Interface:
		p.PanicsIfNil = true
	}
}

func (d *draft) returnBy(route Route, p *Param) {
	if d.shapes.of(d.results) != 0 && (!p.Returned || route < p.Route) {
		p.Returned, p.Route = true, route
	}
}

func (d *draft) addCallbacks(e library.Callback, i int, p *Param) {
	if d.shape(i)&reachesCode == 0 {
		return
	}
	c := Callback{Reflect: e.Reflect, Cancel: e.Cancel, Args: d.picked(e.Args...)}
	c.Direct = e.Direct && isReference(d.vars[i].Type()) && d.shape(i)&(holdsFunc|holdsInterface) != 0
	if owner, method, passes := strings.Cut(e.Passes, "."); passes {
		c.Passes = []Code{{Func: ID("(*" + d.ID.Package() + "." + owner + ")." + method)}}
	}
	for method := range strings.FieldsSeq(e.Methods) {
		c.Method = method
		if method == "func" {
			c.Method = ""
		}
		p.Callback = append(p.Callback, c)
	}
	d.returnBy(InError, p) // the error that the callback returns
}
