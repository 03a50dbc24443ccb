package library

import (
	"go/types"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
)

// TakesOptions reports whether the functions of a ready-made operation may be given a tls.Config.
func TakesOptions(op spec.Name) bool {
	return op == HTTPRequest || op == stdmodel.Path+".Dial" || op == stdmodel.Path+".Listen"
}

// StreamsInOptions returns the fields of a tls.Config that hold a stream of the caller's, each with the method that a handshake calls.
func StreamsInOptions() [][2]string {
	return [][2]string{{"KeyLogWriter", WriteMethod}, {"Rand", ReadMethod}}
}

// IsFilledByBody reports whether a field holds the trailer of a request or a response, which reading or closing its body fills.
func IsFilledByBody(field *types.Var) bool {
	return field.Name() == ResponseTrailer && field.Pkg() != nil && field.Pkg().Path() == "net/http"
}

// StartsLater reports whether functions of a name, or their instances, run the function that they are given in another goroutine.
func StartsLater(name string) bool {
	name, _, _ = strings.Cut(name, "[")
	return Lists("Go AfterFunc SetFinalizer AddCleanup", name)
}

// IsHeader reports whether t is the map of an HTTP message's header.
func IsHeader(t types.Type) bool { return types.Unalias(t).String() == "net/http.Header" }

// PlainMethodBehind returns the method of a stream that a function of a file or a connection stands for, or "".
func PlainMethodBehind(name string) string {
	switch name {
	case "(*os.File).ReadFrom", "(*net.TCPConn).ReadFrom":
		return WriteMethod
	case "(*net.TCPConn).WriteTo":
		return ReadMethod
	}
	return ""
}
