package library

import (
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// I/O has the kind of the first function of the standard library on its way that is listed here.

// A kindRule lists functions of some packages, as a Rule does.
type kindRule struct {
	Rule
	kinds spec.Kinds
}

// kindRules has the first match decide.
var kindRules = []kindRule{
	{on("net crypto/tls", "Dial* Dialer.Dial*"), spec.DialIO},
	{on("net crypto/tls", "Listen Listen[A-Z]* ListenConfig.Listen* *.Accept*"), spec.ListenIO},
	{on("net", "Lookup* Resolve* Resolver.*"), spec.LookupIO},
	{on("net crypto/tls", "conn.* *Conn.* Buffers.*"), spec.StreamIO},
	{on("net/http", "Get Head Post PostForm Client.* Transport.* RoundTripper.* ClientConn.*"), spec.HTTPIO},
	{on("net/http/httputil", "ReverseProxy.ServeHTTP"), spec.HTTPIO | spec.StreamIO},
	{on("net/http", "Serve ServeTLS ListenAndServe* Server.*"), spec.ListenIO | spec.StreamIO},
	{on("net/http", "ResponseWriter.* Flusher.* Hijacker.* Pusher.* ResponseController.*"), spec.StreamIO},
	{on("net/http", "FileSystem.* File.*"), spec.FileIO},
	{on("io", "*er.*"), spec.StreamIO},
	{on("database/sql/...", "**"), spec.SQLIO},
	{on("os", "StartProcess FindProcess Process.*"), spec.ProcessIO},
	{on("os/exec plugin syscall", "**"), spec.ProcessIO},
	{on("runtime", "cgocall"), spec.ProcessIO},
	{on("os io/fs path/filepath", "**"), spec.FileIO},
	{on("fmt", "Scan*"), spec.FileIO},
}

// Kinds returns the kinds of the I/O that starts at a function or an interface's method, or none if it is not listed.
func (f Function) Kinds() spec.Kinds {
	path, name := splitName(f.Name)
	for _, rule := range kindRules {
		if rule.MatchesPackage(path) && rule.MatchesName(name) {
			return rule.kinds
		}
	}
	return 0
}

// splitName returns a function's package, and its name there as a rule spells it.
func splitName(full string) (path, name string) {
	full, _, _ = strings.Cut(full, "$")
	declared, method, isMethod := strings.Cut(strings.TrimLeft(full, "(*"), ").")
	declared, _, _ = strings.Cut(declared, "[")
	dot := strings.LastIndexByte(declared, '.')
	path, name = declared[:max(dot, 0)], declared[dot+1:]
	if isMethod {
		name += "." + method
	}
	return path, name
}

// KindsOfMethod returns the kinds of a call on a value of which nothing is known but the method's name.
func KindsOfMethod(method string) spec.Kinds {
	switch {
	case Lists("Read ReadAt ReadByte ReadRune ReadFrom Write WriteAt WriteByte WriteRune WriteString WriteTo WriteHeader", method):
		return spec.StreamIO
	case method == "RoundTrip":
		return spec.HTTPIO
	}
	return 0
}

// PlainStreamMethod returns Read or Write for a method that is another way to do that to its receiver, and else "".
func PlainStreamMethod(method string) string {
	switch {
	case Lists("ReadFrom WriteByte WriteRune", method):
		return WriteMethod
	case Lists("WriteTo ReadByte ReadRune", method):
		return "Read"
	}
	return ""
}

// SetsUpProcess reports whether a field may hold a stream or a file that a child process is to use.
func SetsUpProcess(field spec.Quiet) bool {
	return Lists("os/exec.Cmd os.ProcAttr", field.Package+"."+field.Type) && Lists("Stdin Stdout Stderr ExtraFiles Files", field.Member)
}

// IsWriteMethod reports whether a method writes to its receiver, or has its argument written to.
func IsWriteMethod(method string) bool {
	return Lists("Write WriteString WriteByte ReadFrom WriteTo", method)
}

// IsOnResponse reports whether an operation is a ready-made one of an HTTP response, other than a write.
func IsOnResponse(op spec.Name) bool {
	return op.Package() == OperationsPath && strings.HasPrefix(op.Short(), "Response")
}

// IsOnStream reports whether an operation is a ready-made read or write.
func IsOnStream(op spec.Name) bool {
	return op.Package() == OperationsPath && strings.HasPrefix(op.Short(), "Stream")
}

// IsKernelPackage reports whether a standard package is one through which the others do their I/O, whatever its kind.
func IsKernelPackage(path string) bool { return IsSystemPackage(path) || path == "runtime" }
