package effects

import (
	"reflect"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// A node is a function of the package. Its summary grows until no function's does.
type node struct {
	id      ID
	fn      *ssa.Function
	span    source.Span
	frame   *frame
	summary *Summary
	version int // of the summary
	readers readers

	precision precision
	evidence  []Call // of I/O, once it is saturated

	started, queued bool
}

// readers are the functions to visit again when something changes.
type readers struct {
	list []*node
	set  map[*node]bool
}

func (r *readers) add(n *node) {
	if !r.set[n] {
		if r.set == nil {
			r.set = map[*node]bool{}
		}
		r.set[n], r.list = true, append(r.list, n)
	}
}

func (a *analysis) revisit(r readers) {
	for _, n := range r.list {
		if !n.queued {
			n.queued, a.pending = true, append(a.pending, n)
		}
	}
}

// maxDepth bounds the stack. A function that is not visited at once has its turn later.
const maxDepth = 200

// summary returns what is known of a function so far, and has the frame visited again if that grows.
func (f *frame) summary(id ID) *Summary {
	n := f.nodes[id]
	if n == nil {
		return f.importedSummary(id)
	}
	if !n.started && f.depth < maxDepth {
		f.visit(n)
	}
	n.readers.add(f.node)
	if m := f.reads; m != nil {
		m.callees, m.versions = append(m.callees, n), m.versions+n.version
	}
	return n.summary
}

func (a *analysis) importedSummary(id ID) *Summary {
	s, ok := a.imported[id]
	if !ok {
		s = a.deps.Lookup(id)
		a.imported[id] = s
	}
	return s
}

func (a *analysis) visit(n *node) {
	if !n.queued {
		return
	}
	n.started, n.queued = true, false
	a.depth++
	d := a.analyse(n)
	a.depth--
	d.Generic, d.NamesOwnType = isGenericFunc(n.fn), n.summary.NamesOwnType
	old := *n.summary
	old.Calls, old.Span = d.Calls, d.Span // callers do not depend on these
	n.summary = d.Summary
	if !reflect.DeepEqual(&old, d.Summary) {
		n.version++
		a.revisit(n.readers)
	}
}

// analyse tries ever cheaper and coarser ways to summarise a function.
func (a *analysis) analyse(n *node) *draft {
	d := a.newDraft(n.id, n.fn.Signature, n.fn.FreeVars)
	d.Span = n.span
	if name := n.fn.Name(); !a.std && (strings.HasPrefix(name, "_Cfunc_") || strings.HasPrefix(name, "_C2func_")) {
		d.assumeWorst(cgoCall)
		return d
	}
	if n.fn.Blocks == nil && a.onlyComputes(n.fn, d) {
		d.compute(a.computing[n.fn.Name()].Writes)
		return d
	}
	if n.fn.Blocks == nil {
		d.withoutBody(a.std)
		a.applyRules(d)
		return d
	}
	for ; n.precision < saturated; n.precision, n.frame = n.precision+1, nil {
		if n.frame == nil {
			n.frame = newFrame(a, n)
		}
		solved := n.frame.solve()
		if solved {
			d.Summary = n.frame.extract()
		} else {
			d.Summary = &Summary{ID: n.id, Params: make([]Param, len(d.vars)), doesIO: n.frame.facts.doesIO}
		}
		d.analysed = Summary{}
		a.applyRules(d)
		switch {
		case d.doesIO && (!solved || d.isEntangled()):
			n.evidence, n.precision = n.frame.facts.Calls, coarse
		case solved:
			return d
		case n.precision == coarse:
			n.evidence = []Call{{IO: tooLarge, Span: n.span}}
		}
	}
	d = a.newDraft(n.id, n.fn.Signature, n.fn.FreeVars)
	newFrame(a, n).saturate(d)
	a.applyRules(d)
	return d
}
