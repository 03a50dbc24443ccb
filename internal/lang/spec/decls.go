package spec

import (
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// A Package is everything that one Go package declares.
type Package struct {
	Path          string
	Name          string
	Ops           map[Name]*Operation
	Components    map[Name]*Component
	Systems       map[Name]*System
	Preds         map[Name]*Pred
	Sums          map[Name]*SumType
	Funcs         map[Name]*Func
	Claims        []*Claim             // in source order
	Contracts     map[string]*Contract // by types.Func.FullName of the origin; interface methods too
	Externs       map[string]*Contract // the same, for functions of other packages
	Ignores       []Ignore
	Quiet         []Quiet
	Unverified    []Unverified
	Sites         []*Site        // in source order
	Types         map[Name]*Type // every declared type; a name for a type that is no sum leaves no trace in expressions
	Narrow        map[Name]bool  // the Go types that have few values, or whose values are compared with an interface's
	Locks         []*Lock
	TypeContracts []*TypeContract // in source order
	Channels      []*Channel
	Malformed     bool // an error was reported: the trees have holes, and nothing may be proved from them
}

// AllContracts returns those of the functions, by name, and then those of the types.
func (p *Package) AllContracts() (contracts []*Contract) {
	for _, name := range slices.Sorted(maps.Keys(p.Contracts)) {
		contracts = append(contracts, p.Contracts[name])
	}
	for _, declared := range p.TypeContracts {
		contracts = append(contracts, &declared.Contract)
	}
	return contracts
}

// ContractOf returns the contract of a function or a type by its full name, or nil.
func (p *Package) ContractOf(name string) *Contract {
	for _, declared := range p.TypeContracts {
		if declared.Func == name {
			return &declared.Contract
		}
	}
	return p.Contracts[name]
}

// An Operation is a kind of step. The program chooses its Outputs, and the environment then chooses its Inputs.
// A Ghost operation changes the state of a component, and no Go function performs it.
type Operation struct {
	Name            Name
	Ghost           bool
	Outputs, Inputs []Var
	Where           *Expr // nil, or over Outputs and Inputs
	Span            source.Span
}

// A Component is an I/O-guarded event system. Parameters and state variables are Bound in its expressions.
type Component struct {
	Name    Name
	Params  []Var
	State   []Var
	Init    []*Expr // for each state variable; may read the parameters and earlier variables
	Clauses []*Clause
	Span    source.Span
}

// A Clause is one "on" line. Of the clauses for one operation, the first whose guard holds is taken.
// The checker may take an Auto one by itself, wherever that helps the proof.
type Clause struct {
	Op              Name
	Starts          bool // Op names a component, and Outputs are its parameters
	Auto            bool
	Outputs, Inputs []string // one for each of the operation's; "_" binds nothing
	Guard           *Expr    // nil when there is none
	Updates         []*Update
	Span            source.Span
}

// An Update assigns to state variables all at once, or, when Cond is set, is an if statement.
// Every other form is spelt out: d[k] += 1 is d = Put(d, k, d[k] + 1).
type Update struct {
	Targets    []string
	Local      bool // its one target is a new name for the later updates of its block, and hides no other
	Values     []*Expr
	Cond       *Expr
	Then, Else []*Update
}

// A Pred is an assertion with a name. One whose Body is not Spatial is not recursive.
type Pred struct {
	Name   Name
	Params []Var
	Body   *Expr
	Span   source.Span
}

// A Func is a function of the specification.
type Func struct {
	Name      Name
	Params    []Var
	Result    *Type
	Body      *Expr // nil when uninterpreted
	Recursive bool  // calls itself, perhaps through others
	Span      source.Span
}

// A Claim is an axiom or a lemma.
type Claim struct {
	Name  string // may be empty
	Axiom bool
	Body  *Expr
	Span  source.Span
}

// A Quiet declares that some code does no observed I/O and performs no operation of the user's.
// With no Type and no Member it is a whole package, and with no Member all methods of a type.
type Quiet struct {
	Package string // an import path
	Type    string
	Member  string // a function, or a method or func field of Type
	Span    source.Span
}

// Name returns the qualified name of what is declared.
func (q Quiet) Name() string {
	name := q.Package
	for _, part := range []string{q.Type, q.Member} {
		if part != "" {
			name += "." + part
		}
	}
	return name
}
