package term

import (
	"math/big"
	"slices"
)

// An Op is the operator at the root of a term.
type Op uint8

// The operators. A binder's last argument is its body.
const (
	OpBool   Op = iota // Index is 0 or 1
	OpInt              // Value
	OpString           // Text
	OpLit              // Index
	OpVar              // Text is the name
	OpApp              // Func(Args...)
	OpNot
	OpAnd
	OpOr
	OpIte
	OpEq
	OpForall     // variables, then the body
	OpSum        // Value + the sum of Coeffs[i]*Args[i], with Args in creation order
	OpLe         // Args[0] <= Args[1], which is a constant
	OpMul        // of two terms that are not constant
	OpDiv        // Euclidean; 0 for a zero divisor
	OpMod        // Euclidean; 0 for a zero divisor
	OpPow2       // 2 to the power of Args[0]; 0 for a negative power
	OpBitAnd     // two's complement
	OpBitOr      // two's complement
	OpBitXor     // two's complement
	OpMake       // variant Index
	OpIs         // variant Index
	OpGet        // field Field of variant Index
	OpSeq        // explicit elements
	OpSeqOf      // length (never negative), variable, element
	OpConcat     // of two sequences
	OpExtract    // sequence, offset, length; within the sequence, or of length 0
	OpLen        // of a sequence
	OpAt         // sequence, index
	OpStringLess // bytewise
	OpConstMap   // value
	OpStore      // map, key, value
	OpLambda     // variable, body
	OpSelect     // map, key
	OpCard       // of a finite set or multiset
	OpSetMin     // of a finite set of integers
	OpSetMax     // of a finite set of integers
)

// A Term is an immutable node of a DAG. Nothing it points to may be modified.
type Term struct {
	Sort   *Sort
	Args   []*Term
	Func   *Func
	ID     int // creation order, so greater than that of each argument
	Index  int
	Field  int
	Value  *big.Int
	Coeffs []*big.Int
	Text   string
	Op     Op

	flags  flags
	height uint16   // how deeply binders nest within
	weight uint16   // saturating size of a sequence's structure, as a tree
	free   []*Term  // free variables, in creation order
	self   [1]*Term // for a list of t alone
	lo, hi *big.Int // valid once flagBounded is set
}

type flags uint8

const (
	flagConst     flags = 1 << iota // a value, unequal to every other value
	flagConstTree                   // a value, or an ite whose leaves all are
	flagRigidLeaf                   // a value or constructor, or an ite with such a leaf
	flagBounded
)

// IsConst reports whether t is a value, and so differs from every other value.
func (t *Term) IsConst() bool { return t.flags&flagConst != 0 }

// IsBinder reports whether t binds variables.
func (t *Term) IsBinder() bool { return t.Op == OpForall || t.Op == OpLambda || t.Op == OpSeqOf }

// Bound returns the variables that t binds.
func (t *Term) Bound() []*Term {
	switch t.Op {
	case OpForall, OpLambda:
		return t.Args[: len(t.Args)-1 : len(t.Args)-1]
	case OpSeqOf:
		return t.Args[1:2:2]
	}
	return nil
}

// Body returns the body of a binder.
func (t *Term) Body() *Term { return t.Args[len(t.Args)-1] }

// Closed reports whether t has no free variable.
func (t *Term) Closed() bool { return len(t.free) == 0 }

// Free returns the free variables of t in creation order.
func (t *Term) Free() []*Term { return slices.Clip(t.free) }

// HasFree reports whether the variable v is free in t.
func (t *Term) HasFree(v *Term) bool { return slices.Contains(t.free, v) }

// HasBinder reports whether there is a binder anywhere in t.
func (t *Term) HasBinder() bool { return t.height > 0 }

// Contains reports whether sub is t or occurs in it.
func (t *Term) Contains(sub *Term) bool {
	if sub.Op == OpVar {
		return t.HasFree(sub)
	}
	found := false
	Walk(t, func(u *Term) bool {
		found = found || u == sub
		return !found && u.ID > sub.ID
	})
	return found
}

// IntValue returns the value of an integer constant, which must not be modified.
func (t *Term) IntValue() (*big.Int, bool) {
	if t.Op != OpInt {
		return nil, false
	}
	return t.Value, true
}

// StringValue returns the value of a string constant.
func (t *Term) StringValue() (string, bool) {
	if t.Op != OpString {
		return "", false
	}
	return t.Text, true
}

func byID(a, b *Term) int { return a.ID - b.ID }
