package iospec

import (
	"cmp"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// SystemFingerprint is Fingerprint for what a system says: its steps, its parts, its properties, its liveness and what it refines.
// The means of its proof do not count, and neither do its assumptions or its fairness. Its instances count if a claim rests on them.
func SystemFingerprint(world spec.World, system *spec.System) string {
	d := &digest{world: world, seen: map[string]bool{}}
	d.part(func() { d.system(system.Name) })
	return d.sum()
}

func (d *digest) system(name spec.Name) {
	d.refer("system", name, func(pkg *spec.Package) {
		s := pkg.Systems[name]
		d.vars(s.Params)
		d.vars(s.State)
		d.exprs(s.Init...)
		// Each member is a part of its own, so that their order does not count.
		member := func(kind string, write func()) { d.part(func() { d.write(name, kind); write() }) }
		for _, event := range s.Events {
			member("event", func() {
				d.write(event.Name, event.Joint)
				d.vars(event.Params)
				d.exprs(event.Guard)
				d.updates(event.Updates)
			})
		}
		for _, part := range s.Parts {
			member("part", func() { d.systemPart(part) })
		}
		for _, sync := range s.Syncs {
			member("on", func() { d.sync(sync) })
		}
		for _, claim := range s.Invariants {
			if claim.Property {
				member("property", func() { d.write(claim.Name, claim.Explored); d.exprs(claim.Body) })
			}
		}
		for _, claim := range s.Liveness {
			member(claim.Keyword, func() { d.write(claim.Name); d.vars(claim.Params); d.exprs(claim.Body, claim.Goal) })
		}
		if r := s.Refinement; r != nil {
			member("refines", func() { d.refinement(r) })
		}
		for i := 0; s.RestsOnInstances() && i < len(s.Explorations); i++ {
			member("explore", func() { d.exploration(s.Explorations[i]) })
		}
	})
}

func (d *digest) application(a spec.Application) {
	d.write(len(a.TypeArgs))
	for _, t := range a.TypeArgs {
		d.typ(t)
	}
	d.exprs(a.Args...)
}

func (d *digest) systemPart(part *spec.Part) {
	d.write(part.Name, part.Index.Name)
	if part.Environment {
		d.system(part.Target)
	} else {
		d.component(part.Target)
	}
	d.application(part.Application)
	d.exprs(part.Over, part.While)
}

func (d *digest) pattern(p spec.Pattern) { d.write(p.Part, p.Event, p.Names) }

func (d *digest) sync(sync *spec.Sync) {
	d.pattern(sync.Pattern)
	d.vars(sync.Chosen)
	for _, joint := range sync.With {
		d.write(joint.Part, joint.Event)
		d.exprs(joint.When)
		d.exprs(joint.Args...)
	}
	d.exprs(sync.Guard)
	d.updates(sync.Updates)
}

func (d *digest) refinement(r *spec.Refinement) {
	d.write(r.Target, r.Explored, r.Alias)
	d.application(r.Application)
	var image func(*spec.Image)
	image = func(i *spec.Image) {
		d.write(i.Event)
		d.exprs(append(slices.Clip(i.Args), i.Cond)...)
		if i.Cond != nil {
			image(i.Then)
			image(i.Else)
		}
	}
	for _, mapping := range slices.SortedFunc(slices.Values(r.Mediator), func(a, b *spec.Mapping) int {
		return cmp.Or(cmp.Compare(a.Pattern.Part, b.Pattern.Part), cmp.Compare(a.Pattern.Event, b.Pattern.Event))
	}) {
		d.pattern(mapping.Pattern)
		image(mapping.Image)
	}
}

func (d *digest) exploration(e *spec.Exploration) {
	d.exprs(e.Args...)
	for _, limit := range e.Limits {
		d.pattern(limit.Pattern)
		d.exprs(limit.Cond)
	}
	for _, eager := range e.Eager {
		d.pattern(eager)
	}
	for _, definition := range e.Definitions {
		d.write(definition.Func, definition.Params)
		d.exprs(definition.Body)
	}
}
