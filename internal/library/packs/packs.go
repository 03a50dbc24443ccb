// Package packs holds what the checker knows by hand of libraries outside the standard one.
//
// A pack is for some modules, in the major versions that it was tested with. It applies wherever a program has one of
// their packages, with no set-up. It says what a user could say in a block: which code is quiet, and which functions
// are operations. Each is a file of its own, and the module packtests holds it to the real library.
package packs

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A Pack describes one library.
type Pack struct {
	Name   string
	Tested []Release // one for each module, and for each of its major versions

	Quiet  []spec.Quiet
	Except []spec.Quiet // the parts of Quiet that do observed I/O

	Client *Client // nil if it has no operations
}

var all = []*Pack{
	&grpc,
	&kafka,
	&nats,
	&pgx,
	&redis,
	&uuid,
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
