package calls

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/library/format"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// maxOperands bounds the operands of a call whose text is worked out.
const maxOperands = 32

func (x *Calls) formatString(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function) *exec.State {
	before := x.operandsOf(fr, st, c)
	st = x.summaries.CallBySummary(fr, st, c, fn, nil)
	if st != nil {
		st.Result = x.formatted(fr, st, c, fn, before)
	}
	return st
}

func (x *Calls) formatWrite(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function) *exec.State {
	before := x.operandsOf(fr, st, c)
	st = x.callBesideStream(fr, st, c, fn)
	if st == nil {
		return nil
	}
	return x.writeOnce(fr, st, c, x.formatted(fr, st, c, fn, before))
}

func (x *Calls) formatAppend(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function) *exec.State {
	before, printing := x.operandsOf(fr, st, c), *c
	printing.Args = slices.Concat([]*term.Term{x.M.Zero(c.Types[0])}, c.Args[1:])
	st = x.summaries.CallBySummary(fr, st, &printing, fn, nil)
	if st == nil {
		return nil
	}
	model := stdmodel.AppendText()
	return x.Inline(fr, st, x.adapt(c, model, []*term.Term{c.Args[0], x.formatted(fr, st, c, fn, before)}), model, nil)
}

// operandsOf returns the operands of a printing function, or nil if their number is not known.
// One whose type is not known, or has methods, is left zero. Of a byte slice it gives the contents.
func (x *Calls) operandsOf(fr *exec.Frame, st *exec.State, c *exec.Call) []logic.Value {
	list := x.M.SliceOf(c.Args[len(c.Args)-1])
	count, known := list.Len.IntValue()
	if !known || !count.IsInt64() || count.Int64() > maxOperands {
		return nil
	}
	operands := make([]logic.Value, count.Int64())
	for i := range operands {
		value, exact := x.exactly(x.threads.Read(fr, st, x.M.SliceAddress(list, x.B.Int(int64(i))), gotype.Any))
		if !exact || len(x.MethodsOf(value.Go)) > 0 {
			continue
		}
		if gotype.IsSliceOf(value.Go, gotype.Byte) && types.Identical(memory.Elem(value.Go), gotype.Byte) {
			value.Term = st.Heap.Snapshot(x.M.SliceOf(value.Term), gotype.Byte, x.B.StringSort)
		}
		operands[i] = value
	}
	return operands
}

// exactly returns what an interface holds, if that has the same type on every path.
func (x *Calls) exactly(boxed *term.Term) (logic.Value, bool) {
	for _, r := range x.M.Targets(boxed) {
		if t := x.Plan.Regions.Code(r).Type; t != nil && x.M.Holds(boxed, r) == x.B.True {
			return logic.Value{Term: x.M.Unbox(boxed, r), Go: t}, true
		}
	}
	return logic.Value{}, false
}

// formatted returns the text of a call that has been made. An operand counts only if no method of another has changed it.
func (x *Calls) formatted(fr *exec.Frame, st *exec.State, c *exec.Call, fn *ssa.Function, before []logic.Value) *term.Term {
	text, after := x.B.String(""), x.operandsOf(fr, st, c)
	for _, piece := range x.piecesOf(c, fn, before) {
		part := x.B.String(piece.Literal)
		if piece.Unknown || piece.Verb != 0 && before[piece.Operand].Term != after[piece.Operand].Term {
			part = x.unknownText(fr)
		} else if piece.Verb != 0 {
			part = x.operandText(fr, st, c, piece, before[piece.Operand])
		}
		text = x.B.Concat(text, part)
	}
	return text
}

func (x *Calls) piecesOf(c *exec.Call, fn *ssa.Function, operands []logic.Value) []format.Piece {
	switch at := len(c.Args) - 2; {
	case operands == nil:
	case at >= 0 && memory.Is(c.Types[at], types.IsString):
		if text, isConstant := c.Args[at].StringValue(); isConstant {
			return format.Printf(text, len(operands))
		}
	case format.EndsLine(fn.Name()):
		return format.Println(len(operands))
	default:
		isString := make([]bool, len(operands))
		for i, operand := range operands {
			isString[i] = operand.Go != nil && memory.Is(operand.Go, types.IsString)
		}
		return format.Print(isString)
	}
	return []format.Piece{{Unknown: true}}
}

func (x *Calls) operandText(fr *exec.Frame, st *exec.State, c *exec.Call, piece format.Piece, operand logic.Value) *term.Term {
	switch {
	case operand.Go == nil:
	case memory.Is(operand.Go, types.IsString) && piece.IsVerbatim(), operand.Term.Sort == x.B.StringSort && gotype.IsSliceOf(operand.Go, gotype.Byte) && piece.Verb == 's':
		return operand.Term
	case memory.Is(operand.Go, types.IsInteger) && piece.IsDecimal():
		return x.decimal(fr, st, c, operand)
	}
	return x.unknownText(fr)
}

func (x *Calls) unknownText(fr *exec.Frame) *term.Term {
	defer x.Ledger.From(proof.Origin{
		Text: "a part of the formatted text is unknown", Span: x.Here(fr),
		Remedy: "use a constant format, with bare %s, %v and %d of strings and integers whose types have no methods",
	})()
	return x.M.Unknown("text", types.Typ[types.String], nil)
}

// decimal returns the digits of an integer, of which as much is known as if strconv had made them.
func (x *Calls) decimal(fr *exec.Frame, st *exec.State, c *exec.Call, n logic.Value) *term.Term {
	if value, isConstant := n.Term.IntValue(); isConstant {
		return x.B.String(value.String())
	}
	name := library.SignedDigits
	if memory.Is(n.Go, types.IsUnsigned) {
		name = library.UnsignedDigits
	}
	model, _ := library.Lookup(name).Model(nil)
	digits := x.M.Unknown("digits", types.Typ[types.String], nil)
	if !x.IsSketch() {
		x.Promise(st, x.observe(fr, st, x.adapt(c, model.Func, []*term.Term{n.Term, x.B.Int(10), digits}), model.Func, nil, false))
	}
	return digits
}
