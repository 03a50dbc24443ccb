package infer

import (
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
)

// How many constant keys are tried for one collection, and how many of its elements become quantities.
const (
	maxFixedKeys     = 48
	maxFixedElements = 8
)

// fixedElements adds as quantities the elements that the execution reads at a constant key, such as a buffer's header.
// In a slice whose length changes, elements mostly come and go.
func (v *vocabulary) fixedElements(c proof.Collection) {
	if c.Len.At != nil && c.Len.Varies() {
		return
	}
	added := 0
	for _, probe := range append([]proof.Probe{c.Present}, c.Parts...) {
		isRead := func(key *term.Term) bool {
			return v.loop.relevance.seen[v.b.Subst(probe.At[0], map[*term.Term]*term.Term{c.Key: key})]
		}
		// An array that is a value is read as a whole, which singles out no element.
		if !probe.Varies() || c.Len.At != nil && isRead(v.b.Int(-1)) {
			continue
		}
		for _, key := range v.loop.relevance.constantKeys(c.Key.Sort) {
			if added < maxFixedElements && isRead(key) {
				v.expand(quantity{term: v.element(c, probe, key, key.String())}, nil, 0)
				added++
			}
		}
	}
}

// constantKeys returns the first integers or strings that the execution uses.
func (r *relevance) constantKeys(sort *term.Sort) []*term.Term {
	if sort != r.b.IntSort && sort != r.b.StringSort {
		return nil
	}
	var keys []*term.Term
	for _, t := range r.constants {
		if t.Sort == sort && len(keys) < maxFixedKeys {
			keys = append(keys, t)
		}
	}
	return keys
}
