package library

import (
	"go/token"
	"path"
	"slices"
	"strings"
	"sync"
)

// A Rule corrects the summaries of some functions of the standard library.
//
// Packages and Names are lists of patterns. "a/..." is a package and all below it. A name is "Func" or "Type.Method",
// with the wildcards of path.Match, and "**" is both. A wildcard stands for an unexported function or a literal only
// where the pattern spells out a lower-case initial or a "$". Later rules edit what earlier ones leave.
type Rule struct {
	Packages, Names []string
	Edits           []Edit
}

func on(packages, names string, edits ...Edit) Rule {
	return Rule{strings.Fields(packages), strings.Fields(names), edits}
}

var allRules = sync.OnceValue(func() []Rule {
	return slices.Concat(streamRules(), runtimeRules(), reflectRules(), syncRules(), textRules(), loggingRules(),
		encodingRules(), computingRules(), systemRules(), operationRules(), installationRules())
})

// Rules returns every rule, in the order in which they apply.
func Rules() []Rule { return slices.Clone(allRules()) }

// RulesFor returns, in order, the rules for a package of the standard library.
func RulesFor(pkg string) []Rule {
	return slices.DeleteFunc(Rules(), func(r Rule) bool { return !r.MatchesPackage(pkg) })
}

// MatchesPackage reports whether the rule is for the package with an import path.
func (r Rule) MatchesPackage(pkg string) bool { return matchesPackage(r.Packages, pkg) }

// MatchesName reports whether the rule is for a function of its packages, such as "Itoa", "Buffer.Len" or "WithCancel$1".
func (r Rule) MatchesName(name string) bool {
	return slices.ContainsFunc(r.Names, func(pattern string) bool { return matchesName(pattern, name) })
}

func matchesPackage(patterns []string, pkg string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		root, tree := strings.CutSuffix(pattern, "/...")
		return pattern == "..." || pkg == root || tree && strings.HasPrefix(pkg, root+"/")
	})
}

func matchesName(pattern, name string) bool {
	typeName, function, isMethod := strings.Cut(name, ".")
	if !isMethod {
		function = typeName
	}
	last := pattern[strings.LastIndexByte(pattern, '.')+1:]
	if strings.Contains(function, "$") != strings.Contains(last, "$") || !token.IsExported(function) && last[0] == '*' {
		return false
	}
	if pattern == "**" {
		return true
	}
	matched, _ := path.Match(pattern, name)
	return matched && isMethod == strings.Contains(pattern, ".")
}
