package effects

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// A site is an instruction that runs other code: a call, or one that lets code escape.
type site struct {
	instr    ssa.Instruction
	span     source.Span
	callee   ID // of a static call
	noReturn bool
	escaped  escapes
	memo     memo
	made     [errorsOfCallbacks + 1]int // objects, or 0

	// What the callees call back, or keep for later.
	indirect []*indirectCall
	known    map[indirectKey]*indirectCall
}

type indirectKey struct {
	target int
	method string
	later  bool // it runs in another goroutine, or after the function has returned

	contracted bool // as in invocation
}

type indirectCall struct {
	indirectKey
	handed set
	memo   memo
}

func (f *frame) site(instr ssa.Instruction) *site {
	s := f.sites[instr]
	if s == nil {
		if f.sites == nil {
			f.sites = map[ssa.Instruction]*site{}
		}
		s = &site{instr: instr, span: f.spanOf(instr)}
		f.sites[instr], f.siteList = s, append(f.siteList, s)
	}
	return s
}

// pooled returns the site that runs the indirect calls of at.
func (f *frame) pooled(at *site) *site {
	if !f.coarse {
		return at
	}
	if f.pool == nil {
		f.pool = &site{instr: at.instr, span: f.node.span}
		f.siteList = append(f.siteList, f.pool)
	}
	return f.pool
}

func (f *frame) edge(at *site, call Call) {
	if f.annotated {
		call.Span = at.span
	}
	indirect := f.std && call.Kind != Plain
	if f.std {
		call.Method, call.Kind = "", Plain
	}
	f.facts.doesIO = f.facts.doesIO || call.IO != "" && !call.Quiet
	if !f.edges[call] {
		if f.edges == nil {
			f.edges = map[Call]bool{}
		}
		f.edges[call] = true
		call.Span, call.Indirect = at.span, indirect
		f.facts.Calls = append(f.facts.Calls, call)
	}
}

// A memo holds all that the last application of a call depended on.
type memo struct {
	valid    bool
	heap     int
	args     []set
	targets  set
	callees  []*node
	versions int // the sum of the callees'
}

// once applies a call, unless nothing has changed since the last time.
func (f *frame) once(m *memo, args []set, targets set, apply func()) {
	versions := 0
	for _, n := range m.callees {
		versions += n.version
	}
	if m.valid && m.heap == f.heap && m.versions == versions && m.targets.covers(targets) && slices.EqualFunc(m.args, args, set.covers) {
		return
	}
	*m = memo{valid: true, heap: f.heap, args: args, targets: targets, callees: m.callees[:0]}
	f.reads = m
	apply()
	f.reads = nil
}

// runIndirect runs what the callees of a site call back or keep, and what that calls back in turn.
func (f *frame) runIndirect(at *site) {
	for i := 0; i < len(at.indirect) && !f.exhausted(); i++ {
		call := at.indirect[i]
		c := invocation{at: at, later: call.later, contracted: call.contracted, merged: true, args: []set{call.handed}}
		f.once(&call.memo, c.args, set{}, func() {
			r := f.run(c, f.objects[call.target], call.method)
			f.put(f.madeBy(at, byCallbacks), r.values)
			f.put(f.madeBy(at, errorsOfCallbacks), r.errors)
		})
	}
}

func (f *frame) schedule(at *site, key indirectKey, handed set) {
	at = f.pooled(at)
	f.steps += 2
	call := at.known[key]
	if call == nil {
		if at.known == nil {
			at.known = map[indirectKey]*indirectCall{}
		}
		call = &indirectCall{indirectKey: key}
		at.known[key], at.indirect, f.grew = call, append(at.indirect, call), true
	}
	f.grow(&call.handed, handed)
}
