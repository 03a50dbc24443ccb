package packs

import "github.com/iglooverify/iglooverify/internal/library"

const zerologPath, zerologGlobal = "github.com/rs/zerolog", "github.com/rs/zerolog/log"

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
		on(zerologPath, "Event.Msg* Event.Send Logger.Print* Logger.Write SlogHandler.Handle", library.Quiet),
		on(zerologGlobal, "Print*", library.Quiet),
	},
}
