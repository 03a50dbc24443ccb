package syntax

// A System is the body of a system declaration, besides its variables.
type System struct {
	TypeParams   []Ident
	Statements   []*Assertion // assume, lemma, invariant, property, final, possible and progress, in order
	Fairness     []*Fairness
	Opaque       []*Expr
	Parts        []*Part
	Events       []*Event
	Syncs        []*Sync
	Refinements  []*Refinement
	Explorations []*Exploration
}

// An Assertion is a condition in a system, with the keyword that says what it is for.
type Assertion struct {
	Range
	Keyword  string
	Explored bool
	Name     Ident // may be empty
	Params   []Field
	Body     *Expr
	Goal     *Expr // what follows leadsto
}

// A Fairness is one event after "fair".
type Fairness struct {
	Strong  bool
	Pattern *Pattern
}

// An Application is a component or a system with its arguments.
type Application struct {
	Target   *Expr // a Name or a Selector
	TypeArgs []*Expr
	Args     []*Expr
}

// A Part is "part name[index in set] = Target(args) while cond".
type Part struct {
	Range
	Application
	Name, Index Ident
	Over, While *Expr
}

// An Event is a guarded step of a system.
type Event struct {
	Range
	Joint   bool
	Name    Ident
	Params  []Field
	Guard   *Expr
	Updates []*Update
}

// A Pattern names an event and its values: "Event(a)", "part.Event(a)" or "part[i].Op(a) (b)".
type Pattern struct {
	Range
	Part, Index     Ident // may be empty
	Event           *Expr // a Name or a Selector
	Outputs, Inputs []Ident
	Bare            bool // it leaves the values out, as it may after "fair"
}

// A Sync is an "on" line of a system.
type Sync struct {
	Range
	Pattern *Pattern
	With    []*Expr
	Guard   *Expr
	Updates []*Update
}

// A Refinement is a "refines" member.
type Refinement struct {
	Range
	Application
	Explored bool
	Alias    Ident
	Relation []*Assertion
	Mediator []*Rule
}

// A Rule gives an expression for an event: its abstract event, or its limit.
type Rule struct {
	Pattern *Pattern
	Body    *Expr
}

// An Exploration is an "explore" member.
type Exploration struct {
	Call        *Expr // a Call of the word explore
	Limits      []*Rule
	Eager       []*Pattern
	Definitions []*Definition
}

// A Definition gives a func its values in an exploration. It has no Body after "decode".
type Definition struct {
	Range
	Func   *Expr
	Params []Ident
	Body   *Expr
}
