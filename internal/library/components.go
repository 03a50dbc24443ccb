package library

import "github.com/iglooverify/iglooverify/internal/lang/spec"

// The ready-made components are declared in stdmodel/ops. This is what the executor and the messages need besides.

// SyncBeforeRename is the component that knows files by their names, and FileRename the operation that it guards.
const (
	SyncBeforeRename spec.Name = OperationsPath + ".SyncBeforeRename"
	FileRename       spec.Name = OperationsPath + ".FileRename"
)

// WrittenOutput is the variable in the expressions that WrittenFile returns.
const WrittenOutput = "output"

// WrittenFile returns the name of the file that an operation writes, in terms of one of its outputs, or nil.
func WrittenFile(op spec.Name) (output int, name *spec.Expr) {
	text := &spec.Type{Kind: spec.String}
	value := &spec.Expr{Op: spec.Bound, Name: WrittenOutput, Type: text}
	switch op.Short() {
	case "FileWriteAll":
		return 0, value
	case "RootWriteAll":
		return 1, value
	case "StreamWrite", "FileWriteAt", "FileTruncate":
		value.Type = Operations().Ops[op].Outputs[0].Type
		return 0, &spec.Expr{Op: spec.Call, Decl: OperationsPath + ".fileName", Args: []*spec.Expr{value}, Type: text}
	}
	return 0, nil
}

// Breach says in words what it means that a part of a ready-made component's guard fails, since users do not see those.
func Breach(component spec.Name, guard string) string {
	if component.Package() != OperationsPath {
		return ""
	}
	return breaches[guard]
}

var breaches = map[string]string{
	"!answered":                     "the response may have its status already",
	"!failed || !isResponse(to, w)": "it may follow http.Error",
	"!(from in unsynced)":           "the file may not have been synced since its last write",
	"!(from in torn)":               "a write of the file may have failed",
	"unsynced == {}":                "a file may not have been synced since its last write",
	"torn == {}":                    "a write of a file may have failed",
	"!(tx in ended)":                "the transaction may have ended",
	"!(stmt in owner && owner[stmt] in ended)": "the statement's transaction may have ended",
	"!strayFailed || tx in begun":              "a statement that may belong to the transaction may have failed",
	"!(tx in failed)":                          "a statement of the transaction may have failed",
}
