package library

import (
	"slices"
	"testing"
)

// Package effects holds each rule to the real functions. These tests are of how rules are found.

func TestPackagePatterns(t *testing.T) {
	for _, c := range []struct {
		patterns, path string
		want           bool
	}{
		{"io net", "net", true}, {"net", "net/http", false}, {"...", "os", true},
		{"net/...", "net", true}, {"net/...", "net/http/pprof", true}, {"go/...", "gopher", false},
	} {
		if got := on(c.patterns, "**").MatchesPackage(c.path); got != c.want {
			t.Errorf("%q matches %s: %v", c.patterns, c.path, got)
		}
	}
}

func TestNamePatterns(t *testing.T) {
	names := []string{"Read", "ReadAll", "read", "File.Read", "conn.Read", "File.read", "Read$1"}
	for pattern, want := range map[string][]string{
		"Read":    {"Read"},
		"Read*":   {"Read", "ReadAll"},
		"*":       {"Read", "ReadAll"},
		"*.Read":  {"File.Read", "conn.Read"},
		"File.*":  {"File.Read"},
		"**":      {"Read", "ReadAll", "File.Read", "conn.Read"},
		"r* *.r*": {"read", "File.read"},
		"Read$*":  {"Read$1"},
	} {
		got := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !on("os", pattern).MatchesName(name) })
		if !slices.Equal(got, want) {
			t.Errorf("%q matches %q, want %q", pattern, got, want)
		}
	}
}

// Later rules edit what earlier ones leave, so a rule for one function must come after that for its whole package.
func TestRulesForKeepsTheOrder(t *testing.T) {
	RulesFor("os") // must leave the registry as it was
	var flags []Edit
	for _, r := range RulesFor("log") {
		if r.MatchesName("Panic") {
			flags = append(flags, slices.DeleteFunc(slices.Clone(r.Edits), func(e Edit) bool {
				_, isFlag := e.(Flag)
				return !isFlag
			})...)
		}
	}
	if want := []Edit{Blank, Quiet, Exits, Panics}; !slices.Equal(flags, want) {
		t.Errorf("log.Panic gets the flags %v, want %v", flags, want)
	}
}
