package packs

import (
	"regexp"
	"strings"
)

// A Release is one version of a module. The version is the one that go.mod requires, even if it is replaced.
// A module of the workspace has none.
type Release struct{ Module, Version string }

func (r Release) String() string { return strings.TrimSpace(r.Module + " " + r.Version) }

// covers reports whether what was tested with r is taken to hold of another release.
// A main module is code that the user edits, so nothing covers it.
func (r Release) covers(other Release) bool {
	return r.Module == other.Module && r.major() == other.major()
}

func (r Release) major() string {
	major, _, _ := strings.Cut(r.Version, ".")
	return major
}

var majorSuffix = regexp.MustCompile(`[/.]v\d+$`)

// family returns the part of the module's path that all its major versions share.
func (r Release) family() string { return majorSuffix.ReplaceAllString(r.Module, "") }
