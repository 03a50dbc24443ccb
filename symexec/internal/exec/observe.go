package exec

import (
	"go/types"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// Observes reports whether the root has an observe, so that some I/O and most unknown code are let through.
func (x *Run) Observes() bool { return x.Root.Contract.Observe != nil }

// LetsThrough reports whether the root leaves some I/O unobserved, and then lists it for the report.
func (x *Run) LetsThrough(kinds spec.Kinds, what string) bool {
	if kinds&x.Root.Contract.Observed() != 0 {
		return false
	}
	if !x.IsStale() && !x.IsEvaluating() {
		for _, kind := range kinds.Names() {
			x.Unobserved = append(x.Unobserved, finding.Unobserved{Kind: kind, What: what})
		}
	}
	return true
}

// AssumeOfUnknownCode lists the assumption under which a root with an observe calls some code, which is named without a place.
func (x *Run) AssumeOfUnknownCode(fr *Frame, name string) {
	text := "performs no operation"
	if kinds := x.Root.Contract.Observed() &^ spec.OtherIO; kinds != 0 {
		text = "does no " + strings.Join(kinds.Names(), " or ") + " I/O, and " + text
	}
	if !x.IsEvaluating() {
		x.RestOn(fr, "the unknown code of "+name+" "+text)
	}
}

// IgnoreForKept returns what stands in for a directive where code is given to others to call. Such a call in the run is a
// finding, as one of unknown code, so the code's I/O does not count. Under observe that call is let through, so it does.
func (x *Run) IgnoreForKept(fr *Frame) *spec.Ignore {
	if x.Observes() {
		return x.IgnoreFor(fr)
	}
	return TrustedIO
}

// RegionsOf returns those of some code that a value of type t may hold.
func (x *Run) RegionsOf(held *program.Held, t types.Type) (codes memory.Set) {
	for _, fn := range held.Funcs {
		codes = codes.With(x.Plan.Regions.OfFunc(fn))
	}
	for _, dynamic := range held.Types {
		codes = codes.With(x.Plan.Regions.OfType(dynamic))
	}
	return codes.Where(func(r memory.Region) bool { return x.Plan.Regions.Code(r).Fits(t) })
}

// NoteHandleConversion is told when one interface becomes another, which may no longer show that it holds a handle.
func (x *Run) NoteHandleConversion(value *term.Term, from, to types.Type) {
	if x.Observes() && x.IsResponse(from) && !slices.Contains(x.responses, value) {
		x.responses = append(x.responses, value)
	}
	if x.Observes() && x.IsHandle(from) && !x.IsHandle(to) {
		x.Plan.HidesHandle.Set(x.Log, "a handle goes into an interface that does not show it")
	}
}

// WasResponse reports whether a value may be an HTTP response that has become another interface.
func (x *Run) WasResponse(value *term.Term) bool {
	seen := map[*term.Term]bool{}
	var visit func(*term.Term) bool
	visit = func(t *term.Term) bool {
		if t == nil || seen[t] {
			return false
		}
		seen[t] = true
		return slices.Contains(x.responses, t) || t.Op == term.OpIte && (visit(t.Args[1]) || visit(t.Args[2]))
	}
	return visit(value)
}
