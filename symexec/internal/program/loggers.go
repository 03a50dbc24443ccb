package program

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/library/packs"
)

// QuietLoggers words the assumption under which a logger whose writer is unknown may be used.
// The library is the name of a pack, or "" for the standard one.
func QuietLoggers(library string) string {
	if library == "" {
		return "a logger whose writer is unknown does no more than log"
	}
	return "the unknown code behind " + library + " does no more than log or measure"
}

// Loggers says what the user's code, in this package or below it, has given to the loggers of one library.
type Loggers struct {
	Loud    bool        // something that may do I/O, such as a connection or a file
	At      source.Span // where it does
	In      string      // in which package, if it is known
	Writes  bool        // something that writes memory, such as a buffer or a hook that counts
	Meddles bool        // a hook that writes more than the message, through what it is handed
}

func (l Loggers) with(other Loggers) Loggers {
	if !l.Loud {
		l.Loud, l.At, l.In = other.Loud, other.At, other.In
	}
	l.Writes, l.Meddles = l.Writes || other.Writes, l.Meddles || other.Meddles
	return l
}

// LoggersOf returns that for a library. It is not cached, so that each proof is seen to read those summaries.
func (p *Program) LoggersOf(library string) Loggers {
	seen := map[string]bool{}
	found := p.installedIn(library, seen)
	if library != "" {
		return found
	}
	// The other libraries hand out standard loggers that write to their own.
	for _, pack := range p.Effects.QuietPacks() {
		if pack.Logs && !p.VouchesFor(pack) {
			found = found.with(p.installedIn(pack.Name, seen))
		}
	}
	return found
}

// installedIn includes what is installed in the libraries that this code logs through, unless they have been seen.
func (p *Program) installedIn(library string, seen map[string]bool) (found Loggers) {
	if seen[library] {
		return found
	}
	seen[library] = true
	for _, path := range append([]string{p.Pkg.Path()}, p.Linker.Paths()...) {
		if p.IsStandard(path) || !p.InModule(path) && p.World[path] == nil {
			continue
		}
		for _, installed := range p.Effects.Installations(path, library) {
			if installed.Formats && !p.InModule(installed.Code.Package()) {
				continue
			}
			loud, writes := p.effectsOfInstalled(installed.Code)
			if loud {
				return Loggers{Loud: true, At: installed.Span, In: path, Writes: true}
			}
			meddles := !installed.Formats && p.meddles(installed.Code, library)
			found = found.with(Loggers{Writes: writes || meddles, Meddles: meddles})
			for _, pack := range p.QuietPacks {
				if p.leadsTo(installed.Code, pack) {
					found = found.with(p.installedIn(pack.Name, seen))
				}
			}
		}
	}
	// The writer that a proof is given may be the stream that it is about.
	var logging []string
	for name, contract := range p.Contracts {
		if !contract.Trusted && p.Effects.LogsToParameter(effects.ID(name), library) {
			logging = append(logging, name)
		}
	}
	if len(logging) > 0 {
		return Loggers{Loud: true, At: p.Contracts[slices.Min(logging)].Span, Writes: true}
	}
	return found
}

// leadsTo reports whether installed code may run what is installed in the library of a pack.
func (p *Program) leadsTo(id effects.ID, pack *packs.Pack) bool {
	if p.VouchesFor(pack) || p.IsDeclaredQuiet(id) {
		return false
	}
	isPipe := library.Lookup(id).Has(library.FeedsPipe) // a logger may be at its other end
	return isPipe && pack.Logs || pack.IsOpaque(id.Package()) || p.MayLog(id, pack.Name, false)
}

// meddles reports whether a hook may write more than the message, through what the library of a pack hands it.
func (p *Program) meddles(id effects.ID, library string) bool {
	i := slices.IndexFunc(p.QuietPacks, func(pack *packs.Pack) bool { return pack.Name == library })
	if i < 0 || p.IsDeclaredQuiet(id) {
		return false
	}
	summary, message := p.Effects.Lookup(id), strings.Fields(p.QuietPacks[i].Message)
	if !summary.Writes.All && !slices.ContainsFunc(summary.Writes.Fields, func(field string) bool { return !slices.Contains(message, field) }) {
		return false
	}
	handed := summary.Params[:len(summary.Params)-summary.Captured]
	if id[0] == '(' && !strings.Contains(string(id), "$") {
		handed = handed[1:]
	}
	return slices.ContainsFunc(handed, func(param effects.Param) bool { return param.Written && !param.Shallow })
}

// effectsOfInstalled reports whether a hook or a writer's method may do I/O, and whether it writes more than it is handed.
func (p *Program) effectsOfInstalled(id effects.ID) (loud, writes bool) {
	summary := p.Effects.Lookup(id)
	if p.IsDeclaredQuiet(id) {
		return false, false
	}
	if summary == nil || p.ChainToIO(id) != nil || p.ChainToOp(id) != nil || p.Contracts[string(id)] != nil && p.Contracts[string(id)].Performs != nil {
		return true, true
	}
	for i, param := range summary.Params {
		if isItsOwn := i == 0 && id[0] == '(' || i >= len(summary.Params)-summary.Captured; isItsOwn {
			loud = loud || slices.ContainsFunc(param.Callback, func(c effects.Callback) bool { return !c.Benign() })
			writes = writes || param.Written || param.Kept && !param.OnlyRead
		}
	}
	return loud, writes || summary.WritesGlobals
}

// QuietRemedy gives the line by which the user vouches for the writers and hooks of a pack's loggers.
func QuietRemedy(pack *packs.Pack) finding.Note {
	return finding.Note{Text: "if that only logs or measures, write this line in a /*igloo block: quiet " + printer.PackageName(pack.Path())}
}
