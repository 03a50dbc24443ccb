package spec

import (
	"cmp"

	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// A Contract is all the directives of a function, a literal, an interface method, a hook or an extern, ignore aside.
type Contract struct {
	Func       string // types.Func.FullName of the origin
	Entry      bool   // entry or implements: unchecked code may call it
	Trusted    bool   // trusted, performs or extern
	NoPanic    bool
	Roles      []*Role
	Requires   []*Expr
	Ensures    []*Expr
	Performs   *Performs
	Modifies   *Modifies   // nil if it may write whatever its body does
	Observe    *Observe    // nil if all I/O that is no operation is a finding
	Unverified string      // the reason why it may perform any operation; it is Trusted too, and checked code may not call it
	AsInBody   []int       // if trusted, the parameters to which a call does no more than its body shows
	Described  []int       // those of them whose memory an ensures describes, so that the body may be a stub all the same
	Hook       bool        // it is that of a func field, "(path.Struct).Field", or of a func type, "path.Type"
	OfType     bool        // it is that of a TypeContract
	Invariants []*Expr     // of such a type
	Span       source.Span // the function's name, or a literal's func
}

// A TypeContract makes each value of a struct type one run of some components. Func is the type's qualified name,
// and the expressions read its fields through LockOwner.
type TypeContract struct {
	Contract
	Fields []*Expr // those that an invariant may read, if it is left to be inferred
}

// A Role ties a function to a component. With implements, the function starts the component in its initial state.
// With within, it continues in its caller's.
type Role struct {
	Component Name
	Args      []*Expr
	Alias     string // "state" unless "as" gave another
	Starts    bool   // implements
	Shared    bool   // "within shared": other goroutines take steps of the component too
	Span      source.Span
}

// Performs says that a function is an operation.
type Performs struct {
	Op              Name
	Outputs, Inputs []*Expr
	If              *Expr // nil when it always happens
	Maybe           bool  // "else maybe": where If is false, it may have happened all the same
	Span            source.Span
}

// Modifies says that a function writes only some places, and all that they reach when it is called.
type Modifies struct {
	Places []*Expr // none for "modifies nothing"
	Span   source.Span
}

// An Ignore lifts one check from a statement or a function.
type Ignore struct {
	Overflow bool // otherwise io
	Reason   string
	Func     string      // the enclosing declaration's FullName
	Covers   source.Span // the statement, or the whole declaration
	Span     source.Span // the directive
}

// A SiteKind is a kind of statement directive.
type SiteKind uint8

// The statement directives that stand at a point of the code.
const (
	GhostSite     SiteKind = iota + 1 // Op, with Exprs as its outputs
	AssertSite                        // Exprs[0]
	InvariantSite                     // Exprs are all the invariants of one loop
)

// A Site is a directive at a point of the code.
type Site struct {
	Kind  SiteKind
	Op    Name
	Exprs []*Expr
	Func  string      // the enclosing declaration's FullName
	Loop  source.Span // the for statement of an InvariantSite
	Span  source.Span
	// Literal names the innermost function literal around it that has a contract, if there is one.
	Literal string
	// Visited is the type of that name, in the invariants of a range over a map.
	Visited *Type
}

// Owner names the function or the literal whose directive it is.
func (s *Site) Owner() string { return cmp.Or(s.Literal, s.Func) }
