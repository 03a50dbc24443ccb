package summaries

import (
	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// remedies returns the ways to mend a call that does I/O, in the function id if that is known.
func (a *Application) remedies(id effects.ID) []finding.Note {
	notes := append(a.loudLoggerNotes(), a.unlistedRemedy())
	if name := a.quietName(id); name != "" {
		notes = append(notes, finding.Note{Text: "if it only logs or measures, write this line in a /*igloo block: quiet " + name})
	}
	return notes
}

// quietName returns what to declare quiet for a call, or "" where that would hardly be right, as for the standard library.
func (a *Application) quietName(id effects.ID) string {
	if common := a.c.Common; id == "" && common != nil && common.IsInvoke() {
		id = effects.FuncID(common.Method)
	} else if id == "" && common != nil {
		if fn, isStatic := common.Value.(*ssa.Function); isStatic {
			id = effects.IDOf(fn)
		}
	}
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
