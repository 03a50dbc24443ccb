package unverified

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// In a package of helpers, only what an initializer reaches is known to run with no token. An escape in any other
// function is no finding there. It is one where unverified code reaches that function, and is found through its summary.

// LeftToImporters returns the functions of a package of helpers that need a token, and that an importer can reach.
// Their directives are checked where a proof executes them.
func LeftToImporters(p *program.Program) map[*ssa.Function]bool {
	left := map[*ssa.Function]bool{}
	if !p.HasOnlyHelpers(p.Pkg.Path(), p.Pkg) {
		return left
	}
	for _, fn := range p.Funcs {
		if object := gossa.Declared(fn); object != nil && object.Exported() {
			p.EachReached(fn, true, func(callee *ssa.Function, contract *spec.Contract, _ []ssa.Instruction) bool {
				if callee != nil && contract == nil {
					id := effects.IDOf(callee)
					left[p.OwnFunc(id)] = p.Ghosts[string(id)] != nil || p.ChainToOp(id) != nil
				}
				return false
			})
		}
	}
	return left
}

// leavesEscapes reports whether a function's own package has left what escapes in it to the importers.
// One that sees no specification knows of no operation, and what it does with its files and connections is its own affair.
func (p *checker) leavesEscapes(id effects.ID) bool {
	path := id.Package()
	if _, known := p.defers[path]; !known {
		hasSpec := func(below string) bool { return p.World[below] != nil && below != library.OperationsPath }
		p.defers[path] = p.HasOnlyHelpers(path, p.Pkg) && (path == p.Pkg.Path() || p.Linker == nil || slices.ContainsFunc(p.Linker.Below(path), hasSpec))
	}
	return p.defers[path] && !p.searched[id]
}

// escapesLeftBy returns the code that a helper lets out of sight, in its results, in memory or through an entry.
func (p *checker) escapesLeftBy(id effects.ID) []effects.Call {
	summary := p.Effects.Lookup(id)
	if summary == nil || !p.leavesEscapes(id) {
		return nil
	}
	made := slices.DeleteFunc(madeBy(summary), func(call effects.Call) bool { return p.Hooks.Held[call.Callee] })
	return slices.DeleteFunc(slices.Concat(summary.Calls, made), func(call effects.Call) bool {
		if call.Kind != effects.Escaped && call.Kind != effects.Contracted || call.Callee == "" || call.Invoke || p.Effects.Std(call.Callee) {
			return true
		}
		isMethod := catalog.MethodName(call.Callee) != ""
		return isMethod && !summary.IsSaturated() && p.isBoundByInterface(call.Callee) || p.onlyProofsTake(summary, call)
	})
}

// ghostStepOf returns a stand-in contract for a helper that takes a ghost step or reads the state, or else nil.
func (p *checker) ghostStepOf(id effects.ID) *spec.Contract {
	ops := p.Ghosts[string(id)]
	if ops == nil || !p.leavesEscapes(id) {
		return nil
	}
	contract := &spec.Contract{Func: string(id)}
	if len(ops) > 0 {
		contract.Performs = &spec.Performs{Op: ops[0]}
	}
	return contract
}
