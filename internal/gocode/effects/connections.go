package effects

import (
	"go/types"

	"golang.org/x/tools/go/ssa"
)

// Most writers of unknown type are loggers' and buffers, so a Write on one says little. One that came from a net.Conn
// or an http.ResponseWriter is a use of the network. Such a value gets a marker where its type stops showing that,
// and the marker flows like any code.

const (
	// Connection is the Type of the marker's Code.
	Connection = "a connection"
	// OnConnection is the IO of a quiet edge for each Method that is called on a connection, or for its escape.
	OnConnection = "a use of a connection"
)

// IsConnection reports whether t is one of the interfaces whose values are known to use the network.
func IsConnection(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || named.Obj().Pkg() == nil {
		return false
	}
	switch named.Obj().Pkg().Path() + "." + named.Obj().Name() {
	case "net.Conn", "net.PacketConn", "net.Listener", "net/http.ResponseWriter":
		return true
	}
	return false
}

func isRequestBody(v ssa.Value) bool {
	load, ok := v.(*ssa.UnOp)
	if !ok {
		return false
	}
	field, ok := load.X.(*ssa.FieldAddr)
	return ok && field.X.Type().String() == "*net/http.Request" && fieldOf(field.X.Type(), field.Field)[0].Name() == "Body"
}

// connection returns the marker if a value is a connection, and else nothing.
func (f *frame) connection(v ssa.Value) set {
	if f.std || !IsConnection(v.Type()) && !isRequestBody(v) {
		return set{}
	}
	return only(f.object(Connection, func() *object { return &object{kind: foreignCode, code: f.intern(Code{Type: Connection})} }))
}

func (o *object) isConnection() bool { return o.code != nil && o.code.Type == Connection }

// callConnection also covers the methods that only an assertion reveals, which use the connection or give access to it.
func (f *frame) callConnection(c invocation, method string, marker int) result {
	f.useConnection(c.at, method, c.kind())
	isPacket := len(c.operands) > 0 && isBytes(c.operands[0].Type())
	switch {
	case method == "ReadFrom" && !isPacket:
		f.useConnection(c.at, "Write", c.kind())
	case method == "WriteTo" && !isPacket:
		f.useConnection(c.at, "Read", c.kind())
	case method == "Hijack" || method == "Unwrap" && !c.merged:
		return result{values: f.wrapped(c.at, only(marker))}
	}
	return result{}
}

func (f *frame) useConnection(at *site, method string, kind CallKind) {
	f.edge(at, Call{IO: OnConnection, Quiet: true, Method: method, Kind: kind})
}
