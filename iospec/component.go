package iospec

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

func (c *checker) component(d *syntax.Decl, v *env) {
	component := c.out.Components[c.qualify(d.Name.Name)]
	v.afterError = d.Partial
	v.bind(component.Params...)
	names := nameSet{}
	for _, param := range d.Params {
		names[param.Name] = param.Range
	}
	for _, declared := range d.Vars {
		c.stateVars(v, component, declared, names)
	}
	for _, clause := range d.Clauses {
		component.Clauses = append(component.Clauses, c.clause(v.with(), component, clause, names))
	}
}

func (c *checker) stateVars(v *env, component *spec.Component, d *syntax.Var, names nameSet) {
	var want *spec.Type
	if d.Type != nil {
		want = c.typ(v, d.Type)
	}
	values := d.Values
	if values != nil && len(values) != len(d.Names) {
		c.fail(finding.TypeError, values[0], "%s for %s", printer.Count(len(values), "value"), printer.Count(len(d.Names), "variable"))
		values = nil
		if want == nil {
			want = invalid
		}
	}
	first := len(component.State)
	for i, name := range d.Names {
		var initial *spec.Expr
		t := want
		if values == nil {
			initial = zero(t, c.span(name.Range))
		} else {
			initial = c.value(v, values[i], want)
			if t == nil {
				t = withoutGoType(initial.Type)
			}
		}
		c.refusePlace(name, t)
		if name.Name == "_" {
			c.report(finding.IllFormed, c.span(name.Range), "a state variable needs a name")
		} else if c.declareOnce(names, name) {
			component.State = append(component.State, spec.Var{Name: name.Name, Type: t})
			component.Init = append(component.Init, initial)
		}
	}
	v.bind(component.State[first:]...)
}

// clause types an "on" line. Its guard may read the outputs, and its updates the inputs too.
func (c *checker) clause(v *env, component *spec.Component, written *syntax.Clause, taken nameSet) *spec.Clause {
	clause := &spec.Clause{Auto: written.Auto, Span: c.span(written.Range)}
	var outputs, inputs []spec.Var
	known := true
	op, started := c.opOrComponent(v.file, written.Op, true, true)
	switch {
	case op != nil:
		clause.Op, outputs, inputs = op.Name, op.Outputs, op.Inputs
	case started != nil:
		clause.Op, clause.Starts, outputs = started.Name, true, started.Params
	default:
		known = false
	}
	if known && written.Auto && (op == nil || !op.Ghost) {
		c.fail(finding.IllFormed, written.Op, "only a clause of a ghost op can be auto, and %s is none", written.Op)
	}
	known = known && c.count(written.Op, "output", len(written.Outputs), outputs) && c.count(written.Op, "input", len(written.Inputs), inputs)

	names, declared := nameSet{}, slices.Concat(outputs, inputs)
	var vars []spec.Var
	for i, name := range slices.Concat(written.Outputs, written.Inputs) {
		variable := spec.Var{Name: name.Name, Type: invalid}
		if known {
			variable.Type = declared[i].Type
		}
		if c.freshInComponent(taken, name) {
			c.declareOnce(names, name)
		}
		vars = append(vars, variable)
	}
	outputs, inputs = vars[:len(written.Outputs)], vars[len(written.Outputs):]
	clause.Outputs, clause.Inputs = varNames(outputs), varNames(inputs)

	v.bind(outputs...)
	if written.Guard != nil {
		guard := v.with()
		for _, input := range inputs {
			guard.bound = &binding{Var: input, outer: guard.bound,
				refusal: "is an input, which a guard cannot read: the environment chooses it; test it with an if in the updates"}
		}
		clause.Guard = c.value(guard, written.Guard, boolType)
	}
	v.bind(inputs...)
	clause.Updates = updater{c, component, taken}.updates(v, written.Updates)
	return clause
}

// freshInComponent refuses a name that would hide a parameter or a state variable. In "on Send(id)", a reader would
// take id for a test that the component's id is sent, while it would bind any value.
func (c *checker) freshInComponent(taken nameSet, name syntax.Ident) bool {
	if _, hides := taken[name.Name]; hides && name.Name != "_" {
		c.report(finding.IllFormed, c.span(name.Range), "this would be a new %s that hides the component's; choose another name, and compare the two", name.Name)
		return false
	}
	return true
}
