package effects

import (
	"slices"
	"strings"
)

var (
	// Packages whose variables hold code that does I/O, like http.DefaultTransport.
	ioPackages = strings.Fields(`net net/http/... net/rpc/... net/smtp os/... syscall/... internal/poll internal/syscall/...
		database/sql/... log/syslog plugin`)

	// Packages whose functions without a body enter the kernel.
	systemPackages = strings.Fields(`syscall/... internal/syscall/... crypto/x509/internal/macos vendor/golang.org/x/sys/...`)

	// Packages whose source says little of what they do. Rules alone describe them.
	tableOnly = strings.Fields(`runtime internal/runtime/... reflect internal/reflectlite internal/abi sync/atomic internal/sync
		internal/race internal/msan internal/asan internal/godebug internal/cpu unique weak`)
)

func isIOPackage(path string) bool { return matchesPackage(ioPackages, path) }
func isSystemPackage(path string) bool {
	return matchesPackage(systemPackages, path) && !strings.HasSuffix(path, "/cpu")
}
func isTableOnly(path string) bool { return matchesPackage(tableOnly, path) }

func stdRules() []rule {
	return slices.Concat(contractRules(), runtimeRules(), reflectRules(), syncRules(), textRules(), loggingRules(),
		encodingRules(), computingRules(), systemRules(), operationRules(), registryRules())
}

// contractRules state what the documentation of io.Reader and io.Writer promises.
func contractRules() []rule {
	return []rule{
		on("...", "*.Write *.WriteAt *.WriteTo* *.WriteMsg* WriteFile *.WriteFile", onlyReads(byteSlices)),
		on("...", "*.Read *.ReadAt *.ReadFrom* *.ReadMsg*", borrows(byteSlices)),
	}
}

// registryRules count the installing of code in the standard library's variables as a call of it.
// The functions that call it later are taken to do no I/O. Any FlagSet may be flag.CommandLine.
func registryRules() []rule {
	return []rule{
		on("flag", "Func BoolFunc FlagSet.Func FlagSet.BoolFunc", calls(last, "func")),
		on("flag", "Var", calls(0, "Set")),
		on("flag", "FlagSet.Var", calls(1, "Set")),
		on("flag", "FlagSet.SetOutput", calls(1, "Write")),
		on("crypto image archive/zip", "Register*", calls(every, "func")),
	}
}
