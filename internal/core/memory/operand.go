package memory

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// An Operand is a value as code that is not executed sees it. With no Type, it may be anything.
type Operand struct {
	Points Set
	Type   types.Type
	Value  *term.Term // if it is known
}

// OperandOf returns the operand for a value of type t.
func (m *Model) OperandOf(value *term.Term, t types.Type) Operand {
	return Operand{Points: m.Points(value), Type: t, Value: value}
}

// Include returns operands that also cover one more, and whether they had to grow. They stay one for each type.
func Include(operands []Operand, more Operand) ([]Operand, bool) {
	at := slices.IndexFunc(operands, func(o Operand) bool {
		return o.Type == more.Type || o.Type != nil && more.Type != nil && types.Identical(o.Type, more.Type)
	})
	if at < 0 {
		return append(slices.Clip(operands), more), true
	}
	old := operands[at]
	union := old.Points.Union(more.Points)
	if len(union) == len(old.Points) && (old.Value == nil || old.Value == more.Value) {
		return operands, false
	}
	operands = slices.Clone(operands)
	operands[at] = Operand{Points: union, Type: old.Type}
	return operands, true
}
