// Package printer turns specifications back into the text of annotations.
//
// There are two ways to print an expression. A message quotes what the user wrote, so Rename and Join start from
// spec.Expr.Text. Components and Dump print the typed tree, in which every shorthand is spelt out: a > b
// comes out as b < a. What Components prints can be parsed again, and means the same.
package printer

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// Components returns each component of a package as the pred that it means, in a form that can be pasted into a block of
// that package. A comment above each gives the directives that stand for implements. It is "" if there is none.
func Components(world spec.World, path string) string {
	pkg := world[path]
	if pkg == nil || pkg.Malformed {
		return ""
	}
	p := newPrinter(world, pkg)
	var texts []string
	for _, name := range slices.Sorted(maps.Keys(pkg.Components)) {
		text := fmt.Sprintf("// %s is not printed: with its updates spelt out, it is past the limit of %d bytes.\n", name.Short(), syntax.MaxSize)
		fits(func() { text = p.component(pkg.Components[name]) })
		texts = append(texts, text)
	}
	return strings.Join(texts, "\n")
}

// component prints the pred that offers, for each operation, a permission under the guard and then the pred again:
//
//	on Send(m) if m > id { n += 1 }   gives   forall m int :: id < m ? (Send(t, m, ?u) && NodeSpec(u, id, n + 1)) : true
func (p *printer) component(component *spec.Component) string {
	name := p.fresh(component.Name.Short() + "Spec")
	defer p.release(len(p.taken))
	vars := slices.Concat(component.Params, component.State)
	names := scope{}
	var params []string
	for i, v := range vars {
		params = append(params, p.declare(names, v))
		if v.Name == "_" { // there may be several, and each is passed on
			vars[i].Name = "_ " + names["_"].text
			names[vars[i].Name] = names["_"]
		}
	}
	t := translation{printer: p, name: name, vars: vars, from: p.fresh("t"), to: p.fresh("u")}

	initial := maps.Clone(names)
	for i, v := range component.State {
		initial[v.Name] = p.expr(initial, component.Init[i])
	}
	var out strings.Builder
	fmt.Fprintf(&out, "// %s is the component %s at the place %s. In place of implements, write:\n", name, component.Name.Short(), t.from)
	fmt.Fprintf(&out, "//\n//\t//igloo:entry\n//\t//igloo:requires token(?%s) && %s\n", t.from, t.instance(t.from, initial))

	var order []spec.Name
	var notes []string
	clauses := map[spec.Name][]*spec.Clause{}
	for _, clause := range component.Clauses {
		if clause.Starts {
			notes = append(notes, fmt.Sprintf("A pred cannot start a component, so the clauses for %s are left out.", p.name(clause.Op)))
			continue
		}
		if clause.Auto {
			notes = append(notes, fmt.Sprintf("A pred has no auto, so the code must take %s with a ghost directive.", p.name(clause.Op)))
		}
		if clauses[clause.Op] == nil {
			order = append(order, clause.Op)
		}
		clauses[clause.Op] = append(clauses[clause.Op], clause)
	}
	if len(notes) > 0 {
		slices.Sort(notes)
		fmt.Fprintf(&out, "//\n// %s\n", strings.Join(slices.Compact(notes), "\n// "))
	}

	var choices []string
	for _, op := range order {
		choices = append(choices, t.operation(names, p.world.Op(op), clauses[op]))
	}
	if len(choices) == 0 {
		choices = []string{"true"}
	}
	params = slices.Insert(params, 0, t.from+" place")
	fmt.Fprintf(&out, "pred %s(%s) =\n\t%s\n", name, strings.Join(params, ", "), strings.Join(choices, " &&\n\t"))
	return out.String()
}

// A translation prints the pred of one component.
type translation struct {
	*printer
	name     string
	vars     []spec.Var // the parameters, and then the state
	from, to string
}

func (t translation) instance(place string, values scope) string {
	args := []string{place}
	for _, v := range t.vars {
		args = append(args, values[v.Name].text)
	}
	return t.name + "(" + strings.Join(args, ", ") + ")"
}

// operation prints, for every output, the permission and the next state that the first enabled clause gives.
func (t translation) operation(state scope, op *spec.Operation, clauses []*spec.Clause) string {
	defer t.release(len(t.taken))
	declared := slices.Concat(op.Outputs, op.Inputs)
	var names, quantified []string
	args := []string{t.from}
	for i, written := range slices.Concat(clauses[0].Outputs, clauses[0].Inputs) {
		if written == "_" {
			written = declared[i].Name
		}
		names = append(names, t.fresh(written))
		if i < len(op.Outputs) {
			args, quantified = append(args, names[i]), append(quantified, names[i]+" "+t.typ(declared[i].Type))
		} else {
			args = append(args, "?"+names[i])
		}
	}
	permission := t.printer.name(op.Name) + "(" + strings.Join(append(args, "?"+t.to), ", ") + ")"

	var lines []string
	otherwise := "true"
	for _, clause := range clauses {
		values := maps.Clone(state)
		for i, written := range slices.Concat(clause.Outputs, clause.Inputs) {
			if written != "_" {
				values[written] = atom(names[i])
			}
		}
		step := permission + " && " + t.instance(t.to, t.apply(values, clause.Updates))
		if clause.Guard == nil {
			otherwise = step
			break
		}
		lines = append(lines, t.expr(values, clause.Guard).atLeast(orLevel)+" ? ("+step+") :")
	}
	text := strings.Join(append(lines, otherwise), "\n\t\t")
	if len(quantified) > 0 {
		separator := " "
		if len(lines) > 0 {
			separator = "\n\t\t"
		}
		text = "forall " + strings.Join(quantified, ", ") + " ::" + separator + text
	}
	return "(" + text + ")"
}

// apply returns the values after the updates, in terms of those before the clause.
func (t translation) apply(before scope, updates []*spec.Update) scope {
	for _, update := range updates {
		after := maps.Clone(before)
		for i, target := range update.Targets {
			after[target] = t.expr(before, update.Values[i])
		}
		if update.Cond != nil {
			condition, then, otherwise := t.expr(before, update.Cond), t.apply(before, update.Then), t.apply(before, update.Else)
			for name := range after {
				after[name] = then[name]
				if then[name] != otherwise[name] {
					after[name] = conditional(condition, then[name], otherwise[name])
				}
			}
		}
		before = after
	}
	return before
}
