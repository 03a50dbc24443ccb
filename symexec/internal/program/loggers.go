package program

import (
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// QuietLoggers words the assumption under which a logger whose writer is unknown may be used.
const QuietLoggers = "a logger whose writer is unknown does no more than log"

// LoudLogger returns a place where the user's code, in this package or below it, may make a logger over a connection or a file.
func (p *Program) LoudLogger() (at source.Span, found bool) {
	for _, path := range append([]string{p.Pkg.Path()}, p.Linker.Paths()...) {
		if p.IsStandard(path) || !p.InModule(path) && p.World[path] == nil {
			continue
		}
		if places := p.Effects.LoudLoggers(path); len(places) > 0 {
			return places[0], true
		}
	}
	// The writer that a proof is given may be the stream that it is about.
	for _, name := range slices.Sorted(maps.Keys(p.Contracts)) {
		if contract := p.Contracts[name]; !contract.Trusted && p.Effects.LogsToParameter(effects.ID(name)) {
			return contract.Span, true
		}
	}
	return source.Span{}, false
}
