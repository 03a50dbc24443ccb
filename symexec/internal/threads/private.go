package threads

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// A contract's callers vouch for the memory that the callee's package can name, and an entry's callers for the user's
// own. Nobody vouches for the rest: a library's goroutine may write its unexported fields at any time, under a lock
// that the proof knows nothing of. So where such a package is executed, each use of such a field finds it changed.

// ExposePrivate makes each read of a field, and of what it reaches, unknown, if it is private to another package and the run was handed it.
func (x *Threads) ExposePrivate(fr *exec.Frame, st *exec.State, record types.Type, index int, held func() memory.Operand) {
	if x.IsForeign(fr) {
		x.ExposeLibraryField(st, record, index, held)
	}
}

// ExposeLibraryField is ExposePrivate for a library's own code, or a model that stands for it.
func (x *Threads) ExposeLibraryField(st *exec.State, record types.Type, index int, held func() memory.Operand) {
	field := memory.Fields(record)[index]
	if field.Exported() || slices.ContainsFunc(x.LockDecls, func(decl *spec.Lock) bool {
		return isLockOf(decl, record) && (decl.Field == field.Name() || slices.Contains(decl.Fields, field.Name()))
	}) {
		return
	}
	path := field.Pkg().Path()
	isOurs := x.IsNearby(path) || x.IsStandard(path) // the standard packages that are executed start no goroutine
	if isOurs && path == effects.ID(x.Root.Name).Package() {
		return
	}
	inArguments := !isOurs || !x.Root.Contract.Entry
	inHanded := inArguments || x.plan.sharesLocks.IsSet()
	if !inHanded {
		return
	}
	for _, area := range st.Heap.Explore(memory.View{}, held()).Areas {
		if area.Region == memory.Args && inArguments || area.Region == x.M.Borrowed || x.Plan.Regions.IsStandIn(area.Region) {
			st.Heap.Expose([]memory.Area{area})
		}
	}
}

// ExposePrivateRecord is ExposePrivate for a struct that is read as a whole, by the package that can take its locks.
func (x *Threads) ExposePrivateRecord(fr *exec.Frame, st *exec.State, pointer *term.Term, record types.Type) {
	if !x.IsForeign(fr) {
		return
	}
	for i, field := range memory.Fields(record) {
		address := x.M.FieldAddress(pointer, record, i)
		if field.Pkg() == gossa.PackageOf(fr.Fn) {
			x.ExposePrivate(fr, st, record, i, func() memory.Operand { return x.M.OperandOf(address, types.NewPointer(field.Type())) })
		}
		x.ExposePrivateRecord(fr, st, address, field.Type())
	}
}
