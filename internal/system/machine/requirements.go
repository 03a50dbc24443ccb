package machine

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// The interface requirements make a composition a faithful model of separate programs:
//
//  1. Each variable belongs to one component or to the environment, and a ghost op involves only its component.
//  2. Each I/O event is one operation, with its outputs and inputs.
//  3. Its guard is the component's, over its own state and the outputs, and the environment's, which chooses the inputs.
//
// The language of components gives their half. The environment's half is checked here.

func (f *flattener) breach(at source.Span, remedy, format string, args ...any) {
	f.findings = append(f.findings, finding.Finding{
		Code: finding.Interface, Span: at, Message: fmt.Sprintf(format, args...), Notes: []finding.Note{{Text: remedy}},
	})
}

func (f *flattener) variable(name string) *Var {
	if i := slices.IndexFunc(f.Vars, func(v *Var) bool { return v.Name == name }); i >= 0 {
		return f.Vars[i]
	}
	return &Var{}
}

// hidden returns a read in e of what the environment cannot see.
func (f *flattener) hidden(e *spec.Expr) *spec.Expr {
	read := Mention(e, func(name string) bool {
		return f.variable(name).Local || f.variable(name).History || f.carried[name] != nil
	})
	if read == nil {
		return nil
	}
	return cmp.Or(f.carried[read.Name], read)
}

// checkGuard refuses an expression that steers the environment by what it cannot see.
func (f *flattener) checkGuard(e *spec.Expr) { f.refuseRead(f.hidden(e)) }

func (f *flattener) refuseRead(read *spec.Expr) {
	switch {
	case read == nil:
	case f.variable(read.Name).History:
		f.breach(read.Span, "if a step depends on it, declare it with var",
			"%s is a history variable, so only claims and other history variables may depend on it", read.Name)
	default:
		f.breach(read.Span, "pass it as an output of an operation, or record it in a history var",
			"the environment cannot read %s, which is a component's own state", read.Text)
	}
}

// checkSteps refuses updates by which the environment would learn a hidden value. tested is one that a choice around them reads.
func (f *flattener) checkSteps(steps []*Step, tested *spec.Expr) {
	for _, step := range steps {
		for _, a := range step.Assign {
			if a.Let {
				f.carried[a.Name] = f.hidden(a.Value)
			} else if !f.variable(a.Name).History {
				f.refuseRead(tested)
				f.checkGuard(a.Value)
			}
		}
		inner := tested
		if inner == nil {
			inner = f.hidden(step.Cond)
		}
		f.checkSteps(step.Then, inner)
		f.checkSteps(step.Else, inner)
	}
}

// checkReceptive refuses a guard by which the environment would rule out an output. The code can perform it all the same.
func (f *flattener) checkReceptive(op *spec.Operation, guard *spec.Expr, at source.Span, outputs, inputs []string) {
	among := func(names []string) *spec.Expr {
		return Mention(guard, func(name string) bool { return slices.Contains(names, name) })
	}
	if output := among(outputs); output != nil && among(inputs) == nil && !op.Ghost {
		f.breach(at, "the environment chooses only inputs; put the condition into the component's guard, so that the code is checked against it",
			"the environment's guard tests the output %s of %s, which the program chooses", output.Text, op.Name.Short())
	}
}

// checkInternal refuses an environment that takes part in a ghost op.
func (f *flattener) checkInternal(op *spec.Operation, sync *spec.Sync, updates []*Step) {
	var changes func(steps []*Step) bool
	changes = func(steps []*Step) bool {
		return slices.ContainsFunc(steps, func(step *Step) bool {
			return slices.ContainsFunc(step.Assign, func(a Assignment) bool { return !a.Let && !f.variable(a.Name).History }) || changes(step.Then) || changes(step.Else)
		})
	}
	if len(sync.With) > 0 || sync.Guard != nil || changes(updates) {
		f.breach(sync.Pattern.Span, "its line may only update history variables",
			"%s is a ghost op, which no code performs, so the environment can neither see it nor hold it back", op.Name.Short())
	}
}

// checkClause reports whether a clause is one of an operation, and refuses any other.
func (f *flattener) checkClause(part *spec.Part, clause *spec.Clause) bool {
	if clause.Starts {
		f.breach(part.Span, "make the instances of "+clause.Op.Short()+" a family of parts, and leave "+part.Target.Short()+" out",
			"%s starts instances of %s, whose operations the system would not see", part.Target.Short(), clause.Op.Short())
	}
	return !clause.Starts
}

func (f *flattener) missingSync(part *spec.Part, op *spec.Operation) {
	line := "on " + part.Name
	if part.Over != nil {
		line += "[" + part.Index.Name + "]"
	}
	line += "." + op.Name.Short() + "(" + strings.Join(Names(op.Outputs), ", ") + ")"
	if len(op.Inputs) > 0 {
		line += " (" + strings.Join(Names(op.Inputs), ", ") + ")"
	}
	f.breach(part.Span, `add "`+line+` with ...", or that line without "with" if the environment takes no note of it`,
		"nothing says what the environment does when %s performs %s", part.Name, op.Name.Short())
}
