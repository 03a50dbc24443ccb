package machine

import (
	"maps"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

var boolType = &spec.Type{Kind: spec.Bool}

func shorten(text string) string { return syntax.Shorten(text) }

// Written returns a bound name as the user wrote it.
func Written(name string) string {
	written, _, _ := strings.Cut(name, "#")
	return written
}

// A Renaming moves expressions into a machine: it replaces their free names, and gives their binders new ones.
type Renaming struct {
	counter *int
	values  map[string]*spec.Expr
	retype  func(*spec.Type) *spec.Type
	span    source.Span // for what comes with the tool, and has none
}

// Renaming returns a renaming that replaces nothing yet.
func (m *Machine) Renaming() Renaming {
	return Renaming{counter: &m.names, values: map[string]*spec.Expr{}, retype: func(t *spec.Type) *spec.Type { return t }}
}

// With returns a renaming that also replaces each of names.
func (r Renaming) With(names []string, values []*spec.Expr) Renaming {
	r.values = maps.Clone(r.values)
	for i, name := range names {
		r.values[name] = values[i]
	}
	return r
}

// Binding returns new variables for vars, and a renaming that replaces them so.
func (r Renaming) Binding(vars []spec.Var) (Renaming, []spec.Var) {
	fresh := make([]spec.Var, len(vars))
	for i, v := range vars {
		*r.counter++
		fresh[i] = spec.Var{Name: Written(v.Name) + "#" + strconv.Itoa(*r.counter), Type: r.retype(v.Type)}
	}
	return r.With(Names(vars), Reads(fresh)), fresh
}

// Expr returns e in the machine's names. e may be nil.
func (r Renaming) Expr(e *spec.Expr) *spec.Expr {
	if e == nil {
		return nil
	}
	if value := r.values[e.Name]; e.Op == spec.Bound && value != nil {
		return value
	}
	moved, inner := *e, r
	moved.Type, moved.Span, moved.Args = r.retype(e.Type), r.place(e.Span), make([]*spec.Expr, len(e.Args))
	if len(e.Vars) > 0 {
		inner, moved.Vars = r.Binding(e.Vars)
	}
	for i, arg := range e.Args {
		if i < len(e.Args)-1 {
			moved.Args[i] = r.Expr(arg)
		} else {
			moved.Args[i] = inner.Expr(arg)
		}
	}
	return &moved
}

func (r Renaming) exprs(list []*spec.Expr) (moved []*spec.Expr) {
	for _, e := range list {
		moved = append(moved, r.Expr(e))
	}
	return moved
}

func (r Renaming) place(span source.Span) source.Span {
	if span.IsValid() {
		return span
	}
	return r.span
}

// target returns the assignment to what a name is replaced with: a variable, or one member's.
func (r Renaming) target(name string, value *spec.Expr) Assignment {
	switch read := r.values[name]; {
	case read == nil:
		return Assignment{Name: name, Value: value}
	case read.Op == spec.Index:
		return Assignment{Name: read.Args[0].Name, Key: read.Args[1], Value: value}
	default:
		return Assignment{Name: read.Name, Value: value}
	}
}

func (r Renaming) updates(updates []*spec.Update) (steps []*Step) {
	for _, update := range updates {
		step := &Step{Cond: r.Expr(update.Cond), Then: r.updates(update.Then), Else: r.updates(update.Else)}
		for i, name := range update.Targets {
			value := r.Expr(update.Values[i])
			if update.Local {
				r, _ = r.Binding([]spec.Var{{Name: name, Type: update.Values[i].Type}})
			}
			step.Assign = append(step.Assign, r.target(name, value))
			step.Assign[i].Let = update.Local
		}
		steps = append(steps, step)
	}
	return steps
}

// steps moves the steps of a machine with no families. adopt is told of each claim in them.
func (r Renaming) steps(steps []*Step, adopt func(*Claim)) (moved []*Step) {
	for _, step := range steps {
		next, outer := &Step{Cond: r.Expr(step.Cond), Then: r.steps(step.Then, adopt), Else: r.steps(step.Else, adopt)}, r
		for _, a := range step.Assign {
			if a.Let {
				r, _ = r.Binding([]spec.Var{{Name: a.Name, Type: a.Value.Type}})
			}
			assignment := r.target(a.Name, outer.Expr(a.Value))
			assignment.Let = a.Let
			next.Assign = append(next.Assign, assignment)
		}
		if step.Require != nil {
			next.Require = r.claim(step.Require)
			adopt(next.Require)
		}
		moved = append(moved, next)
	}
	return moved
}

func (r Renaming) claim(c *Claim) *Claim {
	moved := *c
	moved.Body, moved.Span = r.Expr(c.Body), r.place(c.Span)
	return &moved
}

// let returns a step that evaluates values now, and the names by which later steps read them.
func (r Renaming) let(values []*spec.Expr) (*Step, []*spec.Expr) {
	step, reads := &Step{}, make([]*spec.Expr, len(values))
	for i, value := range values {
		reads[i] = value
		if value.Op != spec.Bound || !strings.Contains(value.Name, "#") {
			_, fresh := r.Binding([]spec.Var{{Name: "value", Type: value.Type}})
			step.Assign, reads[i] = append(step.Assign, Assignment{Name: fresh[0].Name, Value: value, Let: true}), Reads(fresh)[0]
		}
	}
	return step, reads
}

// Names returns the names of vars.
func Names(vars []spec.Var) (names []string) {
	for _, v := range vars {
		names = append(names, v.Name)
	}
	return names
}

// Reads returns an expression for each of vars.
func Reads(vars []spec.Var) (reads []*spec.Expr) {
	for _, v := range vars {
		reads = append(reads, &spec.Expr{Op: spec.Bound, Type: v.Type, Name: v.Name, Text: Written(v.Name)})
	}
	return reads
}

// Connect joins conditions with And, Or or Implies. One that is nil stands for true.
func Connect(op spec.Op, x, y *spec.Expr) *spec.Expr {
	switch {
	case x == nil && op != spec.Or:
		return y
	case y == nil && op == spec.And:
		return x
	case x == nil || y == nil:
		return nil
	}
	return &spec.Expr{Op: op, Type: boolType, Args: []*spec.Expr{x, y}, Span: y.Span, Text: y.Text}
}

// Mention returns a read in e of a name that match accepts, or nil.
func Mention(e *spec.Expr, match func(name string) bool) (found *spec.Expr) {
	e.Walk(func(part *spec.Expr) {
		if found == nil && part.Op == spec.Bound && match(part.Name) {
			found = part
		}
	})
	return found
}
