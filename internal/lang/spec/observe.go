package spec

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// Kinds is a set of the kinds of I/O that an observe directive tells apart.
type Kinds uint16

// The kinds, in the order of KindNames.
const (
	DialIO Kinds = 1 << iota
	ListenIO
	LookupIO
	StreamIO
	FileIO
	SQLIO
	HTTPIO
	ProcessIO
	OtherIO // of no kind, which every list of kinds observes

	AllIO = OtherIO<<1 - 1
)

// KindNames are the words for the kinds that a directive can list.
var KindNames = []string{"dial", "listen", "lookup", "stream", "file", "sql", "http", "process"}

// OnlyOperations is the word that lists no kind.
const OnlyOperations = "operations"

// Names returns the words for the kinds in the set.
func (k Kinds) Names() (names []string) {
	for i, name := range append(slices.Clip(KindNames), "other") {
		if k&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// Observe narrows the I/O that is a finding in a function.
type Observe struct {
	Kinds   Kinds
	Implied bool // no line says so: all the function's components are ready-made
}

// String returns the list as a directive has it.
func (o *Observe) String() string {
	if o.Kinds == 0 {
		return OnlyOperations
	}
	return strings.Join((o.Kinds &^ OtherIO).Names(), ", ")
}

// Observed returns the kinds of I/O that the proof of a function refuses.
func (c *Contract) Observed() Kinds {
	if c.Observe == nil {
		return AllIO
	}
	return c.Observe.Kinds
}

// IsReadyMade reports whether a role's component comes with the tool.
func (r *Role) IsReadyMade() bool { return r.Component.Package() == BuiltinPath }

// IsSelfContained reports whether a contract says no more than that its function keeps ready-made rules.
// It is proved, and nothing else knows of it: callers go by the body.
func (c *Contract) IsSelfContained() bool {
	return len(c.Roles) > 0 && len(c.Requires)+len(c.Ensures) == 0 && c.Modifies == nil &&
		!slices.ContainsFunc(c.Roles, func(role *Role) bool { return !role.Starts || !role.IsReadyMade() })
}

// Unverified lets code outside the entries perform some operations.
type Unverified struct {
	Ops    []Name
	Reason string
	Span   source.Span
}
