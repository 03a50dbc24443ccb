package effects

import (
	"cmp"
	"go/types"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/library"
)

// Limits that keep summaries small and their computation short. Beyond each, the analysis assumes the worst.
const (
	maxCodes         = 24 // in Makes and Passes
	maxVariableCodes = 256
)

// extract reads the summary off the solved frame.
func (f *frame) extract() *Summary {
	s := f.facts
	s.ID, s.Span = f.node.id, f.node.span
	s.Calls = slices.Clone(s.Calls)
	s.NoReturn = !f.returns()
	s.WritesGlobals = !f.std && f.written.has(int(sharedMemory))

	f.holdLeavingViews()
	kept, results, errors := f.reach(f.kept), f.reach(f.results), f.reach(f.errorResults)
	route := func(refs set) (bool, Route) {
		switch {
		case !f.results.and(refs).empty():
			return true, Anywhere
		case !results.and(refs).empty():
			return true, Wrapped
		case !errors.and(refs).empty():
			return true, InError
		}
		return false, Anywhere
	}

	// New memory that a parameter reaches afterwards is a part of it, wherever else it goes.
	reached := make([]set, len(f.params))
	parts := make([]set, len(f.params))
	for i, p := range f.params {
		reached[i] = f.reach(p.all())
		parts[i] = p.all().or(reached[i].without(f.outside).without(f.code))
		for _, c := range p.callbacks {
			if c.retains() {
				parts[i] = parts[i].or(f.reach(c.handed).without(f.outside).without(f.code))
			}
		}
	}

	var stored, storedCode, handed set
	s.Params = make([]Param, len(f.params))
	for i, p := range f.params {
		own, out := p.all(), &s.Params[i]
		out.Written = !f.written.and(own).empty()
		out.Shallow = out.Written && f.written.and(p.deep).empty()
		out.Unused = !f.std && f.fn.Signature.Recv() != nil && i < len(f.fn.Params) && len(*f.fn.Params[i].Referrers()) == 0
		out.PanicsIfNil = f.panicsIfNil(i)
		out.Kept = !kept.and(own).empty()
		out.Returned, out.Route = route(parts[i])
		out.Callback = f.callbacksOf(p)
		for _, c := range p.callbacks {
			handed = handed.or(c.handed)
		}
		for j := range f.params {
			if j != i && !reached[j].and(parts[i]).empty() {
				out.StoredIn = append(out.StoredIn, j)
			}
		}
		stored = stored.or(reached[i].without(own))
		if f.shapes.of(p.typ)&reachesCode != 0 {
			storedCode = storedCode.or(f.reachForCode(own))
		}
	}

	// New memory that is also kept is as open to other code as a package variable.
	open := shared.or(kept.without(f.outside).without(f.code))
	if !f.distrusts {
		stored = stored.without(shared) // what the standard library puts into its values are constant tables
	}
	s.ReturnsShared, s.SharedRoute = route(open)
	if !stored.and(open).empty() {
		s.ReturnsShared, s.SharedRoute = true, Anywhere
	}

	visible := f.reachForCode(f.codeResults).or(storedCode)
	codes, isUnknown := f.codesIn(visible.or(errors.and(f.code)))
	isUnknown = isUnknown || f.distrusts && f.holdsVariable(visible)
	if len(codes) > maxCodes {
		if !f.std {
			// A search for operations must still find them.
			for _, c := range codes {
				for _, call := range edgesTo(c.Code, Escaped) {
					call.Quiet, call.Span = true, s.Span
					s.Calls = append(s.Calls, call)
				}
			}
		}
		codes, isUnknown = nil, true
		if !f.std { // the types that go unnamed may hold the caller's memory
			codes = []*code{f.intern(Code{Type: PlainReference})}
		}
	}
	s.Makes, s.MakesUnknown = sortedCodes(codes), isUnknown
	inArguments, unknownInArguments := f.codesIn(storedCode)
	s.MakesResults = (len(codes) > 0 || isUnknown) && len(inArguments) == 0 && !unknownInArguments && !f.holdsVariable(storedCode)
	f.updateVariables(visible.or(f.reachForCode(handed.or(f.givenAway))))
	return &s
}

func (f *frame) callbacksOf(p paramFacts) (callbacks []Callback) {
	for _, c := range p.callbacks {
		handed := f.reach(c.handed)
		passes, _ := f.codesIn(handed)
		if len(passes) > maxCodes {
			passes = nil // callParam has kept them
		}
		callbacks = append(callbacks, Callback{
			Method: c.method, Arity: c.arity, Reflect: c.reflect, Direct: c.direct,
			Args: f.paramsIn(handed), Passes: sortedCodes(passes), Span: c.span,
			Unusual: c.unusual, Cancel: c.cancel, Contracted: c.contracted,
		})
	}
	return callbacks
}

func (f *frame) paramsIn(refs set) (indices []int) {
	for i, p := range f.params {
		if !refs.and(p.all()).empty() {
			indices = append(indices, i)
		}
	}
	return indices
}

// codesIn lists the code among refs that is worth naming, and says if there is more that has no name.
func (f *frame) codesIn(refs set) (codes []*code, isUnknown bool) {
	isUnknown = refs.has(int(unknownCode))
	f.mark++
	for n := range refs.and(f.code).all() {
		o := f.objects[n]
		isUnknown = isUnknown || o.isGenericBox() || o.kind == box && !f.std && len(o.code.names) == 0 && mentionsTypeParam(o.boxed)
		if o.exports == nil {
			o.exports = f.exportsOf(o)
		}
		for _, c := range o.exports {
			if c.mark != f.mark {
				c.mark, codes = f.mark, append(codes, c)
			}
		}
	}
	return codes, isUnknown
}

// exportsOf lists the code that callers must know of, if they get at an object.
func (f *frame) exportsOf(o *object) []*code {
	codes := []*code{o.code}
	if o.kind == box && !f.std {
		// Callers see no types, so they need to be told what a generic method, or reflection, finds inside.
		for _, t := range TypeArguments(o.boxed) {
			if !types.IsInterface(t) {
				codes = append(codes, f.codeOf(WithAllMethods(t)))
			}
		}
		for _, t := range f.nestedIn(o.boxed) {
			if !isTypeParam(t) {
				codes = append(codes, f.reflectedPart(f.codeOf(t), o.code))
			}
		}
	}
	isCallersError := o.code.harmless && !f.std && !o.holds.and(f.outside).without(shared).empty()
	if o.kind == box && (len(o.code.names) == 0 && f.shapes.of(o.boxed) != 0 || isCallersError) {
		codes = append(codes, f.intern(Code{Type: PlainReference}))
	}
	return slices.DeleteFunc(codes, func(c *code) bool {
		return c.Func == "" && len(c.names) == 0 && c.Type != Connection && c.Type != PlainReference || c.harmless
	})
}

// PlainReference is the Type of one Code for all types that are not worth naming, but refer to memory.
// Whoever is given such an interface value can assert its type, and then write that memory.
const PlainReference = "a plain reference"

// reflectedPart leaves a nested type only the methods that reflection looks for, or none if outer has them all.
func (a *analysis) reflectedPart(c, outer *code) *code {
	part := Code{Type: c.Type + " (nested)", Methods: map[string]ID{}}
	adds := false
	for name := range strings.FieldsSeq(library.ReflectedMethods) {
		if id, ok := c.Methods[name]; ok && !a.isStd(id.Package()) && !slices.Contains(c.Embedded, name) {
			part.Methods[name], adds = id, adds || id != outer.Methods[name]
		}
	}
	if !adds {
		part = Code{}
	}
	return a.intern(part)
}

func sortedCodes(codes []*code) (sorted []Code) {
	for _, c := range slices.SortedFunc(slices.Values(codes), func(a, b *code) int { return cmp.Compare(a.key, b.key) }) {
		sorted = append(sorted, c.Code)
	}
	return sorted
}
