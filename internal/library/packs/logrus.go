package packs

import "github.com/iglooverify/iglooverify/internal/library"

const logrusPath = "github.com/sirupsen/logrus"

const logrusLevels = "Log* Trace* Debug* Print* Info* Warn* Error* Panic* Fatal* Exit"

var logrus = Pack{
	Name:    "logrus",
	Tested:  []Release{{logrusPath, "v1.10.2"}},
	Opaque:  []string{logrusPath},
	Formats: printing,
	Assumed: []library.Rule{on(logrusPath, "?*Logger.*")},
	Logs:    true,
	Binds:   "WithField WithFields WithError",
	Message: "Data Message Time Caller buf off lastRead", // the last three are of Entry.Buffer
	Rules: []library.Rule{
		// A logger's writer and hooks stand in exported fields, so its methods call those that are known.
		on(logrusPath, "Logger.* Entry.* NewEntry LevelHooks.Fire", library.Harmless(0)),
		on(logrusPath, "*.Format *.Fire", library.Harmless(library.Last)),
		on(logrusPath, "Logger.* Entry.*", reads),
		on(logrusPath, methodsOf("Logger Entry", "With* Set* Get* Is* Has* Dup AddHook ReplaceHooks"), library.NoReceiverCalls),
		on(logrusPath, "Logger.Set*", library.Sets(0), library.StoresIn(0, library.Every)),
		on(logrusPath, "Logger.AddHook Logger.ReplaceHooks LevelHooks.Add", library.Overwrites(0), library.StoresIn(0, 1)),
		on(logrusPath, "*.Format *.Fire Entry.Bytes Entry.String", library.Overwrites(library.Last)),
		on(logrusPath, "*.Format", library.Unwritten(0), library.Unstored(1), borrows),

		// ExitFunc decides what Fatal does, and the level what Panic does, so they may also return.
		on(logrusPath, logrusLevels+methodsOf("*Logger Entry", logrusLevels), library.Quiet, borrows),
		on(logrusPath, "Exit Fatal* *.Fatal* *.Exit", library.MayEndGoroutine),
		on(logrusPath, "Exit", library.Exits),
		on(logrusPath, "Entry.Bytes Entry.String", library.Quiet), // they run the formatter
		on(logrusPath, "*.Writer *.WriterLevel", library.Quiet, library.Holds(0)),
	},
}
