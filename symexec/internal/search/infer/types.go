package infer

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// maxTypeGuesses bounds the candidates for the invariant of one type.
const maxTypeGuesses = 400

var truth = &spec.Type{Kind: spec.Bool}

// TypeInvariants guesses the invariant of a type that is a component: facts of the state, relations of a field to a state
// variable, and either of those under a test of a field. constants has, by a field's name, the literals that are stored there.
func TypeInvariants(world spec.World, declared *spec.TypeContract, constants map[string][]string) (guesses []*spec.Expr) {
	var facts, relations, tests []*spec.Expr
	for _, role := range declared.Roles {
		decl := world.Component(role.Component)
		names := map[string]*spec.Expr{}
		for i, param := range decl.Params {
			names[param.Name] = role.Args[i]
		}
		var variables []*spec.Expr
		for i, v := range decl.State {
			names[v.Name] = &spec.Expr{Op: spec.State, Type: v.Type, Name: role.Alias, Decl: decl.Name, Index: i, Text: role.Alias + "." + v.Name}
			variables = append(variables, names[v.Name])
		}
		for _, clause := range decl.Clauses {
			for _, part := range logic.Conjuncts(clause.Guard) {
				facts = append(facts, conditionsIn(part, names)...)
			}
		}
		for _, variable := range variables {
			facts = append(facts, testsOf(world, variable, nil)...)
			for _, field := range declared.Fields {
				relations = append(relations, relate(field, variable)...)
			}
		}
	}
	for _, field := range declared.Fields {
		tests = append(tests, testsOf(world, field, constants[field.Name])...)
	}
	guesses = slices.Concat(facts, relations)
	for _, conclusion := range slices.Concat(facts, relations) {
		for _, test := range tests {
			guesses = append(guesses, binary(spec.Implies, test, " ==> ", conclusion))
		}
	}
	seen := map[string]bool{}
	guesses = slices.DeleteFunc(guesses, func(guess *spec.Expr) bool {
		isRepeated := seen[guess.Text]
		seen[guess.Text] = true
		return isRepeated
	})
	guesses = guesses[:min(len(guesses), maxTypeGuesses)]
	for i, guess := range guesses { // each gets a place of its own, and some are parts of others
		guesses[i] = new(*guess)
	}
	return guesses
}

// conditionsIn returns a guard, or else its parts, as far as they read only the state and the parameters.
func conditionsIn(guard *spec.Expr, names map[string]*spec.Expr) (conditions []*spec.Expr) {
	if condition := overState(guard, names); condition != nil {
		return []*spec.Expr{condition}
	}
	if guard.Op == spec.Or || guard.Op == spec.And || guard.Op == spec.Implies {
		for _, part := range guard.Args {
			conditions = append(conditions, conditionsIn(part, names)...)
		}
	}
	return conditions
}

// overState returns an expression of a component as a directive would write it, or nil if it reads any other name.
func overState(e *spec.Expr, names map[string]*spec.Expr) *spec.Expr {
	if e.Op == spec.Bound {
		return names[e.Name]
	} else if len(e.Vars) > 0 {
		return nil
	}
	changed := *e
	changed.Args = make([]*spec.Expr, len(e.Args))
	for i, arg := range e.Args {
		changed.Args[i] = overState(arg, names)
		if changed.Args[i] == nil {
			return nil
		}
	}
	changed.Text = plainWord.ReplaceAllStringFunc(e.Text, func(word string) string {
		if names[word] != nil {
			return names[word].Text
		}
		return word
	})
	return &changed
}

// plainWord matches a name, and also a selection or a string, so that no name inside those is taken for one.
var plainWord = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\.?[\pL_][\pL\pN_]*`)

// testsOf returns the simple conditions on a value, each with its negation.
func testsOf(world spec.World, value *spec.Expr, literals []string) (tests []*spec.Expr) {
	add := func(test *spec.Expr, negated string) {
		tests = append(tests, test, &spec.Expr{Op: spec.Not, Type: truth, Args: []*spec.Expr{test}, Text: negated})
	}
	equals := func(op spec.Op, name, text string) {
		add(binary(spec.Eq, value, " == ", &spec.Expr{Op: op, Type: value.Type, Name: name, Text: text}), value.Text+" != "+text)
	}
	switch value.Type.Kind {
	case spec.Bool:
		add(value, "!"+value.Text)
	case spec.Int:
		for _, literal := range append([]string{"0"}, literals...) {
			equals(spec.IntLit, literal, literal)
		}
	case spec.String:
		for _, literal := range append([]string{""}, literals...) {
			equals(spec.StringLit, literal, strconv.Quote(literal))
		}
	case spec.Go:
		equals(spec.Zero, "", "nil")
	}
	for i, variant := range world.Variants(value.Type) {
		text := value.Text + " is " + variant.Name
		add(&spec.Expr{Op: spec.Is, Type: truth, Args: []*spec.Expr{value}, Name: variant.Name, Index: i, Text: text}, "!("+text+")")
	}
	return tests
}

func relate(field, variable *spec.Expr) []*spec.Expr {
	switch {
	case variable.Type.Kind == spec.Set && variable.Type.Elem.Equal(field.Type):
		return []*spec.Expr{binary(spec.In, field, " in ", variable)}
	case field.Type.Kind == spec.Bool || !field.Type.Equal(variable.Type) && (field.Type.Kind != spec.Go || variable.Type.Kind != spec.Go):
		return nil
	case field.Type.Kind == spec.Int:
		return []*spec.Expr{binary(spec.Eq, field, " == ", variable), binary(spec.LessEq, field, " <= ", variable), binary(spec.LessEq, variable, " <= ", field)}
	}
	return []*spec.Expr{binary(spec.Eq, field, " == ", variable)}
}

func binary(op spec.Op, left *spec.Expr, sign string, right *spec.Expr) *spec.Expr {
	return &spec.Expr{Op: op, Type: truth, Args: []*spec.Expr{left, right}, Text: left.Text + sign + right.Text}
}
