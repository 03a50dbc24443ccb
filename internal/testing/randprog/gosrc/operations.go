package gosrc

import (
	"slices"
	"strings"
)

// An Operation is one that a specification may have a clause for.
type Operation struct {
	Name            string
	Outputs, Inputs []string // what a clause calls them
	decl            string   // empty if it is ready-made
}

func own(name, outputs, inputs, decl string) Operation {
	return Operation{name, strings.Fields(outputs), strings.Fields(inputs), decl}
}

func readyMade(name, outputs, inputs string) Operation {
	return own("igloo."+name, outputs, inputs, "")
}

// Operations lists the wire's, which call their last argument v, and then all that docs/library.md has.
var Operations = []Operation{
	own("Send", "v", "", "op Send(v int)"),
	own("Note", "k v", "", "op Note(k int, v int)"),
	own("Recv", "", "v", "op Recv() (v int)"),
	own("Roll", "k", "v", "op Roll(n int) (v int) where n > 0 ==> 0 <= v && v < n"),
	own("Write", "v", "", "op Write(b string)"),
	own("Mark", "k v", "", "ghost op Mark(k int, v int)"),
	own("Hangup", "", "", "op Hangup()"),

	readyMade("StreamWrite", "h data", "n ok"),
	readyMade("StreamRead", "h size", "data ok"),
	readyMade("StreamReadFull", "h size", "data ok"),
	readyMade("StreamReadAll", "h", "data ok"),
	readyMade("DatagramListen", "network address", "made ok"),
	readyMade("DatagramSend", "h to data", "ok"),
	readyMade("DatagramRecv", "h size", "from data ok whole"),
	readyMade("Dial", "network address", "made ok"),
	readyMade("Listen", "network address", "made ok"),
	readyMade("Accept", "h", "made ok"),
	readyMade("FileOpen", "name mode", "made ok"),
	readyMade("FileCreate", "name", "made ok"),
	readyMade("FileCreateTemp", "dir pattern", "made name ok"),
	readyMade("FileWriteAt", "h offset data", "n ok"),
	readyMade("FileReadAt", "h offset size", "data ok end"),
	readyMade("FileTruncate", "h size", "ok"),
	readyMade("FileSync", "h", "ok"),
	readyMade("FileClose", "h", "ok"),
	readyMade("FileRename", "from to", "ok"),
	readyMade("FileRemove", "name", "ok"),
	readyMade("FileReadAll", "name", "data ok"),
	readyMade("FileWriteAll", "name data", "ok"),
	readyMade("RootOpen", "h name mode", "made ok"),
	readyMade("RootRename", "h from to", "ok"),
	readyMade("RootRemove", "h name", "ok"),
	readyMade("RootCreate", "h name", "made ok"),
	readyMade("RootReadAll", "h name", "data ok"),
	readyMade("RootWriteAll", "h name data", "ok"),
	readyMade("ResponseStatus", "h code", ""),
	readyMade("ResponseError", "h code message", ""),
	readyMade("ResponseRedirect", "h code to", ""),
	readyMade("ResponseFlush", "h", ""),
	readyMade("HTTPRequest", "method address", "code ok"),
	readyMade("DBExec", "h query args", "ok"),
	readyMade("DBQuery", "h query args", "made ok"),
	readyMade("DBQueryRow", "h query args", "made"),
	readyMade("DBConn", "h", "made ok"),
	readyMade("StmtPrepare", "h query", "made ok"),
	readyMade("StmtBind", "h stmt", "made"),
	readyMade("StmtExec", "h args", "ok"),
	readyMade("StmtQuery", "h args", "made ok"),
	readyMade("StmtQueryRow", "h args", "made"),
	readyMade("TxBegin", "h", "made ok"),
	readyMade("TxExec", "h query args", "ok"),
	readyMade("TxQuery", "h query args", "made ok"),
	readyMade("TxQueryRow", "h query args", "made"),
	readyMade("RowNext", "h", "more"),
	readyMade("RowScan", "h", "ok"),
	readyMade("TxCommit", "h", "ok applied"),
	readyMade("TxRollback", "h", "ok"),
}

// OperationNamed returns the operation of an event. I/O that is no operation has none.
func OperationNamed(name string) (Operation, bool) {
	i := slices.IndexFunc(Operations, func(op Operation) bool { return op.Name == name })
	if i < 0 {
		return Operation{}, false
	}
	return Operations[i], true
}

// ReadyMade reports whether the operation comes with the checker.
func (op Operation) ReadyMade() bool { return strings.HasPrefix(op.Name, "igloo.") }

// Head returns the start of a clause for the operation.
func (op Operation) Head() string {
	head := "on " + op.Name + "(" + strings.Join(op.Outputs, ", ") + ")"
	if len(op.Inputs) > 0 {
		head += " (" + strings.Join(op.Inputs, ", ") + ")"
	}
	return head
}
