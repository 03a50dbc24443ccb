// Package packs holds what the checker knows by hand of libraries outside the standard one.
//
// A pack is for some modules, in the major versions that it was tested with. It applies wherever a program has one of
// their packages, with no set-up. It says what a user could say in a block: which code is quiet, and which functions
// are operations. Where the computed summaries are too coarse, it also has rules, as the standard library has.
// Each is a file of its own, and the module packtests holds it to the real library.
package packs

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
)

// A Pack describes one library.
type Pack struct {
	Name   string
	Tested []Release // one for each module, and for each of its major versions

	Quiet  []spec.Quiet
	Except []spec.Quiet // the parts of Quiet that do observed I/O

	Client *Client // nil if it has no operations

	// The functions of the Opaque packages are described by their signatures, as package effects says.
	Opaque   []string
	Formats  string         // the methods that they may call on any value that they are given
	Optional string         // those that they may look for in a stream, a hook or the like
	Assumed  []library.Rule // the methods of their interfaces that are described too, for where the code is unknown
	Rules    []library.Rule // library.Quiet marks the functions that run the writers and hooks of a logger

	WrapsStreams bool // its rules look for streams in the unexported fields of its types, which are otherwise not followed

	Logs    bool         // its loggers keep the writers and hooks that they are given, and run them at each message
	Outputs []spec.Quiet // the functions and fields that say where to log in some other way, such as by the name of a file
	Binds   string       // the functions and methods whose arguments a logger formats anew at each message
	Message string       // the fields, of any struct, that a hook writes when it only changes the message

	// Backends starts the paths of the packages that implement its interfaces. Their own code is assumed to be quiet,
	// and what a program gives to them is installed.
	Backends string

	Generated map[string]library.Edit // by name, the methods that its tool writes into other packages
}

var all = []*Pack{
	&grpc,
	&hclog,
	&kafka,
	&logrus,
	&nats,
	&openTelemetry,
	&pgx,
	&prometheus,
	&protobuf,
	&redis,
	&uuid,
	&yaml,
	&zap,
	&zerolog,
}

// All returns every pack.
func All() []*Pack { return slices.Clone(all) }

// For returns the pack that applies to a release, or nil.
func For(release Release) *Pack {
	return find(func(tested Release) bool { return tested.covers(release) })
}

// OfAnotherMajor returns the pack that is for other major versions of a module than this one, or nil.
func OfAnotherMajor(release Release) *Pack {
	if For(release) != nil {
		return nil
	}
	return find(func(tested Release) bool { return tested.family() == release.family() })
}

func find(matches func(tested Release) bool) *Pack {
	for _, pack := range all {
		if slices.ContainsFunc(pack.Tested, matches) {
			return pack
		}
	}
	return nil
}

// TestedWith words the releases of a module that the pack was tested with.
func (p *Pack) TestedWith(release Release) string {
	var words []string
	for _, tested := range p.Tested {
		if tested.Module == release.Module {
			words = append(words, tested.Version)
		} else if tested.family() == release.family() {
			words = append(words, tested.String())
		}
	}
	return strings.Join(words, " and ")
}

// IsOpaque reports whether the source of a package is set aside. The pack may be nil.
func (p *Pack) IsOpaque(path string) bool { return p != nil && slices.Contains(p.Opaque, path) }

// Describes reports whether a package is one in which a program can install code. The pack may be nil.
func (p *Pack) Describes(path string) bool {
	return p.IsOpaque(path) || p != nil && slices.ContainsFunc(p.Outputs, func(output spec.Quiet) bool { return output.Package == path })
}

// HasBackend reports whether a package is one of its Backends. The pack may be nil.
func (p *Pack) HasBackend(path string) bool {
	return p != nil && p.Backends != "" && strings.HasPrefix(path, p.Backends) && !p.IsOpaque(path)
}

// Path returns its first package, by which a user declares the whole library quiet.
func (p *Pack) Path() string {
	if len(p.Opaque) == 0 {
		return p.Tested[0].Module
	}
	return p.Opaque[0]
}

// Assumes reports whether a method of one of its interfaces, such as "Core.Write", is described.
func (p *Pack) Assumes(path, method string) bool {
	return slices.ContainsFunc(p.Assumed, func(r library.Rule) bool { return r.MatchesPackage(path) && r.MatchesName(method) })
}

// LooksFor reports whether the library may ask a stream or a hook for a method. The pack may be nil.
func (p *Pack) LooksFor(method string) bool {
	return p != nil && slices.Contains(strings.Fields(p.Optional), method)
}

// printing are the methods that fmt and encoding/json look for.
const printing = "Error String Format GoString MarshalJSON MarshalText IsZero"

// borrows says that a function is done with its arguments when it returns, unless its results hold them.
const borrows = library.Unkept(library.Every)

// reads says that a method leaves its receiver as it is.
var reads = library.All{library.Unwritten(library.Receiver), library.Unstored(library.Every)}

func on(paths, names string, edits ...library.Edit) library.Rule {
	return library.Rule{Packages: strings.Fields(paths), Names: strings.Fields(names), Edits: edits}
}

// methodsOf returns the patterns for some methods of each of some types.
func methodsOf(types, methods string) (patterns string) {
	for owner := range strings.FieldsSeq(types) {
		for method := range strings.FieldsSeq(methods) {
			patterns += " " + owner + "." + method
		}
	}
	return patterns + " "
}

// whole returns the declarations of some packages.
func whole(paths ...string) (declared []spec.Quiet) {
	for _, path := range paths {
		declared = append(declared, spec.Quiet{Package: path})
	}
	return declared
}

// members returns the declarations of some names in a package. Each is "Func", "Type.Method" or "Type.*".
func members(path, names string) (declared []spec.Quiet) {
	for name := range strings.FieldsSeq(names) {
		owner, member, isMember := strings.Cut(name, ".")
		if !isMember {
			owner, member = "", name
		}
		declared = append(declared, spec.Quiet{Package: path, Type: owner, Member: strings.TrimSuffix(member, "*")})
	}
	return declared
}
