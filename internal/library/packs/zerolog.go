package packs

import "github.com/iglooverify/iglooverify/internal/library"

const zerologPath, zerologGlobal = "github.com/rs/zerolog", "github.com/rs/zerolog/log"

const zerologLevels = "Trace Debug Info Warn Err Error Fatal Panic WithLevel Log Print*"

var zerolog = Pack{
	Name:     "zerolog",
	Tested:   []Release{{zerologPath, "v1.35.1"}},
	Opaque:   []string{zerologPath, zerologGlobal},
	Formats:  printing + " MarshalZerologObject MarshalZerologArray LogValue",
	Optional: "WriteLevel Close",
	Logs:     true,
	Rules: []library.Rule{
		// Values are encoded at once, and an event is sent by the call that ends it.
		on(zerologPath, "Event.* Context.* Array.* Logger.Print* Logger.Err Logger.UpdateContext", borrows),
		on(zerologGlobal, "Print* Err", borrows),

		// A sampler runs when an event starts, and the package's variables say how to encode an error, a time or a level.
		on(zerologPath, "Event.* Context.* Array.* SlogHandler.* ConsoleWriter.Write BurstSampler.Sample Level.*Text ParseLevel"+
			methodsOf("Logger", "Write "+zerologLevels), library.Quiet),
		on(zerologGlobal, zerologLevels, library.Quiet),
	},
}
