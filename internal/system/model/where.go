package model

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
	"github.com/iglooverify/iglooverify/internal/system/explore"
	"github.com/iglooverify/iglooverify/internal/system/induction"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// probed is false for a probe's claim that an exploration could not evaluate, and true for any other claim.
func (c *checker) probed(claim *machine.Claim) bool {
	return !slices.ContainsFunc(c.results, func(r explore.Result) bool { return slices.Contains(r.Unprobed, claim) })
}

// settled reports whether exploration is enough for an obligation that was not proved. That is so only of a where, which
// has no place for the word explored. It counts as marked if the system's refinement and all its properties are.
func (c *checker) settled(o *induction.Obligation) bool {
	wantsProof := c.system.Refinement != nil && !c.system.Refinement.Explored ||
		slices.ContainsFunc(c.system.Invariants, func(a *spec.Assertion) bool { return a.Property && !a.Explored })
	return o.Claim.Kind == machine.Where && c.Status == finding.Explored && c.system.HasExploredClaim() && !wantsProof
}

// adviseOnWhere says what to do about an environment that may break a where.
func (c *checker) adviseOnWhere(f *finding.Finding, claim *machine.Claim) {
	where := c.World.Op(claim.Owner).Where
	if claim.Owner.Package() == stdmodel.Path {
		note(f, source.Span{}, "the library keeps %s by cutting or joining messages, and this line allows no such run", where.Text)
		note(f, source.Span{}, `make each message fit the read, or say what is read otherwise; for a datagram, write "with whole ==> ..."`)
		return
	}
	note(f, where.Span, "the code is proved only for inputs that meet %s, which is", where.Text)
	note(f, source.Span{}, `weaken the where, or mend what supplies the input; if the real environment never gives it, assume that with an "if" on this line`)
}
