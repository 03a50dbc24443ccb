package program

import (
	"go/types"
	"maps"
	"slices"
	"sync"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/gocode/link"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
)

// A linking is what a package's programs share: the first one, and the one with the most bodies so far.
type linking struct {
	base     *Program
	world    spec.World // as the driver gave it
	assigned func() map[link.Assignment]bool
	views    sync.Map // catalog.View to func() viewed

	mu       sync.Mutex
	latest   *Program
	expected []effects.ID // functions whose proofs are yet to come
}

// Missing is the panic value by which a run asks for the bodies of more packages. It is made again in a program that has them.
type Missing struct{ Paths []string }

// Need ends the run with Missing, unless all of some packages are linked.
func (p *Program) Need(paths ...string) {
	if !p.hasAll(paths) {
		panic(Missing{paths})
	}
}

func (p *Program) hasAll(paths []string) bool {
	return !slices.ContainsFunc(paths, func(path string) bool { return p.units[path] == nil })
}

// Expect names the functions that are about to be proved. Linking is dear, so the first that needs the user's other
// packages gets all that any of them may need.
func (p *Program) Expect(functions []effects.ID) {
	p.linking.mu.Lock()
	defer p.linking.mu.Unlock()
	p.linking.expected = functions
}

// With returns a program that has the bodies of some packages, and of all that p has. It may have more, so what a
// run executes must never depend on what is linked. Its types and functions are not those of p: see Translate.
func (p *Program) With(paths []string) (*Program, error) {
	l := p.linking
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.latest.hasAll(paths) {
		return l.latest.For(p.View).Recording(p.reads), nil
	}
	if slices.ContainsFunc(paths, p.InModule) {
		paths, l.expected = append(slices.Clip(paths), l.base.modulePackagesBelow(l.expected)...), nil
	}
	packages, err := p.Linker.Link(slices.AppendSeq(slices.Clip(paths), maps.Keys(l.latest.units)))
	if err != nil {
		return nil, err
	}
	linked := build(l.base.Source, l.base.Options, l.base.Catalog, packages)
	linked.linking, linked.MadeCode = l, l.base.MadeCode
	linked.NamedTypes = sync.OnceValue(func() (all []types.Type) {
		for _, t := range l.base.NamedTypes() {
			if translated := linked.Translate(t); translated != nil {
				all = append(all, translated)
			}
		}
		return all
	})
	l.latest = linked
	return linked.For(p.View).Recording(p.reads), nil
}

// VariableNamed returns a package variable, or nil. Export data has only those parts of an indirect import that the
// direct ones mention, so it may need the variable's package.
func (p *Program) VariableNamed(name spec.Name) (variable *types.Var) {
	path := name.Package()
	if pkg := logic.FindPackage(p.Pkg, path); pkg != nil {
		variable, _ = pkg.Scope().Lookup(name.Short()).(*types.Var)
	}
	if variable == nil && p.CanRead(path) {
		p.Need(path)
		variable, _ = p.units[path].Types.Scope().Lookup(name.Short()).(*types.Var)
	}
	return variable
}

// Translate returns the type of this program that stands for one of an earlier program, or nil if it cannot be found.
func (p *Program) Translate(t types.Type) types.Type { return link.Translate(t, p.packages) }

// InModule reports whether a package belongs to the module of the one under check.
func (p *Program) InModule(path string) bool { return p.SameModule(path, p.Pkg.Path()) }

// SameModule reports whether two packages belong to one module. The standard library is none.
func (p *Program) SameModule(first, second string) bool {
	return first == second || !p.IsStandard(first) && !p.IsStandard(second) && p.Linker != nil &&
		p.Linker.Manifest(first).Module == p.Linker.Manifest(second).Module
}

// IsStandard reports whether a package belongs to the standard library.
func (p *Program) IsStandard(path string) bool { return p.Effects.Std(effects.ID(path + ".init")) }

// HasSource reports whether a package's functions may be executed at all.
func (p *Program) HasSource(path string) bool {
	return len(p.Linker.Manifest(path).Files) > 0 && library.ShowsAllItsState(path, p.IsStandard(path))
}

// modulePackagesBelow returns the packages of the user's module that some functions lead to, short of any contract.
func (p *Program) modulePackagesBelow(functions []effects.ID) (paths []string) {
	seen := map[effects.ID]bool{}
	for work := slices.Clone(functions); len(work) > 0; work = work[1:] {
		for _, call := range p.CallsOf(work[0]) {
			path := call.Callee.Package()
			if seen[call.Callee] || p.Contracts[string(call.Callee)] != nil || !p.InModule(path) {
				continue
			}
			seen[call.Callee], work = true, append(work, call.Callee)
			if path != p.Pkg.Path() && !slices.Contains(paths, path) && p.CanRead(path) {
				paths = append(paths, path)
			}
		}
	}
	return paths
}

// CanRead is HasSource, and also reads the files to see that they are still there.
func (p *Program) CanRead(path string) bool {
	if !p.HasSource(path) {
		return false
	}
	_, err := p.Linker.Syntax(path)
	return err == nil
}

// Lower returns the program of a package below this one, as that package's own check saw it.
func (p *Program) Lower(path string, options Options) (*Program, error) {
	in := p.Source
	in.Linker, in.Module = p.Linker.For(path), p.Linker.Manifest(path).Module
	packages, err := in.Linker.Link(nil)
	if err != nil {
		return nil, err
	}
	in.Files, in.Pkg, in.Info = packages[0].Files, packages[0].Types, packages[0].Info
	world := maps.Clone(p.linking.world)
	maps.DeleteFunc(world, func(other string, _ *spec.Package) bool {
		return other != library.OperationsPath && !slices.Contains(in.Linker.Paths(), other)
	})
	return New(in, world, p.Effects.Only(in.Linker.Paths()), options), nil
}
