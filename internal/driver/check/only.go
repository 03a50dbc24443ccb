package check

import (
	"path"
	"strings"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// FindFunc returns the package's contract for the function that a user calls by this name, or nil.
// The name is Run or Type.Method, perhaps after its package's name, or else the full name that the report prints.
// The package's own function comes before one that it proves from outside, and a name that fits two of those fits none.
func FindFunc(pkg *spec.Package, name string) *spec.Contract {
	name = plainName(name)
	for _, wanted := range []string{name, pkg.Path + "." + name, pkg.Path + "." + strings.TrimPrefix(name, pkg.Name+".")} { // a type may have the package's name
		for _, contract := range pkg.AllContracts() {
			if plainName(contract.Func) == wanted {
				return contract
			}
		}
	}
	var found *spec.Contract
	for full, contract := range pkg.Contracts {
		home, plain := effects.ID(full).Package(), plainName(full)
		if home != pkg.Path && (plain == home+"."+name || strings.HasSuffix("/"+plain, "/"+name)) {
			if found != nil {
				return nil
			}
			found = contract
		}
	}
	return found
}

// LocalName turns a function's full name into Run or Type.Method, with its package's name first if that is another.
func LocalName(pkg *spec.Package, full string) string {
	if effects.ID(full).Package() != pkg.Path {
		return path.Base(plainName(full))
	}
	return strings.TrimPrefix(plainName(full), pkg.Path+".")
}

// plainName drops the star, the parentheses and the type parameters of a receiver.
func plainName(full string) string {
	receiver, method, isMethod := strings.Cut(strings.TrimLeft(full, "(*"), ").")
	name, _, _ := strings.Cut(receiver, "[")
	if isMethod {
		return name + "." + method
	}
	return name
}

// fullName resolves Options.Only. A name that the package does not have stays as it is, and so selects nothing.
func (d *Description) fullName(only string) string {
	if only != "" && d.spec != nil {
		if contract := FindFunc(d.spec, only); contract != nil {
			return contract.Func
		}
	}
	return only
}
