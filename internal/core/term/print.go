package term

import (
	"fmt"
	"strconv"
	"strings"
)

// printLimit is the length at which String gives up, since a DAG may be huge as a tree.
const printLimit = 4000

var (
	infixNames = map[Op]string{
		OpAnd: " && ", OpOr: " || ", OpEq: " == ", OpLe: " <= ", OpMul: " * ", OpDiv: " div ", OpMod: " mod ",
		OpBitAnd: " & ", OpBitOr: " | ", OpBitXor: " ^ ", OpConcat: " ++ ", OpStringLess: " < ",
	}
	prefixNames = map[Op]string{
		OpIte: "ite", OpForall: "forall", OpPow2: "pow2", OpSeq: "seq", OpSeqOf: "seqof", OpExtract: "window",
		OpLen: "len", OpConstMap: "const", OpStore: "store", OpLambda: "lambda", OpCard: "card",
		OpSetMin: "min", OpSetMax: "max",
	}
)

// String prints t for debugging.
func (t *Term) String() string {
	var w strings.Builder
	t.print(&w)
	if w.Len() > printLimit {
		return w.String()[:printLimit] + "..."
	}
	return w.String()
}

func (t *Term) print(w *strings.Builder) {
	if w.Len() > printLimit {
		return
	}
	list := func(before, between, after string, args []*Term) {
		w.WriteString(before)
		for i, a := range args {
			if i > 0 {
				w.WriteString(between)
			}
			a.print(w)
		}
		w.WriteString(after)
	}
	call := func(name string) {
		w.WriteString(name)
		if len(t.Args) > 0 {
			list("(", ", ", ")", t.Args)
		}
	}
	switch t.Op {
	case OpBool:
		w.WriteString(strconv.FormatBool(t.Index == 1))
	case OpInt:
		w.WriteString(t.Value.String())
	case OpString:
		w.WriteString(strconv.Quote(t.Text))
	case OpLit:
		fmt.Fprintf(w, "%s#%d", t.Sort, t.Index)
	case OpVar:
		w.WriteString(t.Text)
	case OpApp:
		call(t.Func.Name)
	case OpMake:
		call(t.Sort.Variants[t.Index].Name)
	case OpNot:
		list("!", "", "", t.Args)
	case OpIs:
		list("(", "", " is "+t.Args[0].Sort.Variants[t.Index].Name+")", t.Args)
	case OpGet:
		list("", "", "."+t.Args[0].Sort.Variants[t.Index].Fields[t.Field].Name, t.Args)
	case OpAt, OpSelect:
		list("", "[", "]", t.Args)
	case OpSum:
		t.printSum(w)
	default:
		if name, ok := infixNames[t.Op]; ok {
			list("(", name, ")", t.Args)
		} else {
			list(prefixNames[t.Op]+"(", ", ", ")", t.Args)
		}
	}
}

func (t *Term) printSum(w *strings.Builder) {
	w.WriteByte('(')
	for i, a := range t.Args {
		if i > 0 {
			w.WriteString(" + ")
		}
		if !isOne(t.Coeffs[i]) {
			fmt.Fprintf(w, "%d*", t.Coeffs[i])
		}
		a.print(w)
	}
	if t.Value.Sign() != 0 {
		fmt.Fprintf(w, " + %d", t.Value)
	}
	w.WriteByte(')')
}
