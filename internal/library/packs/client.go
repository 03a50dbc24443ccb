package packs

import (
	"embed"
	"encoding/json"
	"go/types"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A Client describes a library whose calls are ready-made operations on a server.
//
// Its externs are written in packtests/contracts, which can import the library, and are typed there ahead of time.
// Rules say what each function without an extern is. One that no rule names is known by its summary, as in any library.
type Client struct {
	Rules []Rule // a later one comes first

	// On a type with all of QueueMethods a call only queues, and so is the operation that Queued gives for its own.
	QueueMethods []string
	Queued       map[spec.Name]spec.Name

	// Rewriters are the methods by which an argument changes what a call sends. Only the library's own types may have one.
	Rewriters []string

	// Assumes lists what a proof rests on where it meets an operation, beside AssumedOfHooks.
	Assumes []Assumption

	// Generated, if set, returns the externs of the code that a generator has written in any package.
	Generated func(*Typed, *types.Package) map[string]*spec.Contract

	// Typed returns what was read off the real library.
	Typed func() *Typed
}

// An Assumption is made at each step of some operations, or at each call of some functions.
type Assumption struct {
	Text    string
	Ops     []spec.Name
	IfNamed spec.Name // if set, it is made only where a specification names this operation too
	Belies  []string  // a step whose last output is known to start with one of these shows that it is false
	At      Rule      // names the functions
}

// AssumedOfHooks is assumed at each operation of a client.
const AssumedOfHooks = "the hooks that a client was given outside the run, and code of unknown type in its arguments, do no I/O that matters, change no operation and write no memory of the run"

// AssumedOfTypes is assumed at each operation that is called through an interface on a value of unknown type.
const AssumedOfTypes = "a value of unknown type in one of a client's interfaces is the library's own, or does as that would"

const assumedOfBuffers = "what is given to a call that only queues, or that has failed, is not written before the library has sent it"

func assume(text, ops string) Assumption {
	return Assumption{Text: text, Ops: detour(ops, "", "").Ops}
}

func assumeAt(text, pkg, names string) Assumption {
	return Assumption{Text: text, At: rule(0, pkg, names)}
}

// Decodes reports whether a client calls a method of this name to fill in a destination, and not on what it sends.
func Decodes(method string) bool {
	return strings.HasPrefix(method, "Unmarshal") || strings.HasPrefix(method, "Scan")
}

// Typed is the part of a client that is generated.
type Typed struct {
	Externs map[string]*spec.Contract

	// Interfaces holds those that have an extern or a rule, by their full names.
	Interfaces map[string]Interface

	// Callbacks are the methods of all the library's interfaces, sorted. It may look for them in any value.
	Callbacks []string
}

// An Interface lists its own methods, and the receivers by which the library's types implement them.
type Interface struct{ Methods, Receivers []string }

// Each is the name of a function in an extern's outputs: each(xs[0].f) is the seq of xs[i].f for all i.
const Each = "each"

// A Kind says what a function of a client is, if not an operation.
type Kind uint8

// The kinds.
const (
	Unobserved Kind = iota + 1 // it does no I/O, or only closes; its results are the library's memory
	PlainIO                    // it does I/O, and whatever that consists of is no operation
	Detour                     // it may perform the rule's operations in a way that no contract describes
	Composite                  // it is made of operations, so its source is executed
)

// A Rule gives a kind to some functions of one package.
//
// A name is "Func" or "Type.Method", with the wildcards of path.Match. A rule for an interface's method holds for the
// library's implementations too. A Detour with a wildcard is a default for what later releases add: it leaves out the
// functions that have an extern, and those that neither do I/O nor call code that they hold.
type Rule struct {
	Kind    Kind
	Package string
	Names   []string
	Ops     []spec.Name // a Detour applies only where a specification names one of these
}

func rule(kind Kind, pkg, names string) Rule {
	return Rule{Kind: kind, Package: pkg, Names: strings.Fields(names)}
}

func detour(ops, pkg, names string) Rule {
	r := rule(Detour, pkg, names)
	for op := range strings.FieldsSeq(ops) {
		r.Ops = append(r.Ops, operation(op))
	}
	return r
}

func operation(name string) spec.Name { return spec.Name(spec.BuiltinPath + "." + name) }

// Matches reports whether the rule names a function, and whether it spells the name out.
func (r Rule) Matches(pkg, typeName, member string) (matches, exactly bool) {
	if pkg != r.Package {
		return false, false
	}
	name := strings.TrimPrefix(typeName+"."+member, ".")
	return slices.ContainsFunc(r.Names, func(pattern string) bool {
		matched, _ := path.Match(pattern, name)
		return matched && strings.Contains(pattern, ".") == (typeName != "")
	}), slices.Contains(r.Names, name)
}

//go:embed typed/*.json
var typedFiles embed.FS

// typed decodes a client's file on first use, so that a program without the library pays nothing.
func typed(name string) func() *Typed {
	return sync.OnceValue(func() *Typed {
		decoded := new(Typed)
		text, err := typedFiles.ReadFile("typed/" + name + ".json")
		if err == nil {
			err = json.Unmarshal(text, decoded)
		}
		if err != nil {
			panic("packs: the externs of " + name + " are damaged: " + err.Error())
		}
		return decoded
	})
}
