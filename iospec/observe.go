package iospec

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// observe types a function's observe lines, which add up. Ready-made components observe only their operations.
func (c *checker) observe(directives []*syntax.Directive, roles []*spec.Role) (observe *spec.Observe) {
	words := append(slices.Clip(spec.KindNames), spec.OnlyOperations)
	for _, d := range directives {
		if d.Keyword == "observe" && observe == nil {
			observe = &spec.Observe{}
		}
		for _, kind := range d.Kinds {
			if at := slices.Index(spec.KindNames, kind.Name); at >= 0 {
				observe.Kinds |= 1<<at | spec.OtherIO
			} else if kind.Name != spec.OnlyOperations {
				c.unknown(kind, func() []string { return words }, "unknown kind of I/O %s", kind.Name)
			}
		}
	}
	if observe == nil && len(roles) > 0 && !slices.ContainsFunc(roles, func(role *spec.Role) bool { return !role.IsReadyMade() }) {
		observe = &spec.Observe{Implied: true}
	}
	return observe
}

func (c *checker) unverified(d *syntax.Decl, _ *env) {
	declared := spec.Unverified{Reason: d.Reason, Span: c.span(d.Range)}
	for _, name := range d.Ops {
		if op, _ := c.opOrComponent(d.File, name, true, false); op != nil {
			declared.Ops = append(declared.Ops, op.Name)
		}
	}
	c.out.Unverified = append(c.out.Unverified, declared)
}
