package induction

import (
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

const maxObservations = 400

// An observation is a part of a state that has a plain value. Its label has a \x00 for each of keys.
type observation struct {
	label  string
	keys   []*term.Term
	value  *term.Term
	member bool // the label is a condition
}

// Example returns the prover's counter-model of a failed obligation, or nil if there is none.
// A collection is shown where it is not zero at the values that the event and the claim name. It may hold more.
func (p *Prover) Example(o *Obligation) (example *machine.Transition, exact bool) {
	points, states := o.points, []logic.Env{p.fixed}
	if o.step != nil {
		states = []logic.Env{p.before, o.step.after}
	}
	query := p.query(o.facts, o.goal, p.budget)
	query.Show = slices.Clone(points)
	seen := make([][]observation, len(states))
	for i, state := range states {
		seen[i] = p.observeState(state, points)
		for _, part := range seen[i] {
			query.Show = append(query.Show, part.value)
		}
	}
	answer := p.solver.Prove(query)
	if len(answer.Values) == 0 {
		return nil, false
	}
	show := func(t *term.Term) string { return literal(answer.Values[slices.Index(query.Show, t)]) }
	example = &machine.Transition{}
	for i, part := range seen[0] {
		if zero := []string{"false", "0", `""`}; part.line(show) != "" && (len(part.keys) == 0 || !slices.Contains(zero, show(part.value))) {
			example.Before = appendNew(example.Before, part.line(show))
		}
		if after := seen[len(seen)-1][i]; after.line(show) != part.line(show) && after.line(show) != "" {
			example.After = appendNew(example.After, after.line(show))
		}
	}
	if o.step != nil {
		example.Step.Event = o.Event
		for _, value := range o.step.values {
			example.Step.Values = append(example.Step.Values, show(value))
		}
	}
	return example, answer.Exact
}

func appendNew(lines []string, line string) []string {
	if slices.Contains(lines, line) {
		return lines
	}
	return append(lines, line)
}

const unknownValue = "_"

// line returns the observation as text, or nothing if a value in it is not known.
func (o observation) line(show func(*term.Term) string) string {
	text, value := o.label, show(o.value)
	for _, key := range o.keys {
		text = strings.Replace(text, "\x00", show(key), 1)
		if show(key) == unknownValue {
			return ""
		}
	}
	switch {
	case value == unknownValue:
		return ""
	case !o.member:
		return text + " = " + value
	case value == "true":
		return text
	}
	return "!(" + text + ")"
}

func (p *Prover) observeState(state logic.Env, points []*term.Term) (all []observation) {
	var observe func(o observation, t *spec.Type)
	observe = func(o observation, t *spec.Type) {
		switch t.Kind {
		case spec.Set, spec.Mset, spec.Dict:
			for _, key := range points {
				if key.Sort == o.value.Sort.Key && t.Kind == spec.Set {
					observe(observation{"\x00 in " + o.label, slices.Insert(slices.Clone(o.keys), 0, key), p.b.Select(o.value, key), true}, &spec.Type{Kind: spec.Bool})
				} else if key.Sort == o.value.Sort.Key {
					observe(observation{label: o.label + "[\x00]", keys: append(slices.Clip(o.keys), key), value: p.l.Index(o.value, key, t)}, elementOf(t))
				}
			}
		case spec.Seq:
			observe(observation{label: "len(" + o.label + ")", keys: o.keys, value: p.b.Len(o.value)}, &spec.Type{Kind: spec.Int})
		case spec.Struct:
			for i, field := range t.Fields {
				observe(observation{label: o.label + "." + field.Name, keys: o.keys, value: p.b.Get(o.value, 0, i)}, field.Type)
			}
		default:
			if len(all) < maxObservations {
				all = append(all, o)
			}
		}
	}
	for _, param := range p.machine.System.Params {
		observe(observation{label: param.Name, value: state.Lookup(param.Name)}, param.Type)
	}
	for _, v := range p.machine.Vars {
		value := state.Lookup(v.Name)
		if value != nil && v.Family == nil {
			observe(observation{label: v.Name, value: value}, v.Type)
		}
		for _, key := range points {
			if value != nil && v.Family != nil && key.Sort == value.Sort.Key {
				member := p.l.Index(value, key, &spec.Type{Kind: spec.Dict, Key: v.Family.Index.Type, Elem: v.Type})
				observe(observation{label: strings.Replace(v.Name, ".", "[\x00].", 1), keys: []*term.Term{key}, value: member}, v.Type)
			}
		}
	}
	return all
}

func elementOf(t *spec.Type) *spec.Type {
	if t.Kind == spec.Mset {
		return &spec.Type{Kind: spec.Int}
	}
	return t.Elem
}

func literal(t *term.Term) string {
	switch {
	case t == nil:
	case t.Op == term.OpBool:
		return strconv.FormatBool(t.Index == 1)
	case t.Op == term.OpInt:
		return t.Value.String()
	case t.Op == term.OpString:
		return strconv.Quote(t.Text)
	case t.Op == term.OpMake && t.Sort.Name != "any":
		var fields []string
		for _, field := range t.Args {
			fields = append(fields, literal(field))
		}
		if name := t.Sort.Variants[t.Index].Name; name != "" {
			return strings.TrimSuffix(name+"("+strings.Join(fields, ", ")+")", "()")
		}
		return "{" + strings.Join(fields, ", ") + "}"
	}
	return unknownValue
}
