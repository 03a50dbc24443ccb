package exec

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// A Call is a call with its operands evaluated.
type Call struct {
	Instr     ssa.CallInstruction
	Common    *ssa.CallCommon
	Context   *Context
	Callee    *term.Term // the function value, or the interface
	Args      []*term.Term
	Types     []types.Type // of args
	TypeArgs  []types.Type // of a generic callee
	Closure   *Closure     // if the callee is a literal with a contract
	Results   *types.Tuple
	Ignore    *spec.Ignore // lets I/O that is no operation through
	Deferred  bool         // so the callee's recover sees the panic
	ByLibrary bool         // so it may start a component, as any unchecked code may
	NoPanic   bool         // whatever the summary says
	Peeled    int          // the iterations of each loop in the callee's body that are executed one by one, before any is cut
	Described bool         // facts will be stated of what it makes, so that shares no region with what other calls make

	BesideStream     bool          // the reads and writes of the stream in its first argument are made apart from the summary
	BesideWrapper    bool          // so is all else that it calls back in that argument
	Spared           []memory.Cell // the cells that it does not write itself, whatever its summary says
	StreamErrors     memory.Set    // what the errors of those may point to
	OnlyOwnCallbacks bool          // what it calls back in the standard library, or in unknown code, is a part of keeping up a session
}

// NewCall evaluates the operands of a call, go or defer instruction.
func (x *Run) NewCall(fr *Frame, st *State, instr ssa.CallInstruction) *Call {
	common := instr.Common()
	c := &Call{
		Instr: instr, Common: common, Context: x.Plan.Within(fr.Context, instr, 0),
		Args: x.Values(fr, st, common.Args), Results: common.Signature().Results(), Ignore: x.IgnoreFor(fr),
		Deferred: gossa.IsWrapper(fr.Fn) && fr.Call.Deferred,
	}
	if gossa.BuiltinName(common) == "" {
		c.Callee = x.Value(fr, st, common.Value)
		if x.HasHooks() && !common.IsInvoke() {
			c.Callee = x.TakeOut(effects.TypeHook(common.Value.Type()), c.Callee, common.Value.Type())
		}
	} else if value := instr.Value(); value != nil {
		if _, none := value.Type().(*types.Tuple); !none {
			c.Results = types.NewTuple(types.NewVar(0, nil, "", value.Type()))
		}
	}
	for _, arg := range common.Args {
		c.Types = append(c.Types, arg.Type())
	}
	return c
}

// ResultType returns the type of the call's one result, or else the tuple of all.
func (c *Call) ResultType() types.Type {
	if c.Results.Len() == 1 {
		return c.Results.At(0).Type()
	}
	return c.Results
}

// On returns the call with a receiver as its first argument.
func (c *Call) On(receiver *term.Term, t types.Type) *Call {
	bound := *c
	bound.Args, bound.Types = slices.Concat([]*term.Term{receiver}, c.Args), slices.Concat([]types.Type{t}, c.Types)
	return &bound
}

// CallsQuiet reports whether a dynamic call is of an interface's method, a func field or a func type that is declared quiet.
func (x *Run) CallsQuiet(c *Call) bool {
	switch value := c.Common.Value; {
	case len(x.Quiet) == 0:
		return false
	case c.Common.IsInvoke():
		return x.IsDeclaredQuiet(effects.FuncID(c.Common.Method)) || x.isQuietOn(value, c.Common.Method.Name())
	default:
		return x.IsQuietField(gossa.FieldReadBy(value)) || x.IsQuietIn(value.Type(), "")
	}
}

// CallsQuietFunction reports whether a function is declared quiet, or the call reaches it as a promoted method that is.
func (x *Run) CallsQuietFunction(c *Call, fn *ssa.Function) bool {
	if x.IsDeclaredQuiet(effects.IDOf(fn)) {
		return true
	}
	return len(x.Quiet) > 0 && c.Common != nil && c.Common.Value == fn && fn.Signature.Recv() != nil && x.isQuietOn(c.Common.Args[0], fn.Name())
}

// isQuietOn reports whether a method is quiet in the type of a receiver, or of a struct that embeds the receiver.
func (x *Run) isQuietOn(receiver ssa.Value, method string) bool {
	for ; receiver != nil; receiver = gossa.Embedder(receiver) {
		if x.IsQuietIn(receiver.Type(), method) {
			return true
		}
	}
	return false
}

// Unpack returns the members of a call's result.
func (x *Run) Unpack(result *term.Term, results *types.Tuple) []logic.Value {
	if results.Len() == 1 {
		return []logic.Value{{Term: result, Go: results.At(0).Type()}}
	}
	values := make([]logic.Value, results.Len())
	for i := range values {
		values[i] = logic.Value{Term: x.B.Get(result, 0, i), Go: results.At(i).Type()}
	}
	return values
}

// Pack returns the result of a call that returns these values.
func (x *Run) Pack(values []*term.Term, results *types.Tuple) *term.Term {
	if len(values) == 1 {
		return values[0]
	}
	return x.B.Make(x.M.Sort(results), 0, values...)
}

// TermsOf returns the terms of some values.
func TermsOf(values []logic.Value) []*term.Term {
	terms := make([]*term.Term, len(values))
	for i, v := range values {
		terms[i] = v.Term
	}
	return terms
}

// callExpr returns a call's syntax, if it has any.
func (x *Run) callExpr(fr *Frame, c *Call) *ast.CallExpr {
	if c.Common == nil || !x.hasSyntax(fr) {
		return nil
	}
	e, _ := x.Exprs()[c.Common.Pos()].(*ast.CallExpr)
	return e
}

// CalleeText names what a call calls, as the source does.
func (x *Run) CalleeText(fr *Frame, c *Call) string {
	if e := x.callExpr(fr, c); e != nil {
		if _, isLiteral := e.Fun.(*ast.FuncLit); !isLiteral {
			return types.ExprString(e.Fun)
		}
	}
	if c.Common != nil && c.Common.IsInvoke() {
		return fmt.Sprintf("the method %s", c.Common.Method.Name())
	}
	if _, isPanic := fr.Instr.(*ssa.Panic); isPanic {
		return "this panic"
	}
	return "this function"
}

// ArgumentText names a call's argument as the source does.
func (x *Run) ArgumentText(fr *Frame, c *Call, i int) string {
	if e := x.callExpr(fr, c); e != nil {
		skipped := len(c.Args) - c.Common.Signature().Params().Len()
		if at := i - skipped; at >= 0 && at < len(e.Args) && !(c.Common.Signature().Variadic() && i == len(c.Args)-1) {
			return "the argument " + types.ExprString(e.Args[at])
		} else if at < 0 {
			return "the receiver"
		}
	}
	return "an argument"
}
