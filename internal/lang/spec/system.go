package spec

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// A System is an event system, perhaps composed of parts.
//
// Its parameters and variables are Bound in its expressions. So is the variable x of a part or of the abstract system p,
// under the name "p.x". If p is a family, that is a dict from each index to its value.
type System struct {
	Name         Name
	TypeParams   []*Type // opaque, with names that no Go type has
	Params       []Var
	State        []Var
	Init         []*Expr
	History      []string // the variables that only record
	Assumptions  []*Assertion
	Lemmas       []*Assertion
	Invariants   []*Assertion // properties too
	Liveness     []*Liveness
	Fairness     []*Fairness
	Opaque       []Name // the funcs whose bodies only lemmas see
	Parts        []*Part
	Events       []*Event
	Syncs        []*Sync
	Refinement   *Refinement
	Explorations []*Exploration
	Span         source.Span
}

// An Assertion is a condition in a system.
type Assertion struct {
	Name     string // may be empty
	Property bool
	Explored bool // no proof is tried, and none may use it
	Body     *Expr
	Span     source.Span
}

// A Liveness is a claim that a system gets somewhere. Exploration alone settles it.
type Liveness struct {
	Keyword string // Final, Possible or Progress
	Name    string // may be empty after Final
	Params  []Var  // of Progress
	Body    *Expr
	Goal    *Expr // what Body leads to
	Span    source.Span
}

// The keywords of a Liveness.
const (
	Final    = "final"
	Possible = "possible"
	Progress = "progress"
)

// String returns the claim as written, without its parameters.
func (l *Liveness) String() string {
	text := l.Body.Text
	if l.Goal != nil {
		text += " leadsto " + l.Goal.Text
	}
	if l.Name != "" {
		text = l.Name + ": " + text
	}
	return l.Keyword + " " + text
}

// A Fairness assumes that an event which stays enabled happens in the end. If it is Strong, so does one that is enabled again and again.
type Fairness struct {
	Pattern Pattern
	Strong  bool
}

// String returns the assumption as written, without the event's values.
func (f *Fairness) String() string {
	text := "fair " + strings.TrimPrefix(f.Pattern.Part+"."+Name(f.Pattern.Event).Short(), ".")
	if f.Strong {
		return "strongly " + text
	}
	return text
}

// An Application is a component or a system with its arguments.
type Application struct {
	Target   Name
	TypeArgs []*Type
	Args     []*Expr
}

// A Part is a component, a family of components, or an environment.
type Part struct {
	Application
	Name        string
	Environment bool // Target is a system
	Index       Var  // of a family
	Over        *Expr
	While       *Expr
	Span        source.Span
}

// An Event is a guarded step of a system.
type Event struct {
	Name    string
	Joint   bool // in a part, it happens only with an operation
	Params  []Var
	Guard   *Expr
	Updates []*Update
	Span    source.Span
}

// A Pattern names an event and its values.
type Pattern struct {
	Part  string   // empty for the system's own event
	Event string   // an event's name, or an operation's qualified one
	Names []string // the index of a family, then the outputs and inputs
	Span  source.Span
}

// A Sync says what the environment does when a part performs an operation.
type Sync struct {
	Pattern Pattern
	Chosen  []Var // bound by ?name
	With    []*Joint
	Guard   *Expr
	Updates []*Update
}

// A Joint is an event of an environment, with its arguments.
type Joint struct {
	When        *Expr // nil if it always happens
	Part, Event string
	Args        []*Expr
	Span        source.Span
}

// A Refinement claims a forward simulation by an abstract system.
type Refinement struct {
	Application
	Explored bool
	Alias    string
	Relation []*Assertion
	Mediator []*Mapping // events that have none map to skip
	Span     source.Span
}

// A Mapping is the mediator for one event.
type Mapping struct {
	Pattern Pattern
	Image   *Image
}

// An Image is an abstract event, skip, or a choice between two images.
type Image struct {
	Event      string // empty for skip and for a choice
	Args       []*Expr
	Cond       *Expr
	Then, Else *Image
	Span       source.Span
}

// An Exploration is a finite instance of a system. In its expressions a string may name a value of a Go type.
type Exploration struct {
	Args        []*Expr
	Limits      []*Limit
	Eager       []Pattern // where one of these events can happen, nothing else is tried
	Definitions []*Definition
	Text        string // the arguments, as written
	Span        source.Span
}

// A Limit adds to the guard of an event in an exploration.
type Limit struct {
	Pattern Pattern
	Cond    *Expr
}

// A Definition gives values to a func that has no body. With no Body here either, each result has one encoding.
type Definition struct {
	Func   Name
	Params []string
	Body   *Expr
}

// System returns a declared system.
func (w World) System(n Name) *System { return w[n.Package()].Systems[n] }

// Event returns the system's own event of that name, or nil.
func (s *System) Event(name string) *Event {
	for _, event := range s.Events {
		if event.Name == name {
			return event
		}
	}
	return nil
}

// Part returns the part of that name, or nil.
func (s *System) Part(name string) *Part {
	for _, part := range s.Parts {
		if part.Name == name {
			return part
		}
	}
	return nil
}

// Instantiate returns t with the arguments in place of the system's type parameters.
func (s *System) Instantiate(t *Type, args []*Type) *Type {
	if t == nil || len(args) == 0 {
		return t
	}
	for i, param := range s.TypeParams {
		if t.Equal(param) {
			return args[i]
		}
	}
	if t.Elem == nil && t.Fields == nil {
		return t
	}
	return &Type{Kind: t.Kind, Key: s.Instantiate(t.Key, args), Elem: s.Instantiate(t.Elem, args), Fields: s.InstantiateVars(t.Fields, args)}
}

// InstantiateVars is Instantiate for each of vars.
func (s *System) InstantiateVars(vars []Var, args []*Type) (instances []Var) {
	for _, v := range vars {
		instances = append(instances, Var{v.Name, s.Instantiate(v.Type, args)})
	}
	return instances
}

// HasExploredClaim reports whether a claim of the system, or its refinement, is marked explored.
func (s *System) HasExploredClaim() bool {
	return s.Refinement != nil && s.Refinement.Explored || slices.ContainsFunc(s.Invariants, func(a *Assertion) bool { return a.Explored })
}

// RestsOnInstances reports whether some claim of the system is settled by exploration alone.
func (s *System) RestsOnInstances() bool { return s.HasExploredClaim() || len(s.Liveness) > 0 }
