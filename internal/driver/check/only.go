package check

import (
	"maps"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// FindFunc returns the contract of the package's function that a user calls by this name, or nil.
// The name is Run or Type.Method, perhaps after the package's name, or else the full name that the report prints.
func FindFunc(pkg *spec.Package, name string) *spec.Contract {
	local := LocalName(pkg, name)
	for _, wanted := range []string{local, strings.TrimPrefix(local, pkg.Name+".")} { // a type may have the package's name
		for _, full := range slices.Sorted(maps.Keys(pkg.Contracts)) {
			if LocalName(pkg, full) == wanted {
				return pkg.Contracts[full]
			}
		}
	}
	return nil
}

// LocalName turns the full name of a function of the package into Run or Type.Method.
func LocalName(pkg *spec.Package, full string) string {
	receiver, method, isMethod := strings.Cut(strings.TrimLeft(full, "(*"), ").")
	name, _, _ := strings.Cut(strings.TrimPrefix(receiver, pkg.Path+"."), "[")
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
