package machine

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A Machine is a flat event system. A run starts with each variable at its Init, and takes any events whose guards hold.
// The system is right if, under the assumptions, its claims hold in every state of every run, as do those that steps require.
type Machine struct {
	World       spec.World
	System      *spec.System
	Vars        []*Var
	Events      []*Event
	Facts       []*Claim // the axioms and lemmas of the world
	Assumptions []*Claim
	Claims      []*Claim    // all but those that steps require
	Liveness    []*Claim    // the system's own: none passes from a part or from the abstract system
	Opaque      []spec.Name // the funcs whose bodies a proof does not see

	names int // how many bound names have been made
}

// Claiming returns a machine like m that has more claims to show. It shares m's events.
func (m *Machine) Claiming(claims []*Claim) *Machine {
	more := *m
	more.Claims = slices.Concat(m.Claims, claims)
	return &more
}

// A Var is a state variable. One of a family is read as a dict, and Init may then read the index.
type Var struct {
	spec.Var
	Family   *Family
	Init     *spec.Expr // may read earlier variables
	History  bool
	Local    bool // it is a component's
	Abstract bool // it belongs to the system that this one refines
}

// A Family is the indices of a part that has many members, such as one node for each id.
type Family struct {
	Index spec.Var
	Over  *spec.Expr
}

// An Event is a guarded step.
type Event struct {
	Part   string
	Key    string // as in spec.Pattern.Event
	Name   string
	Family *Family
	Params []spec.Var // the index of a family, the outputs, the inputs, and what the environment chooses
	Guard  *spec.Expr
	Steps  []*Step
	Span   source.Span

	Outputs, Inputs int
	Peers           []string // the environments that take part
	Borrowed        bool     // it is an environment's own event, which a system need not use
	Fair, Strong    bool
	Probes          *Event // if set, this is no step of a run: it only requires the where of that event
}

// A Step is one of: assignments, which happen at once; a choice; or a claim about the present state.
type Step struct {
	Assign     []Assignment
	Cond       *spec.Expr
	Then, Else []*Step
	Require    *Claim
}

// An Assignment gives a value to a variable, to one member's variable, or to a new name for the later steps.
type Assignment struct {
	Name  string
	Key   *spec.Expr // the member
	Value *spec.Expr
	Let   bool
}

// A Kind says what a claim is about.
type Kind uint8

// The kinds of claim.
const (
	Assumption Kind = iota
	Premise         // an assumption of a part or of the abstract system, which the system's own must imply
	Axiom
	Lemma
	Invariant
	Property
	Relation
	Guard // of an abstract event
	Where // of an operation, for the inputs that the environment gives
	Final
	Possible
	Progress
)

// A Claim is a condition that is assumed, or is to be shown.
type Claim struct {
	Kind      Kind
	Name      string
	Body      *spec.Expr
	Params    []spec.Var // of Progress
	Goal      *spec.Expr // what its Body leads to
	Span      source.Span
	Owner     spec.Name // the system or the operation that states it
	Explored  bool      // no proof may show or use it
	Inherited bool      // the abstract system answers for it
}

// OfStates reports whether the claim is about every reachable state.
func (c *Claim) OfStates() bool {
	return c.Kind == Invariant || c.Kind == Property || c.Kind == Relation
}

// String names the claim for a message.
func (c *Claim) String() string {
	if c.Kind == Guard {
		return "the guard of " + c.Owner.Short() + "." + c.Name
	}
	if c.Kind == Where {
		return "the where of " + c.Owner.Short()
	}
	noun := [...]string{
		"assumption", "assumption", "axiom", "lemma", "invariant", "property", "relation",
		Final: "final condition", Possible: "possibility", Progress: "progress claim",
	}[c.Kind]
	name := c.Name
	if name == "" {
		name = `"` + shorten(c.Body.Text) + `"`
	}
	if c.Kind == Premise || c.Inherited {
		name += " of " + c.Owner.Short()
	}
	return "the " + noun + " " + name
}

// Title names the event for a message.
func (e *Event) Title() string { return strings.TrimPrefix(e.Part+"."+e.Name, ".") }

// Arguments returns the event's outputs and inputs.
func (e *Event) Arguments() []spec.Var {
	if e.Family != nil {
		return e.Params[1:][:e.Outputs+e.Inputs]
	}
	return e.Params[:e.Outputs+e.Inputs]
}

// An Occurrence is an event with its values, as text.
type Occurrence struct {
	Event  *Event
	Values []string
}

// Actor returns the part, with its index, that takes the step.
func (o Occurrence) Actor() string {
	if o.Event.Family != nil {
		return o.Event.Part + "[" + o.Values[0] + "]"
	}
	return o.Event.Part
}

// Action returns the event with its outputs and inputs.
func (o Occurrence) Action() string {
	values := o.Values
	if o.Event.Family != nil {
		values = values[1:]
	}
	text := o.Event.Name + "(" + strings.Join(values[:o.Event.Outputs], ", ") + ")"
	if o.Event.Inputs > 0 {
		text += " = " + strings.Join(values[o.Event.Outputs:][:o.Event.Inputs], ", ")
	}
	return text
}

func (o Occurrence) String() string { return strings.TrimPrefix(o.Actor()+"."+o.Action(), ".") }

// A Transition is a step from a state that need not be reachable. States are lists of "name = value".
type Transition struct {
	Before  []string
	Step    Occurrence
	After   []string // what has changed
	Failing []string // the values of the claim's variables at which it then fails
}

// Requirements visits the claims that steps require.
func Requirements(steps []*Step, visit func(*Claim)) {
	for _, step := range steps {
		if step.Require != nil {
			visit(step.Require)
		}
		Requirements(step.Then, visit)
		Requirements(step.Else, visit)
	}
}

// Expressions visits the whole expressions of steps.
func Expressions(steps []*Step, visit func(*spec.Expr)) {
	for _, step := range steps {
		for _, a := range step.Assign {
			visit(a.Key)
			visit(a.Value)
		}
		visit(step.Cond)
		if step.Require != nil {
			visit(step.Require.Body)
		}
		Expressions(step.Then, visit)
		Expressions(step.Else, visit)
	}
}
