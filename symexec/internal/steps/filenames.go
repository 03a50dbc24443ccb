package steps

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// Two names that come from parameters or from filepath.Join can seldom be shown to differ. So under SyncBeforeRename, a
// name that is shown to be that of one written file is assumed not to be that of another. No guard can say "shown".

// A writtenFile is the name of a file that some step has written, and the paths on which it did.
type writtenFile struct{ name, when *term.Term }

func (x *Steps) tracksFiles(st *exec.State, op *Operation) bool {
	return slices.ContainsFunc(op.holders, func(i int) bool { return st.Components[i].Decl.Name == library.SyncBeforeRename })
}

// noteWrittenFile follows an operation that may write a file.
func (x *Steps) noteWrittenFile(st *exec.State, op *Operation) {
	if at, name := library.WrittenFile(op.name); name != nil && x.tracksFiles(st, op) {
		x.written = append(x.written, writtenFile{x.Logic.Eval(name, logic.Env{}.Bind(library.WrittenOutput, op.outputs[at])), st.Path.Cond})
	}
}

// namesApart returns what may be assumed of the name that an operation renames.
func (x *Steps) namesApart(fr *exec.Frame, st *exec.State, op *Operation) *term.Term {
	b := x.B
	if op.name != library.FileRename || len(x.written) < 2 || !x.tracksFiles(st, op) || !x.MayAssume() {
		return b.True
	}
	holds := func(claim *term.Term) bool { return x.Checker().Holds(x.Ledger.Here(st.Path.Cond), claim) }
	from, apart := op.outputs[0], b.True
	var same, others []*term.Term
	for _, file := range x.written {
		switch {
		case holds(b.Not(file.when)):
		case holds(b.Implies(file.when, b.Eq(from, file.name))):
			same = append(same, file.name)
		default:
			others = append(others, file.name)
		}
	}
	for _, name := range others {
		if len(same) > 0 && !mayChoose(name, append(same, from)) {
			apart = b.And(apart, b.Not(b.Eq(from, name)))
		}
	}
	if apart == b.True || holds(apart) || holds(b.Not(apart)) {
		return b.True
	}
	x.RestOn(fr, "the name of one written file is not also that of another")
	return apart
}

// mayChoose reports whether a name is one of some others on some paths.
func mayChoose(name *term.Term, others []*term.Term) bool {
	return slices.Contains(others, name) || name.Op == term.OpIte && (mayChoose(name.Args[1], others) || mayChoose(name.Args[2], others))
}
