package infer

import (
	"strings"

	"github.com/iglooverify/iglooverify/internal/spec"
	"github.com/iglooverify/iglooverify/internal/term"
)

// elements guesses what holds of every element of a slice, or of every entry of a map.
func (g *guesser) elements(c Collection, properties []property, level int) {
	b := g.b
	g.names[c.Key] = "i"
	if c.IsMap {
		g.names[c.Key] = "k"
	}
	present, _ := g.placeholder(c.Present)
	var parts []*term.Term
	conditions := []*term.Term{present}
	for _, probe := range c.Parts {
		part, _ := g.placeholder(probe)
		if parts = append(parts, part); part.Sort == b.BoolSort {
			conditions = append(conditions, b.And(present, part))
		}
	}
	subjects := parts
	if c.IsMap {
		subjects = append([]*term.Term{c.Key}, parts...)
	} else if level > 1 { // a part of a slice: what has been filled in, or what is left
		for _, q := range g.quantities {
			if q.entry != nil && !q.inModel && q.term.Sort == b.IntSort && len(conditions) < 16 {
				before, upTo := b.Less(c.Key, q.term), b.LessEq(c.Key, q.term)
				conditions = append(conditions, b.And(present, before), b.And(present, upTo),
					b.And(present, b.Not(before)), b.And(present, b.Not(upTo)))
			}
		}
	}
	for _, condition := range conditions {
		for _, subject := range subjects {
			for _, fact := range g.apply(properties, subject) {
				g.addOver(c, b.Implies(condition, fact))
			}
		}
		for _, set := range g.sets {
			g.mirror(c, condition, parts, set)
		}
	}
}

// addOver adds a guess about a collection, unless it speaks of nothing that changes.
func (g *guesser) addOver(c Collection, guess *term.Term) {
	if !g.b.Forall([]*term.Term{c.Key}, guess).Closed() {
		g.add(guess)
	}
}

// mirror guesses that a collection of the program is a copy of one of the model.
func (g *guesser) mirror(c Collection, present *term.Term, parts []*term.Term, set collection) {
	b, l := g.b, g.Logic
	if keyed := set.term.Sort.Key == c.Key.Sort; keyed && c.IsMap {
		g.addOver(c, b.Implies(l.Member(c.Key, set.term, set.typ), present))
	} else if !keyed && (set.typ.Kind != spec.Seq || c.IsMap) {
		return
	}
	if set.typ.Kind == spec.Set {
		return
	}
	theirs := l.Index(set.term, c.Key, set.typ)
	g.names[theirs] = g.names[set.term] + "[" + g.names[c.Key] + "]"
	for _, part := range parts {
		if part.Sort != theirs.Sort {
			continue
		}
		g.addOver(c, b.Implies(present, b.Eq(part, theirs)))
		if c.IsMap { // a missing key reads as zero on both sides
			g.addOver(c, b.Eq(part, theirs))
		}
		if c.IsMap && part.Sort == b.IntSort {
			g.addOver(c, b.LessEq(part, theirs))
			g.addOver(c, b.LessEq(theirs, part))
		}
	}
}

// quantifier returns the start of a guess that is about a collection.
func (g *guesser) quantifier(guess *term.Term) (string, bool) {
	head := g.b.Subst(guess, g.values[0])
	for _, c := range g.Collections {
		if head.Contains(c.Key) {
			sort := strings.ToLower(c.Key.Sort.Name)
			return "forall " + g.names[c.Key] + " " + sort + " :: ", sort == "int" || sort == "string" || sort == "bool"
		}
	}
	return "", true
}
