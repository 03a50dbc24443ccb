package packs

import "github.com/iglooverify/iglooverify/internal/library"

const zapPath, zapCore = "go.uber.org/zap", "go.uber.org/zap/zapcore"

var zapLevels = methodsOf("Logger SugaredLogger", "Log* Debug* Info* Warn* Error* DPanic* Panic* Fatal* Sync")

var zap = Pack{
	Name:     "zap",
	Tested:   []Release{{zapPath, "v1.28.0"}},
	Opaque:   []string{zapPath, zapCore},
	Formats:  printing + " Errors MarshalLogObject MarshalLogArray",
	Optional: "Sync Level AppendTimeLayout",
	Assumed:  []library.Rule{on(zapCore, "Core.* *Encoder.* LevelEnabler.*")},
	Logs:     true,
	Outputs:  members(zapPath, "Open Config.Build Config.OutputPaths Config.ErrorOutputPaths"),
	Binds:    "WithLazy NewLazyWith",
	Rules: []library.Rule{
		// A hook decides what Fatal and Panic do, so they may also return.
		on(zapPath, zapLevels, library.Quiet, borrows),
		on(zapPath, methodsOf("Logger SugaredLogger", "Check Level With*"), library.Quiet), // they ask the core
		on(zapCore, "LevelOf NewIncreaseLevelCore", library.Quiet),
		on(zapPath, methodsOf("Logger SugaredLogger", "Log* DPanic* Panic* Fatal*"), library.MayEndGoroutine),
		on(zapCore, "CheckedEntry.Write CheckWriteAction.OnWrite", library.Quiet, borrows, library.MayEndGoroutine),
		on(zapCore, "CheckedEntry.* Core.Check CheckWriteAction.OnWrite", library.Harmless(library.Every)),
		on(zapCore, "Core.Check", library.Sets(2)),

		on(zapPath, "Any Array Error Inline NamedError Object Reflect Stringer", borrows),
		on(zapCore, "Field.* *Encoder.Add* *Encoder.Append* *Encoder.Encode*", borrows),
		on(zapCore, "MapObjectEncoder.*", library.Overwrites(0), library.Holds(library.Last)),

		on(zapPath, "Open Config.Build", library.Observed("opening the files that it is to log to")),
		on(zapPath, "Open", library.MakesUnknown),
		on(zapPath, "AtomicLevel.ServeHTTP", library.Observed("answering a request"), library.Overwrites(library.Every)),
		on(zapPath, "RedirectStdLog*", library.Quiet),
	},
}
