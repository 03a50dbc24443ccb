package iospec

import (
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// predFacts holds what each pred has in it, directly or through the preds that it uses.
type predFacts struct {
	faulty      map[spec.Name]bool // an error, so nothing else is known
	spatial     map[spec.Name]bool
	permissions map[spec.Name]bool
	assumes     map[spec.Name]bool // a pure conjunct other than true
}

func isPermission(x *spec.Expr) bool {
	return x.Op == spec.Permission || x.Op == spec.Split || x.Op == spec.Join
}

// classifyPreds works out the predFacts of all packages, and checks the bodies of this one's preds with them.
func (c *checker) classifyPreds() {
	uses, conjoins := references{}, references{}
	var faulty, spatial, permissions, assumes []spec.Name
	for _, pkg := range c.world {
		for name, pred := range pkg.Preds {
			pred.Body.Walk(func(x *spec.Expr) {
				switch {
				case x.Type == invalid:
					faulty = append(faulty, name)
				case x.Op == spec.Instance:
					uses[name] = append(uses[name], x.Decl)
				case x.Op == spec.Token:
					spatial = append(spatial, name)
				case isPermission(x):
					spatial, permissions = append(spatial, name), append(permissions, name)
				}
			})
			eachConjunct(pred.Body, func(x *spec.Expr) {
				if x.Op == spec.Instance {
					conjoins[name] = append(conjoins[name], x.Decl)
				} else if isAssumption(x) {
					assumes = append(assumes, name)
				}
			})
		}
	}
	c.preds = predFacts{uses.reaching(faulty), uses.reaching(spatial), uses.reaching(permissions), conjoins.reaching(assumes)}

	for _, name := range slices.Sorted(maps.Keys(c.out.Preds)) {
		body, before := c.out.Preds[name].Body, len(c.findings)
		c.markSpatial(body, "")
		if len(c.findings) > before || !c.preds.permissions[name] {
			continue
		}
		eachConjunct(body, func(x *spec.Expr) {
			// A pred with permissions of its own is reported there.
			if c.assumes(x) && !(x.Op == spec.Instance && c.preds.permissions[x.Decl]) {
				c.report(finding.IllFormed, x.Span, "a pred with permissions cannot assume %s; make it a condition, as in \"c ==> ...\", "+
					"or put it in the operation's where clause", x)
			}
		})
	}
}

// eachConjunct visits what an assertion asserts: its leaves, without its conditions.
func eachConjunct(x *spec.Expr, visit func(*spec.Expr)) {
	switch x.Op {
	case spec.And, spec.Forall:
		for _, arg := range x.Args {
			eachConjunct(arg, visit)
		}
	case spec.Implies, spec.Cond:
		for _, arg := range x.Args[1:] {
			eachConjunct(arg, visit)
		}
	default:
		visit(x)
	}
}

// isAssumption reports whether a conjunct that is no instance tells something of values.
// acc does: two of them say that two pointers differ.
func isAssumption(x *spec.Expr) bool {
	return !isPermission(x) && x.Op != spec.Token && !(x.Op == spec.BoolLit && x.Name == "true") && !hasHole(x)
}

// assumes is isAssumption for any conjunct: an instance assumes what the body of its pred does.
func (c *checker) assumes(conjunct *spec.Expr) bool {
	if conjunct.Op == spec.Instance {
		return c.preds.assumes[conjunct.Decl] && !c.preds.faulty[conjunct.Decl]
	}
	return isAssumption(conjunct)
}

// markSpatial sets Spatial throughout x. A spatial assertion, such as a token or a permission, is a resource that is
// held and used up. So it can be conjoined, and put under a condition, but not negated or compared.
// If forbidden is set, x must be pure, and the text says where x stands.
func (c *checker) markSpatial(x *spec.Expr, forbidden advice) {
	isAtom := isPermission(x) || x.Op == spec.Token || x.Op == spec.Acc || x.Op == spec.Instance && c.preds.spatial[x.Decl]
	if isAtom && forbidden != "" {
		c.report(finding.IllFormed, x.Span, "%s is held, not true or false, so it cannot stand %s", x, forbidden)
	}
	x.Spatial = isAtom || x.Op == spec.Binder
	for i, arg := range x.Args {
		if arg.Op == spec.Binder && !isAtom && !c.preds.faulty[x.Decl] {
			c.report(finding.IllFormed, arg.Span, "%s holds no token or permission, so it cannot bind %s; use exists", x.Decl.Short(), arg)
		}
		inner := forbidden
		switch {
		case x.Op == spec.Implies && i == 0:
			inner = "on the left of ==>"
		case x.Op == spec.Cond && i == 0:
			inner = "in a condition"
		case x.Op == spec.And, x.Op == spec.Forall, x.Op == spec.Implies, x.Op == spec.Cond:
		case x.Op == spec.Or:
			inner = "under ||; permissions from one place, joined by &&, are alternatives already"
		case x.Op == spec.Exists:
			inner = "under exists; bind the value with ?name"
		case x.Op == spec.Not:
			inner = "under !"
		default:
			inner = "inside an expression"
		}
		c.markSpatial(arg, inner)
		x.Spatial = x.Spatial || arg.Spatial
	}
}

// checkEntry refuses an entry's precondition that assumes something of an input. No caller proves that precondition,
// and the environment chooses inputs, so the proof would not cover the runs in which it chooses otherwise:
//
//	Recv(t, ?m, ?u) && m > 0                     refused
//	Recv(t, ?m, ?u) && (m > 0 ==> Echo(u, m))    allowed
func (c *checker) checkEntry(requires []*spec.Expr) {
	inputs := map[string]bool{}
	for _, x := range requires {
		c.refuseAssumedInputs(x, inputs, "")
	}
}

// refuseAssumedInputs keeps in inputs the binders in scope that are inputs. tested is one that a condition around x reads.
func (c *checker) refuseAssumedInputs(x *spec.Expr, inputs map[string]bool, tested string) {
	orReadBy := func(x *spec.Expr) string {
		for _, name := range slices.Sorted(maps.Keys(inputs)) {
			if tested == "" && x.HasFree(name) {
				return name
			}
		}
		return tested
	}
	switch x.Op {
	case spec.And:
		c.refuseAssumedInputs(x.Args[0], inputs, tested)
		c.refuseAssumedInputs(x.Args[1], inputs, tested)
	case spec.Implies, spec.Cond:
		for _, branch := range x.Args[1:] {
			c.refuseAssumedInputs(branch, maps.Clone(inputs), orReadBy(x.Args[0]))
		}
	case spec.Forall:
		inner := maps.Clone(inputs)
		for _, variable := range x.Vars {
			delete(inner, variable.Name)
		}
		c.refuseAssumedInputs(x.Args[0], inner, tested)
	default:
		if input := orReadBy(x); input != "" && c.assumes(x) {
			c.report(finding.IllFormed, x.Span, "an entry cannot assume %s, which depends on the input %s; "+
				"only the operation's where clause may limit an input", x, input)
		}
		for i, arg := range x.Args {
			if arg.Op != spec.Binder {
				continue
			}
			delete(inputs, arg.Name)
			if x.Op == spec.Permission && i > len(c.world.Op(x.Decl).Outputs) && i < len(x.Args)-1 {
				inputs[arg.Name] = true
			}
		}
	}
}
