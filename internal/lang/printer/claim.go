package printer

import (
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Claim writes a condition that nobody wrote, as it would stand in a system.
func Claim(world spec.World, system *spec.System, claim *spec.Expr) (text string) {
	p := newPrinter(world, world[system.Name.Package()])
	p.system = system
	for _, vars := range [][]spec.Var{system.Params, system.State} {
		for _, v := range vars {
			p.reserved[v.Name] = true
		}
	}
	for _, part := range system.Parts {
		p.reserved[part.Name] = true
	}
	if !fits(func() { text = p.expr(scope{}, claim).text }) {
		return "..."
	}
	if claim.Op == spec.Forall || claim.Op == spec.Exists {
		return text[1 : len(text)-1]
	}
	return text
}

// inSystem prints the forms that a system's claims spell in a way of their own.
func (p *printer) inSystem(names scope, x *spec.Expr) (phrase, bool) {
	switch {
	case x.Op == spec.Not && x.Args[0].Op == spec.Eq:
		left, right := p.expr(names, x.Args[0].Args[0]), p.expr(names, x.Args[0].Args[1])
		return at(compareLevel, left.typed().atLeast(addLevel)+" != "+right.atLeast(addLevel)), true
	case x.Op == spec.Index && x.Args[0].Op == spec.Bound:
		name, variable, _ := strings.Cut(x.Args[0].Name, ".")
		if part := p.system.Part(name); part != nil && part.Over != nil {
			return atom(name + "[" + p.expr(names, x.Args[1]).text + "]." + variable), true
		}
	}
	return phrase{}, false
}
