package library

import (
	"go/types"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
)

// IsQuietVariable reports whether a package variable, such as os.Stdout, holds a stream whose use is not observed.
func IsQuietVariable(name string) bool {
	return slices.Contains([]string{"os.Stdout", "os.Stderr", "io.Discard", "crypto/rand.Reader"}, name)
}

// QuietMethods returns the methods of one name that a standard stream or a default logger may have.
func QuietMethods(method string) []string {
	return []string{"(*os.File)." + method, "(*log.Logger)." + method, "(*log/slog.Logger)." + method}
}

// IsLogger reports whether t points to one of the standard library's loggers.
func IsLogger(t types.Type) bool {
	name := types.Unalias(t).String()
	return name == "*log.Logger" || name == "*log/slog.Logger"
}

// IsLogWriter reports whether t is one of the interfaces through which those loggers write, or a list of one.
func IsLogWriter(t types.Type) bool {
	name := strings.TrimPrefix(types.Unalias(t).String(), "[]")
	return name == "io.Writer" || name == "log/slog.Handler"
}

// IsLogHook reports whether a field, which may be nil, is an option that holds code for a handler to call.
func IsLogHook(field *types.Var) bool {
	return field != nil && field.IsField() && field.Pkg() != nil && field.Pkg().Path() == "log/slog" && (field.Name() == "ReplaceAttr" || field.Name() == "Level" && types.IsInterface(field.Type()))
}

// SetsLogWriter is the name of the method that gives a logger another writer.
const SetsLogWriter = "SetOutput"

// PassesLogWriter reports whether a function returns a writer or a handler that writes only where some logger does already.
func PassesLogWriter(name string) bool {
	return slices.Contains([]string{"log.Writer", "(*log.Logger).Writer", "(*log/slog.Logger).Handler", "log/slog.NewTextHandler", "log/slog.NewJSONHandler",
		"log/slog.NewMultiHandler"}, name)
}

// NamesStandardStream reports whether a logger takes a file's name for that of a standard stream.
func NamesStandardStream(name string) bool { return name == "stdout" || name == "stderr" }

// IsQuietHandler reports whether a package variable holds a handler that writes nothing.
func IsQuietHandler(name string) bool { return name == "log/slog.DiscardHandler" }

// IsContext reports whether t is the interface of a context, which is handed on and never written.
func IsContext(t types.Type) bool { return types.Unalias(t).String() == "context.Context" }

// AcceptsNil reports whether the methods of a handle's type return an error on nil, where those of others panic.
func AcceptsNil(handle types.Type) bool { return handle.String() == "*os.File" }

// IsErrgroup reports whether t is the group whose Wait returns the first error of its goroutines.
func IsErrgroup(t types.Type) bool { return types.Unalias(t).String() == errgroup+".Group" }

// The methods of sync.Locker, by which a Cond releases its lock and takes it again.
const (
	LockerLock   = "Lock"
	LockerUnlock = "Unlock"
)

// PanicMethods returns the methods by which the runtime may print the value of a panic.
func PanicMethods() []string { return []string{"Error", "String"} }

// ChainMethods returns the methods by which errors.Is and errors.As look further than an error itself.
func ChainMethods() []string { return []string{"Unwrap", "Is", "As"} }

// SortsByFunction reports whether a function sorts its first argument by its second, which compares indices if the first is an interface.
func SortsByFunction(name string) bool {
	return Lists("sort.Slice sort.SliceStable slices.SortFunc slices.SortStableFunc", name)
}

// SetsThroughInterface reports whether a function writes, of one parameter, only what the pointer or slice in it refers to directly.
func SetsThroughInterface(name string, param int) bool {
	return name == "errors.As" && param == 1 || Lists("sort.Slice sort.SliceStable", name) && param == 0
}

// IsLimitedBody reports whether a type, given by its name, is that of what http.MaxBytesReader returns.
func IsLimitedBody(name string) bool { return name == "*net/http.maxBytesReader" }

// KeyLog is the field of a TLS configuration that holds the writer for its secrets.
const KeyLog = "KeyLogWriter"

// UnwrapMethod is the method by which package errors goes on to the next error of a chain.
const UnwrapMethod = "Unwrap"

// ValuerMethod is the method by which a database driver asks an argument for its value.
const ValuerMethod = "Value"

// HandlerMethod is the method by which a server runs a handler that is no function.
const HandlerMethod = "ServeHTTP"

// IsHandler reports whether t is the interface of an HTTP handler, or the signature of one.
// The writer of the response is then the last parameter but one.
func IsHandler(t types.Type) bool {
	if signature, ok := t.Underlying().(*types.Signature); ok {
		return signature.Params().Len() == 2 && types.Unalias(signature.Params().At(0).Type()).String() == "net/http.ResponseWriter"
	}
	return t.String() == "net/http.Handler"
}

// ResponseStatus is the ready-made operation that sends the status of an HTTP response.
const ResponseStatus spec.Name = stdmodel.Path + ".ResponseStatus"

// HTTPRequest is the ready-made operation of a client.
const HTTPRequest spec.Name = stdmodel.Path + ".HTTPRequest"

// SendRequest is the function that performs it on a request that the program has made.
const SendRequest = "(*net/http.Client).Do"

// What a client does with the parts of a request and of its response.
const (
	RequestBody     = "Body"                         // the field that it reads and closes
	BodyMethods     = "Read WriteTo Close"           // by these methods
	ClientMethods   = "RoundTrip Cookies SetCookies" // it calls these on its own transport and jar
	ResponseTrailer = "Trailer"                      // the field that it sets when the body ends
)

// IsRequest reports whether t points to an HTTP request.
func IsRequest(t types.Type) bool { return types.Unalias(t).String() == "*net/http.Request" }

// IsRequestBody reports whether a parameter of a client's function is the body to send.
func IsRequestBody(t types.Type) bool { return types.Unalias(t).String() == "io.Reader" }

// IsReaderInMemory reports whether reading a value of t changes nothing but its position.
func IsReaderInMemory(t types.Type) bool {
	return slices.Contains([]string{"*strings.Reader", "*bytes.Reader", "*bytes.Buffer", "net/http.noBody"}, types.Unalias(t).String())
}

// IsStatementResult reports whether t is the interface that counts what an SQL statement changed.
func IsStatementResult(t types.Type) bool { return isOfSQL(t, "Result") }

// SetsStatus reports whether the second output of a ready-made operation is the status of a response, which may be an interim one.
func SetsStatus(op spec.Name) bool {
	return op == ResponseStatus || op == stdmodel.Path+".ResponseRedirect"
}

// RowScan is the ready-made operation that writes its destinations.
const RowScan spec.Name = stdmodel.Path + ".RowScan"

// IsDestination reports whether an argument of an SQL statement has a type that the driver writes through.
func IsDestination(t types.Type) bool { return isOfSQL(t, "Out") }

// IsNamedArgument reports whether such an argument has the type that only gives a name to another.
func IsNamedArgument(t types.Type) bool { return isOfSQL(t, "NamedArg") }

// LendsBytes reports whether a handle may write again the bytes that it has given to a sql.RawBytes.
func LendsBytes(t types.Type) bool { return isOfSQL(t, "Rows") }

func isOfSQL(t types.Type, name string) bool {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Name() == name && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == "database/sql"
}

// Answers returns the ready-made operations after which a response may have begun.
func Answers() []spec.Name {
	return []spec.Name{
		ResponseStatus, stdmodel.Path + ".ResponseError", stdmodel.Path + ".ResponseRedirect", stdmodel.Path + ".ResponseFlush", stdmodel.Path + ".StreamWrite",
	}
}

// A Convention is what the interfaces of package io promise of a method, whatever type has it.
type Convention uint8

// The conventions. The zero value promises nothing.
const (
	_           Convention = iota
	Reads                  // it fills its buffer, and does not keep it
	Writes                 // it neither changes nor keeps its buffer
	WritesValue            // it is given a string or a byte, so there is nothing to change or keep
	Closes                 // no encoder or formatter calls it on the parts of a value
	Counts                 // it returns a number that the database has sent already
)

// ConventionOf returns the convention for the methods of a name.
func ConventionOf(method string) Convention {
	switch method {
	case "Read":
		return Reads
	case "Write":
		return Writes
	case "WriteString", "WriteByte":
		return WritesValue
	case "Close":
		return Closes
	case "RowsAffected", "LastInsertId":
		return Counts
	}
	return 0
}
