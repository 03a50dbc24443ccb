package finding

import "strings"

// A Code names a kind of finding. A released code never changes its meaning, and docs/findings.md explains each.
// The IG4 codes, of a run that falls short of a baseline, are in package baseline.
type Code string

// Malformed annotations: nothing can be checked.
const (
	Syntax           Code = "IG001" // does not parse, or is past a limit
	UnknownDirective Code = "IG002" // a misspelt keyword, or a space before igloo:
	Misplaced        Code = "IG003"
	UnknownName      Code = "IG004"
	TypeError        Code = "IG005"
	IllFormed        Code = "IG006" // assumes something of an input, recurs without a permission, and the like
)

// The code may break its specification.
const (
	NotAllowed     Code = "IG101" // no guard or permission allows the operation
	NoToken        Code = "IG102" // an operation outside every component
	Precondition   Code = "IG103"
	Postcondition  Code = "IG104"
	InvariantEntry Code = "IG105"
	InvariantKept  Code = "IG106"
	Assertion      Code = "IG107"
	MayPanic       Code = "IG108"
	UnlistedIO     Code = "IG109"
	HiddenOp       Code = "IG110" // an operation is reached through code that is not checked
	Conformance    Code = "IG111" // an interface method's contract may not be kept
	SharedMemory   Code = "IG112" // a proof relies on memory that other code may write
	TypeInvariant  Code = "IG113" // of a type that is a component
	TypeRun        Code = "IG114" // a value of such a type is not used as one run
)

// Goroutines may break the specification together.
const (
	Unlocked      Code = "IG120" // a protected field or operation is used without its lock
	LockInvariant Code = "IG121"
	Carries       Code = "IG122"
	Unstable      Code = "IG123" // another goroutine's step may falsify a claim
)

// The specification itself is at fault.
const (
	Contradiction Code = "IG201" // a precondition or the axioms can never hold
	EmptyInput    Code = "IG202"
	Lemma         Code = "IG203"
	Termination   Code = "IG204"
)

// The checker could not decide.
const (
	Unsupported  Code = "IG301"
	Undecided    Code = "IG302" // the budget ran out
	SolverFailed Code = "IG303"
	Internal     Code = "IG304" // a panic in the checker
)

// The model of a system is at fault, or is not proved.
const (
	Broken       Code = "IG501" // a run breaks a property or an invariant
	NotSimulated Code = "IG502" // a run breaks a refinement
	NotInductive Code = "IG503"
	Vacuous      Code = "IG504" // the assumptions cannot hold, or an instance breaks them
	DeadEvent    Code = "IG505"
	Interface    Code = "IG506"
	Unexplored   Code = "IG507" // a domain has no bound, or the states are past the limit
	Deadlock     Code = "IG508" // a run ends in a state that breaks a final
	Impossible   Code = "IG509"
	NoProgress   Code = "IG510"
)

// Malformed reports whether the code is that of a malformed annotation.
func (c Code) Malformed() bool { return strings.HasPrefix(string(c), "IG0") }

// OfModel reports whether the code is about a system, and so says nothing against the code.
func (c Code) OfModel() bool { return strings.HasPrefix(string(c), "IG5") }
