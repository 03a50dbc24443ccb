package claims

import (
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// assumeImported reports whether the claims of the other packages agree. Each was checked only with those that it imports.
func (c *checker) assumeImported(in Input) bool {
	contracts := slices.Sorted(maps.Keys(in.Own.Contracts))
	for _, pkg := range in.World.Sorted() {
		if pkg == in.Own {
			continue
		}
		for _, claim := range pkg.Claims {
			c.Assume(c.b.True, c.l.Eval(claim.Body, logic.Env{}))
			if !claim.Axiom || !c.contradicts(claim.Body) {
				continue
			}
			if len(contracts) > 0 { // or else no proof here rests on them
				c.findings = append(c.findings, finding.Finding{
					Code: finding.Contradiction, Span: in.Own.Contracts[contracts[0]].Span,
					Message: "the axioms of the imported packages contradict each other, so they would prove anything",
					Notes:   []finding.Note{{Span: claim.Span, Text: "mend or remove the one"}},
				})
			}
			return false
		}
	}
	return true
}

// assumeAxioms reports whether a package's axioms agree with all that is known.
func (c *checker) assumeAxioms(pkg *spec.Package) bool {
	for _, claim := range pkg.Claims {
		if !claim.Axiom {
			continue
		}
		c.Assume(c.b.True, c.l.Eval(claim.Body, logic.Env{}))
		if c.contradicts(claim.Body) {
			c.findings = append(c.findings, finding.Finding{
				Code: finding.Contradiction, Span: claim.Span,
				Message: "this axiom contradicts itself or the ones before it, so it would prove anything",
				Notes:   []finding.Note{{Text: "mend or remove one of them"}},
			})
			return false
		}
	}
	return true
}

// contradicts reports whether false follows, now that an axiom is assumed.
// A prover instantiates a quantifier only at terms that occur, so this supplies instances at new unknowns.
func (c *checker) contradicts(axiom *spec.Expr) bool {
	b := c.b
	if c.Holds(c.Here(c.l.Instances([]*spec.Expr{axiom}, logic.Env{})), b.False) {
		return true
	}
	if axiom.Op != spec.Forall || axiom.Args[0].Op != spec.Implies {
		return false
	}
	// The axiom may fail for all the values that it is about, and there may be some.
	premise, vars := axiom.Args[0].Args[0], c.l.Vars(axiom.Vars)
	some := logic.Env{}.BindAll(axiom.Vars, c.l.Unknowns(axiom.Vars))
	return c.Holds(c.Here(b.And(c.l.Eval(premise, some), c.l.Eval(axiom.Args[0].Args[1], some))), b.False) &&
		c.Holds(c.Here(b.True), b.Exists(vars, c.l.Eval(premise, logic.Env{}.BindAll(axiom.Vars, vars))))
}
