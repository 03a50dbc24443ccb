package library

// streamRules state what the documentation of io.Reader and io.Writer promises.
func streamRules() []Rule {
	return []Rule{
		on("...", "*.Write *.WriteAt *.WriteTo* *.WriteMsg* WriteFile *.WriteFile", OnlyReads(ByteSlices)),
		on("...", "*.Read *.ReadAt *.ReadFrom* *.ReadMsg*", Borrows(ByteSlices)),
	}
}

// installationRules count the installing of code in the standard library's variables as a call of it.
// The functions that call it later are taken to do no I/O. Any FlagSet may be flag.CommandLine.
func installationRules() []Rule {
	return []Rule{
		on("flag", "Func BoolFunc FlagSet.Func FlagSet.BoolFunc", Calls(Last, "func")),
		on("flag", "Var", Calls(0, "Set")),
		on("flag", "FlagSet.Var", Calls(1, "Set")),
		on("flag", "FlagSet.SetOutput", Calls(1, "Write")),
		on("crypto image archive/zip", "Register*", Calls(Every, "func")),
	}
}
