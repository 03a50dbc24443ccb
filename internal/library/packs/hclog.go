package packs

import "github.com/iglooverify/iglooverify/internal/library"

const hclogPath = "github.com/hashicorp/go-hclog"

var hclog = Pack{
	Name:     "hclog",
	Tested:   []Release{{hclogPath, "v1.6.3"}},
	Opaque:   []string{hclogPath},
	Formats:  printing,
	Optional: "LevelWrite Flush Fd SupportsColor",
	Assumed:  []library.Rule{on(hclogPath, "Logger.* InterceptLogger.* OutputResettable.*")},
	Logs:     true,
	Outputs:  members(hclogPath, "FromStandardLogger"),
	Binds:    "With WithContext",
	Rules: []library.Rule{
		on(hclogPath, methodsOf("*Logger", "Log Trace Debug Info Warn Error"), library.Quiet, borrows),
		on(hclogPath, "*.RegisterSink *.DeregisterSink", library.Overwrites(0)),
		on(hclogPath, "LeveledWriter.*Write", library.Quiet),
		on(hclogPath, "Fmt", borrows),
		on(hclogPath, "New NewInterceptLogger NewSinkAdapter FromStandardLogger *.ResetOutput*", library.Sets(library.Every)),
	},
}
