package htmlreport

import (
	"cmp"
	"fmt"
	"go/token"
	"maps"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

type componentView struct {
	ID        string
	Signature string
	Package   string
	Badge     badge
	Place     place
	Functions []itemView // those that implement it, or run within it
	Diagrams  []*diagram // one for each width of screen
}

// A machine is what a diagram shows of a component.
type machine struct {
	name    string
	state   []string
	clauses []clause
}

type clause struct {
	head, kind    string
	guard         string
	updates       []string
	reads, writes []bool // for each state variable
	out, in       bool   // data goes to the environment, or comes from it
	ghost         bool
	refused       bool   // a finding says that its guard may not hold
	anchor        string // of that finding, or else of its source
}

func (b *builder) components(findings []findingView) []componentView {
	var views []componentView
	for _, pkg := range b.run.Packages {
		if pkg.Spec == nil || pkg.Spec.Malformed {
			continue
		}
		for _, c := range slices.SortedFunc(maps.Values(pkg.Spec.Components), func(x, y *spec.Component) int {
			return cmp.Or(cmp.Compare(x.Span.File, y.Span.File), cmp.Compare(x.Span.Offset, y.Span.Offset))
		}) {
			params := make([]string, len(c.Params))
			for i, param := range c.Params {
				params[i] = declared(param)
			}
			m := b.machine(c, findings)
			view := componentView{
				ID: fmt.Sprintf("component-%d", len(views)+1), Signature: m.name + "(" + strings.Join(params, ", ") + ")",
				Package: pkg.Path, Place: b.place(c.Span), Diagrams: []*diagram{draw(m, wide), draw(m, narrow)},
			}
			view.Badge, view.Functions = b.verdict(c.Name, len(findings) > 0 || len(b.run.Errors) > 0)
			views = append(views, view)
		}
	}
	return views
}

// verdict calls a component proved only if the run has not failed, since its proof uses other functions' contracts.
func (b *builder) verdict(name spec.Name, failed bool) (badge, []itemView) {
	var functions []itemView
	var implemented, broken bool
	for _, item := range b.items {
		starts := slices.Contains(item.Components, string(name))
		within := item.Contract != nil && slices.ContainsFunc(item.Contract.Roles, func(r *spec.Role) bool { return r.Component == name })
		if (starts || within) && (item.Kind == outcome.Proved || item.Kind == outcome.Unproved) {
			functions = append(functions, b.item(item))
			implemented, broken = implemented || starts, broken || item.Kind == outcome.Unproved
		}
	}
	switch {
	case broken:
		return badge{unproved, "not proved"}, functions
	case !implemented:
		return badge{neutral, "no implementation was checked"}, functions
	case b.run.Only != "":
		return badge{neutral, "checked only in part"}, functions
	case failed:
		return badge{neutral, "proved if the rest is mended"}, functions
	}
	return badge{proved, "proved"}, functions
}

func declared(v spec.Var) string {
	return v.Name + " " + printer.ShortName(v.Type.String())
}

func (b *builder) machine(c *spec.Component, findings []findingView) machine {
	m := machine{name: c.Name.Short()}
	for i, v := range c.State {
		m.state = append(m.state, declared(v)+" = "+c.Init[i].Text)
	}
	seen := map[spec.Name]bool{}
	for _, written := range c.Clauses {
		cl := b.clause(c, written)
		// The clauses of one operation are tried in order.
		if seen[written.Op] {
			cl.guard = strings.TrimSpace("else " + cl.guard)
		}
		cl.guard, seen[written.Op] = cmp.Or(cl.guard, "always"), true
		if i := slices.IndexFunc(findings, func(f findingView) bool { return blames(f.Finding, written) }); i >= 0 {
			cl.refused, cl.anchor, cl.kind = true, findings[i].ID, strings.TrimSpace(cl.kind+" "+string(findings[i].Code))
		}
		m.clauses = append(m.clauses, cl)
	}
	return m
}

func blames(f finding.Finding, written *spec.Clause) bool {
	return f.Code == finding.NotAllowed && slices.ContainsFunc(f.Notes, func(note finding.Note) bool { return written.Span.Contains(note.Span) })
}

func (b *builder) clause(c *spec.Component, written *spec.Clause) clause {
	cl := clause{head: written.Op.Short() + "(" + strings.Join(written.Outputs, ", ") + ")", anchor: b.place(written.Span).Anchor}
	if len(written.Inputs) > 0 {
		cl.head += " (" + strings.Join(written.Inputs, ", ") + ")"
	}
	if from := written.Op.Package(); from != c.Name.Package() {
		cl.head = b.run.World[from].Name + "." + cl.head
	}
	switch {
	case written.Starts:
		cl.kind = "starts"
	case written.Auto:
		cl.kind, cl.ghost = "auto", true
	case b.run.World.Op(written.Op).Ghost:
		cl.kind, cl.ghost = "ghost", true
	default:
		cl.in, cl.out = len(written.Inputs) > 0, len(written.Outputs) > 0 || len(written.Inputs) == 0
	}
	if written.Guard != nil {
		cl.guard = "if " + written.Guard.Text
	}
	var changed []string
	for _, v := range c.State {
		cl.reads = append(cl.reads, written.Guard != nil && written.Guard.HasFree(v.Name))
		cl.writes = append(cl.writes, assigns(written.Updates, v.Name))
		if assigns(written.Updates, v.Name) {
			changed = append(changed, v.Name)
		}
	}
	cl.updates = b.updates(written)
	if len(cl.updates) == 0 && len(changed) > 0 {
		cl.updates = []string{"changes " + strings.Join(changed, ", ")}
	}
	return cl
}

// updates returns the lines between a clause's braces. They come from the source, as the tree has them spelt out.
func (b *builder) updates(written *spec.Clause) []string {
	rest := written.Span
	if written.Guard != nil {
		rest.Offset = written.Guard.Span.End
	}
	src, body := b.bytes(rest), ""
	scan(src, func(offset int, kind token.Token, _ string) bool {
		if kind == token.LBRACE {
			body = strings.TrimSuffix(string(src[offset+1:]), "}")
		}
		return kind != token.LBRACE
	})
	var lines []string
	margin := len(body) * 2
	for i, text := range strings.Split(body, "\n") {
		text = strings.TrimRight(text, " \t\r")
		content := strings.TrimLeft(text, " \t")
		if content == "" {
			continue
		}
		indent := strings.ReplaceAll(text[:len(text)-len(content)], "\t", "  ")
		if i == 0 {
			indent = ""
		} else {
			margin = min(margin, len(indent))
		}
		lines = append(lines, indent+content)
	}
	for i := range lines {
		lines[i] = strings.TrimPrefix(lines[i], strings.Repeat(" ", margin))
	}
	return lines
}

func assigns(updates []*spec.Update, name string) bool {
	return slices.ContainsFunc(updates, func(u *spec.Update) bool {
		return slices.Contains(u.Targets, name) || assigns(u.Then, name) || assigns(u.Else, name)
	})
}
