package summaries

import (
	"cmp"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// remedies returns the ways to mend a call that does I/O, in the function id or in the unknown code that a value of type holder has.
func (a *Application) remedies(id effects.ID, holder types.Type) []finding.Note {
	return slices.Concat(a.loudLoggerNotes(), a.PackNotes(a.calleesOf(id)...), []finding.Note{a.unlistedRemedy()}, a.quietNotes(id, holder), a.observeNotes())
}

func (a *Application) observeNotes() []finding.Note {
	if a.Observes() || len(a.Root.Contract.Roles) == 0 {
		return nil
	}
	return []finding.Note{{Text: `if the rule is about its operations alone, give ` + a.NameIn(a.Root.Name) + ` the directive "observe operations"`}}
}

func (a *Application) quietNotes(id effects.ID, holder types.Type) []finding.Note {
	if name := a.quietName(id, holder); name != "" {
		return []finding.Note{{Text: "if it only logs or measures, write this line in a /*igloo block: quiet " + name}}
	}
	return nil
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
func (a *Application) quietName(id effects.ID, holder types.Type) string {
	callsUnknown := id == ""
	id = cmp.Or(id, a.namedCallee())
	for fr, user := a.fr, a.UserFrame(a.fr); fr != user; fr = fr.Caller { // the user declares what the user calls
		if a.IsForeign(fr) {
			id = effects.IDOf(fr.Fn)
		}
	}
	name := catalog.DeclaredBy(id)
	switch {
	case id == "" && a.c.Common != nil:
		name = cmp.Or(gossa.FieldReadBy(a.c.Common.Value), declarationOf(a.c.Common.Value.Type()))
	case callsUnknown && a.Effects.IsOpaque(name.Package) && (a.Effects.Lookup(id) != nil || a.assumedCallee() != ""): // what it calls is not its own
		name = declarationOf(holder)
	case a.IsDeclaredQuiet(id) || name.Package == a.Pkg.Path() && a.Effects.Lookup(id) != nil:
		return ""
	case name.Type != "":
		name.Member = ""
	}
	if name.Package != a.Pkg.Path() && name.Type != "" && !token.IsExported(name.Type) { // which no declaration here can name
		name.Type, name.Member = "", ""
	}
	if name.Package == "" || a.IsStandard(name.Package) {
		return ""
	}
	return a.declaredName(name)
}

// declaredName spells a declaration as an annotation of this package would.
func (a *Application) declaredName(name spec.Quiet) string {
	if name.Package == a.Pkg.Path() {
		return name.Name()[len(name.Package)+1:]
	}
	name.Package = printer.PackageName(name.Package)
	return name.Name()
}

// declarationOf returns the declaration that would name a type, or the zero one.
func declarationOf(t types.Type) spec.Quiet {
	if named, ok := types.Unalias(t).(*types.Named); ok && named.Obj().Pkg() != nil {
		return spec.Quiet{Package: named.Obj().Pkg().Path(), Type: named.Obj().Name()}
	}
	return spec.Quiet{}
}
