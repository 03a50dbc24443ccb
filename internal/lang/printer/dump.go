package printer

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Dump writes all that a package declares, as the later stages see it. It is for people, and cannot be parsed.
func Dump(w io.Writer, world spec.World, pkg *spec.Package) {
	d := &dumper{printer: newPrinter(world, pkg), w: w}
	d.keepNil = true
	d.declarations()
	for _, contracts := range []map[string]*spec.Contract{pkg.Contracts, pkg.Externs} {
		for _, contract := range sorted(contracts) {
			d.contract(contract)
		}
	}
	for _, quiet := range pkg.Quiet {
		d.item(quiet.Span, "quiet %s", quiet.Name())
	}
	d.statements()
	for _, system := range sorted(pkg.Systems) {
		d.system(system)
	}
}

// A dumper writes one item after another: a heading with its place, and indented lines below it.
type dumper struct {
	*printer
	w io.Writer
}

func sorted[K ~string, V any](table map[K]V) (values []V) {
	for _, key := range slices.Sorted(maps.Keys(table)) {
		values = append(values, table[key])
	}
	return values
}

func (d *dumper) item(at source.Span, format string, args ...any) {
	fmt.Fprintf(d.w, format, args...)
	if at.IsValid() {
		fmt.Fprint(d.w, "  // ", at.Brief())
	}
	fmt.Fprintln(d.w)
}

func (d *dumper) line(depth int, format string, args ...any) {
	fmt.Fprintf(d.w, strings.Repeat("\t", depth)+format+"\n", args...)
}

// text prints the typed tree of an expression, or what was written if the tree is too large.
func (d *dumper) text(x *spec.Expr) (text string) {
	if !fits(func() { text = d.expr(scope{}, x).text }) {
		return x.Text
	}
	return text
}

// after prints an expression that may be absent, behind its keyword.
func (d *dumper) after(keyword string, x *spec.Expr) string {
	if x == nil {
		return ""
	}
	return " " + keyword + " " + d.text(x)
}

func (d *dumper) params(vars []spec.Var) string {
	return list(vars, func(v spec.Var) string { return v.Name + " " + d.typ(v.Type) })
}

func (d *dumper) declarations() {
	pkg := d.pkg
	for _, name := range slices.Sorted(maps.Keys(pkg.Types)) {
		definition := d.typ(pkg.Types[name])
		if sum := pkg.Sums[name]; sum != nil {
			definition = join(sum.Variants, " | ", func(v spec.Variant) string { return v.Name + d.params(v.Fields) })
		}
		d.line(0, "type %s = %s", name.Short(), definition)
	}
	for _, op := range sorted(pkg.Ops) {
		d.item(op.Span, "%sop %s%s %s%s", when(op.Ghost, "ghost "), op.Name.Short(), d.params(op.Outputs), d.params(op.Inputs), d.after("where", op.Where))
	}
	for _, f := range sorted(pkg.Funcs) {
		d.item(f.Span, "%sfunc %s%s %s%s", when(f.Recursive, "recursive "), f.Name.Short(), d.params(f.Params), d.typ(f.Result), d.after("=", f.Body))
	}
	for _, pred := range sorted(pkg.Preds) {
		d.item(pred.Span, "pred %s%s = %s", pred.Name.Short(), d.params(pred.Params), d.text(pred.Body))
	}
	for _, claim := range pkg.Claims {
		d.item(claim.Span, "%s%s %s", when(claim.Axiom, "axiom"), when(!claim.Axiom, "lemma"), d.named(claim.Name, claim.Body))
	}
	for _, component := range sorted(pkg.Components) {
		d.item(component.Span, "component %s%s", component.Name.Short(), d.params(component.Params))
		d.state(component.State, component.Init)
		for _, clause := range component.Clauses {
			d.line(1, "%son %s(%s) (%s)%s", when(clause.Auto, "auto "), d.name(clause.Op),
				strings.Join(clause.Outputs, ", "), strings.Join(clause.Inputs, ", "), d.after("if", clause.Guard))
			d.updates(2, clause.Updates)
		}
	}
}

func (d *dumper) named(name string, body *spec.Expr) string {
	return when(name != "", name+": ") + d.text(body)
}

func (d *dumper) state(vars []spec.Var, initial []*spec.Expr) {
	for i, v := range vars {
		d.line(1, "var %s %s = %s", v.Name, d.typ(v.Type), d.text(initial[i]))
	}
}

func (d *dumper) updates(depth int, updates []*spec.Update) {
	for _, update := range updates {
		if update.Cond == nil {
			d.line(depth, "%s %s= %s", strings.Join(update.Targets, ", "), when(update.Local, ":"), join(update.Values, ", ", d.text))
			continue
		}
		d.line(depth, "if %s", d.text(update.Cond))
		d.updates(depth+1, update.Then)
		if len(update.Else) > 0 {
			d.line(depth, "else")
			d.updates(depth+1, update.Else)
		}
	}
}

func (d *dumper) contract(contract *spec.Contract) {
	d.item(contract.Span, "%sfunction %s", when(contract.Trusted, "trusted "), ShortName(contract.Func))
	d.directives(contract)
}

func (d *dumper) directives(contract *spec.Contract) {
	for i, directive := range directives(contract, d.text) { // the roles come first
		if i < len(contract.Roles) {
			directive += " as " + contract.Roles[i].Alias
		}
		d.line(1, "%s", directive)
	}
}

// statements writes the directives that stand in function bodies and in structs.
func (d *dumper) statements() {
	for _, site := range d.pkg.Sites {
		d.item(site.Span, "in %s", ShortName(site.Func))
		if site.Kind == spec.GhostSite {
			d.line(1, "ghost %s%s", d.name(site.Op), list(site.Exprs, d.text))
			continue
		}
		for _, x := range site.Exprs {
			d.line(1, "%s %s", siteKeywords[site.Kind], d.text(x))
		}
	}
	for _, ignore := range d.pkg.Ignores {
		d.item(ignore.Span, "in %s", ShortName(ignore.Func))
		d.line(1, "ignore %s%s %s", when(ignore.Overflow, "overflow"), when(!ignore.Overflow, "io"), ignore.Reason)
	}
	for _, declared := range d.pkg.TypeContracts {
		d.item(declared.Span, "type %s", ShortName(declared.Func))
		d.directives(&declared.Contract)
	}
	for _, lock := range d.pkg.Locks {
		d.item(lock.Span, "lock %s.%s", ShortName(string(lock.Struct)), lock.Field)
		d.directives(&spec.Contract{Roles: lock.Roles})
		for _, field := range lock.Fields {
			d.line(1, "protects the field %s", field)
		}
		for _, op := range lock.Ops {
			d.line(1, "protects the operation %s", d.name(op))
		}
		for _, x := range lock.Invariants {
			d.line(1, "invariant %s", d.text(x))
		}
	}
	for _, channel := range d.pkg.Channels {
		d.item(channel.At, "channel of %s", d.typ(channel.Value.Type))
		d.line(1, "carries %s :: %s", channel.Value.Name, d.text(channel.Body))
	}
}

var siteKeywords = map[spec.SiteKind]string{spec.AssertSite: "assert", spec.InvariantSite: "invariant"}

// system leaves out how an exploration is limited, which "iglooverify model -v" lists.
func (d *dumper) system(s *spec.System) {
	d.item(s.Span, "system %s%s", s.Name.Short(), d.params(s.Params))
	d.assertions(1, "assume", s.Assumptions)
	d.state(s.State, s.Init)
	for _, part := range s.Parts {
		d.line(1, "part %s = %s%s%s%s", part.Name, d.name(part.Target), list(part.Args, d.text),
			d.after("for each "+part.Index.Name+" in", part.Over), d.after("while", part.While))
	}
	for _, event := range s.Events {
		d.line(1, "%sevent %s%s%s", when(event.Joint, "joint "), event.Name, d.params(event.Params), d.after("if", event.Guard))
		d.updates(2, event.Updates)
	}
	for _, sync := range s.Syncs {
		d.line(1, "on %s%s", pattern(sync.Pattern), d.after("if", sync.Guard))
		for _, joint := range sync.With {
			d.line(2, "with %s.%s%s%s", joint.Part, joint.Event, list(joint.Args, d.text), d.after("when", joint.When))
		}
		d.updates(2, sync.Updates)
	}
	d.assertions(1, "lemma", s.Lemmas)
	d.assertions(1, "invariant", s.Invariants)
	for _, fair := range s.Fairness {
		d.line(1, "%s", fair)
	}
	for _, l := range s.Liveness {
		d.line(1, "%s %s%s%s", l.Keyword, when(len(l.Params) > 0, d.params(l.Params)+" "), d.named(l.Name, l.Body), d.after("leadsto", l.Goal))
	}
	if r := s.Refinement; r != nil {
		d.line(1, "%srefines %s%s as %s", when(r.Explored, "explored "), d.name(r.Target), list(r.Args, d.text), r.Alias)
		d.assertions(2, "relation", r.Relation)
		for _, mapping := range r.Mediator {
			d.line(2, "on %s = %s", pattern(mapping.Pattern), d.image(mapping.Image))
		}
	}
	for _, exploration := range s.Explorations {
		d.line(1, "explore%s", exploration.Text)
	}
}

func (d *dumper) assertions(depth int, keyword string, assertions []*spec.Assertion) {
	for _, a := range assertions {
		d.line(depth, "%s%s%s %s", when(a.Explored, "explored "), when(a.Property, "property"), when(!a.Property, keyword), d.named(a.Name, a.Body))
	}
}

func pattern(p spec.Pattern) string {
	return when(p.Part != "", p.Part+".") + spec.Name(p.Event).Short() + "(" + strings.Join(p.Names, ", ") + ")"
}

func (d *dumper) image(image *spec.Image) string {
	switch {
	case image.Cond != nil:
		return "(" + d.text(image.Cond) + " ? " + d.image(image.Then) + " : " + d.image(image.Else) + ")"
	case image.Event == "":
		return "skip"
	}
	return image.Event + list(image.Args, d.text)
}
