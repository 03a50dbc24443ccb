package chunks

import (
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// ContractOf spells a performs contract out as permissions, so that a body can be checked against it:
//
//	requires token(?t) && Op(t, outputs, ?inputs, ?u)
//	ensures  condition ? token(u) && inputs == ... : token(t)
func ContractOf(contract *spec.Contract, op *spec.Operation) *spec.Contract {
	performs, place := contract.Performs, &spec.Type{Kind: spec.Place}
	var outputs []string
	for _, output := range performs.Outputs {
		outputs = append(outputs, output.Text)
	}
	text := op.Name.Short() + "(" + strings.Join(outputs, ", ") + ")"
	form := func(op spec.Op, text string, args ...*spec.Expr) *spec.Expr {
		return &spec.Expr{Op: op, Type: &spec.Type{Kind: spec.Bool}, Args: args, Spatial: op != spec.Eq, Span: performs.Span, Text: text}
	}
	name := func(op spec.Op, name string, t *spec.Type) *spec.Expr {
		return &spec.Expr{Op: op, Type: t, Name: name, Spatial: op == spec.Binder, Span: performs.Span, Text: name}
	}

	permission := form(spec.Permission, text, slices.Concat([]*spec.Expr{name(spec.Bound, "?t", place)}, performs.Outputs)...)
	done := form(spec.Token, "that "+text+" has been performed", name(spec.Bound, "?u", place))
	for i, input := range op.Inputs {
		came := "the input " + input.Name
		permission.Args = append(permission.Args, name(spec.Binder, came, input.Type))
		same := form(spec.Eq, fmt.Sprintf("that %s is %s", performs.Inputs[i].Text, came), name(spec.Bound, came, input.Type), performs.Inputs[i])
		done = form(spec.And, done.Text, done, same)
	}
	permission.Decl, permission.Args = op.Name, append(permission.Args, name(spec.Binder, "?u", place))
	switch {
	case performs.Maybe:
		done = form(spec.Implies, done.Text+" if "+performs.If.Text, performs.If, done)
	case performs.If != nil:
		done = form(spec.Cond, done.Text+" just if "+performs.If.Text, performs.If, done, form(spec.Token, "", name(spec.Bound, "?t", place)))
	}
	return &spec.Contract{
		Func: contract.Func, Span: contract.Span, NoPanic: contract.NoPanic, Modifies: contract.Modifies,
		Requires: slices.Concat(contract.Requires, []*spec.Expr{form(spec.Token, "", name(spec.Binder, "?t", place)), permission}),
		Ensures:  slices.Concat([]*spec.Expr{done}, contract.Ensures),
	}
}
