package finding

import "github.com/iglooverify/iglooverify/internal/lang/source"

// A Status says how well a claim of a model is established. Baseline files hold these words.
type Status string

// The statuses.
const (
	Proved   Status = "proved"   // for all parameters
	Explored Status = "explored" // in every state of some instances, and no further
	Unproved Status = "unproved"
)

// A Model is the outcome for one system.
type Model struct {
	Name        string // qualified
	Span        source.Span
	Status      Status // of its invariants, properties and refinement, those marked explored aside
	Exhausted   bool   // it has instances, and all were explored to their end with no fault
	Obligations int    // how many were proved
	Solvers     []string
	Inferred    []string // invariants, as lines to paste; they are proved if the system is
	Left        []string // the obligations that were not proved
	Instances   []Instance
}

// An Instance is the outcome of one exploration.
type Instance struct {
	Text     string // the system with its arguments
	Span     source.Span
	States   int
	Cut      int // the states at which a limit cut an event off; counted only for claims of liveness
	Complete bool
	Limits   []string
}

// A Message is one step of a run of a system, for a sequence diagram. The lanes are its parts.
type Message struct {
	Actor    string
	Peers    []string // the environments that take part
	Action   string
	Incoming bool // it is mainly an input
}
