// Package library is the registry of all that the checker knows by hand of other people's code.
//
// The rest of the checker names no library. It asks here, by the name that types.Func.FullName gives, and finds:
//
//   - a Primitive, for a function that the executor carries out itself, such as Mutex.Lock;
//   - Traits, for one that differs in some small way from what its summary says;
//   - Rules, which amend the summaries that package effects computes for the standard library (see RulesFor);
//   - a model, which is Go source that is executed in the function's place (package stdmodel);
//   - a ready-made operation, which is an extern that comes with the tool (package stdmodel too).
//
// Each entry is a claim about code that we do not own, so each has a test that runs the real function.
package library

import (
	"go/types"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
)

// A Function is what is known of one function or method. For most it is the name alone.
type Function struct {
	Name      string
	Primitive Primitive
	traits    Trait
}

// Lookup returns what is known of a function.
func Lookup[S ~string](name S) Function {
	f, listed := functions[string(name)]
	if !listed {
		f = matchFamily(string(name))
	}
	f.Name = string(name)
	return f
}

// Has reports whether the function has a trait.
func (f Function) Has(trait Trait) bool { return f.traits&trait != 0 }

// Model returns the function's model for some type arguments, if it has one.
func (f Function) Model(typeArgs []types.Type) (stdmodel.Model, bool) {
	return stdmodel.Lookup(f.Name, typeArgs)
}

// ReadyMade returns the extern that comes with the tool for the function, or nil.
func (f Function) ReadyMade() *spec.Contract { return stdmodel.Spec().Externs[f.Name] }

// matchFamily returns the entry of a function that is known by how its name starts and ends.
func matchFamily(name string) Function {
	for _, family := range families {
		if strings.HasPrefix(name, family.prefix) && strings.HasSuffix(name, family.suffix) {
			return family.Function
		}
	}
	return Function{}
}

// OperationsPath is the import path under which the ready-made operations are declared.
const OperationsPath = stdmodel.Path

// Operations returns the ready-made operations, with their externs.
func Operations() *spec.Package { return stdmodel.Spec() }
