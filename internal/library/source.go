package library

import (
	"slices"
	"strings"
	"sync"
)

// The source of a library may be executed in place of its summary, unless something here says more, or less, than that source.

var showsState sync.Map // import path to bool

// ShowsAllItsState reports whether the summaries of a package's functions have all their writes. Rules and primitives
// leave out what no program can read, such as the inside of a lock or of a decoder. Its own source would read that.
func ShowsAllItsState(path string, std bool) bool {
	if !std {
		return roles[path] == 0
	}
	shows, known := showsState.Load(path)
	if !known {
		shows = roles[path] == 0 && !IsOpaquePackage(path) && !IsSystemPackage(path) && !slices.ContainsFunc(RulesFor(path), Rule.hidesState)
		showsState.Store(path, shows)
	}
	return shows.(bool)
}

// hidesState reports whether the rule takes back writes that methods of one package make.
func (r Rule) hidesState() bool {
	onMethods := slices.ContainsFunc(r.Names, func(name string) bool { return name == "**" || strings.Contains(name, ".") })
	return onMethods && r.has(func(edit Edit) bool {
		switch edit.(type) {
		case Unwritten, Unstored:
			return true
		}
		return edit == Blank
	})
}

// IsReplaced reports whether a function of the standard library is known by a rule that sets its source aside, or says more.
func (f Function) IsReplaced() bool {
	receiver, method, isMethod := strings.Cut(strings.TrimLeft(f.Name, "(*"), ").")
	receiver, _, _ = strings.Cut(receiver, "[")
	dot := strings.LastIndexByte(receiver, '.')
	name := receiver[dot+1:]
	if isMethod {
		name += "." + method
	}
	return f.Primitive != 0 || f.traits != 0 || slices.ContainsFunc(RulesFor(receiver[:max(dot, 0)]), func(r Rule) bool {
		return r.MatchesName(name) && r.has(func(edit Edit) bool {
			switch edit.(type) {
			case Observed, Callback, Keeps:
				return true
			}
			return edit == Blank || edit == Quiet
		})
	})
}

// has reports whether one of a rule's edits, at any depth, is sought.
func (r Rule) has(sought func(Edit) bool) bool {
	return slices.ContainsFunc(r.Edits, func(edit Edit) bool {
		if all, ok := edit.(All); ok {
			return Rule{Edits: all}.has(sought)
		}
		return sought(edit)
	})
}

// LoadsCode reports whether a program that imports a package may run code that was not linked into it.
func LoadsCode(path string) bool { return path == "plugin" }

// MakesValues reports whether code that imports a package may make values of types that it does not name.
// Beside reflect, those are the packages that hand what they find by reflection to their caller's code.
func MakesValues(path string) bool {
	return slices.Contains([]string{"reflect", "text/template", "html/template", "net/rpc", "testing/quick"}, path)
}
