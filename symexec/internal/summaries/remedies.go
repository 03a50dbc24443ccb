package summaries

import (
	"cmp"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// remedies returns the ways to mend a call that does I/O, in the function id if that is known.
func (a *Application) remedies(id effects.ID) []finding.Note {
	notes := slices.Concat(a.loudLoggerNotes(), a.PackNotes(a.calleesOf(id)...), []finding.Note{a.unlistedRemedy()})
	if name := a.quietName(id); name != "" {
		notes = append(notes, finding.Note{Text: "if it only logs or measures, write this line in a /*igloo block: quiet " + name})
	}
	return notes
}

// calleesOf returns the function that the call names, and those on the way from id to its I/O.
func (a *Application) calleesOf(id effects.ID) []effects.ID {
	ids := []effects.ID{a.namedCallee(), id}
	for _, call := range a.ChainToIO(id) {
		ids = append(ids, call.Callee)
	}
	return ids
}

// namedCallee returns the function or the interface's method that the call names, or "".
func (a *Application) namedCallee() effects.ID {
	if common := a.c.Common; common != nil && common.IsInvoke() {
		return effects.FuncID(common.Method)
	} else if common != nil {
		if fn, isStatic := common.Value.(*ssa.Function); isStatic {
			return effects.IDOf(fn)
		}
	}
	return ""
}

// quietName returns what to declare quiet for a call, or "" where that would hardly be right, as for the standard library.
func (a *Application) quietName(id effects.ID) string {
	id = cmp.Or(id, a.namedCallee())
	for fr, user := a.fr, a.UserFrame(a.fr); fr != user; fr = fr.Caller { // the user declares what the user calls
		if a.IsForeign(fr) {
			id = effects.IDOf(fr.Fn)
		}
	}
	name := catalog.DeclaredBy(id)
	switch {
	case id == "" && a.c.Common != nil:
		name = gossa.FieldReadBy(a.c.Common.Value)
	case a.IsDeclaredQuiet(id) || name.Package == a.Pkg.Path() && a.Effects.Lookup(id) != nil:
		return ""
	case name.Type != "":
		name.Member = ""
	}
	if name.Package == "" || a.IsStandard(name.Package) {
		return ""
	}
	if name.Package == a.Pkg.Path() {
		return name.Name()[len(name.Package)+1:]
	}
	name.Package = printer.PackageName(name.Package)
	return name.Name()
}
