package finding

import (
	"cmp"

	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// A Report is the outcome of checking one package.
type Report struct {
	Findings    []Finding
	Proofs      []Proof
	Assumptions []Assumption
	Packs       []Pack
	Hidden      []HiddenIO
	Unverified  []Unverified
	Models      []Model       // if they were checked
	Executed    []source.Span // the declarations of the functions that a proof went through
	Followed    []string      // the functions of other packages that a proof went through, by their full names
	Lines       Lines
}

// Lines is the size of an annotated package, without blank lines and comments.
type Lines struct {
	Code       int `json:"code"`       // of the executed functions
	Annotation int `json:"annotation"` // directives, and the declarations that are no part of the model
	Model      int `json:"model"`
	Trusted    int `json:"trusted"` // of the trusted functions and their helpers
	Other      int `json:"other"`   // all other Go
}

// A Proof is the outcome for one annotated function that is checked.
type Proof struct {
	Func       string // as in types.Func.FullName
	Span       source.Span
	Entry      bool
	Components []string // the qualified names of the components that it implements
	Proved     bool
	Cached     bool         // it is that of an earlier run, as nothing that it read has changed
	Unobserved []Unobserved // sorted
	Performed  []Performed  // in the order of execution; left out of a brief report
	Inferred   []Note       // loop invariants that were found, as lines to paste above the span
}

// Unobserved is one piece of I/O that the observe directive of a function has let through.
type Unobserved struct{ Kind, What string }

// An Assumption is something that proofs use and that the annotations do not state, such as that an unknown Close
// does no I/O that matters. Baselines hold a hash of the Text, so it must not be reworded.
type Assumption struct {
	Func string
	Span source.Span
	Text string
}

// TrustedBody starts the Text of an assumption about the body of an implementation.
const TrustedBody = "its body is trusted, as an implementation of "

// A Pack is a built-in description of a library, which a proof has used.
type Pack struct {
	Name    string
	Release string // the module and its version in the program
	Tested  string // the versions that the pack was tested with
}

// Compare orders packs by name.
func (p Pack) Compare(q Pack) int {
	return cmp.Or(cmp.Compare(p.Name, q.Name), cmp.Compare(p.Release, q.Release))
}

// HiddenIO is one piece of I/O that an ignore directive let through in some proof.
type HiddenIO struct {
	Ignore source.Span // of the directive, as in spec.Ignore
	What   string      // the call and the I/O that it ends in, with no place, so that it survives a change of layout
}

// Unverified is an exported function that performs operations outside every component, and that no checked code calls.
type Unverified struct {
	Func string // as in types.Func.FullName
	Span source.Span
	Ops  []string // the qualified names of the operations, sorted
}
