package monitor

import (
	"fmt"
	"math/big"
	"slices"
)

// A value is a *big.Int, a bool, a string, a collection or a variant. Values are never changed.
type value any

var zero = new(big.Int)

// A collection of integers. The items of a set, a multiset and a dictionary are sorted.
type collection struct {
	kind   string // set, mset, seq or dict; empty for a literal that awaits its type
	items  []*big.Int
	values []*big.Int // of a dictionary
}

type variant struct {
	tag    string
	fields []*big.Int
}

func as[T any](v value) T {
	t, ok := v.(T)
	if !ok {
		fail("%v is not a %T", v, t)
	}
	return t
}

func integer(n int) *big.Int { return big.NewInt(int64(n)) }

// like gives a literal the type of other.
func like(v, other value) value {
	c, ok := v.(collection)
	if o, typed := other.(collection); ok && typed && c.kind == "" {
		return newCollection(o.kind, c.items)
	}
	return v
}

func newCollection(kind string, items []*big.Int) collection {
	if kind == "set" || kind == "mset" {
		items = slices.SortedFunc(slices.Values(items), (*big.Int).Cmp)
	}
	if kind == "set" {
		items = slices.CompactFunc(items, sameInt)
	}
	return collection{kind: kind, items: items}
}

func sameInt(a, b *big.Int) bool { return a.Cmp(b) == 0 }

func (c collection) find(x *big.Int) int {
	return slices.IndexFunc(c.items, func(item *big.Int) bool { return sameInt(item, x) })
}

// without removes one occurrence of x.
func (c collection) without(x *big.Int) collection {
	if i := c.find(x); i >= 0 {
		c.items = slices.Concat(c.items[:i], c.items[i+1:])
		if c.kind == "dict" {
			c.values = slices.Concat(c.values[:i], c.values[i+1:])
		}
	}
	return c
}

func (c collection) with(key, v *big.Int) collection {
	if c.kind != "dict" {
		fail("only the entries of a dictionary can be assigned")
	}
	c = c.without(key)
	i, _ := slices.BinarySearchFunc(c.items, key, (*big.Int).Cmp)
	c.items = slices.Concat(c.items[:i], []*big.Int{key}, c.items[i:])
	c.values = slices.Concat(c.values[:i], []*big.Int{v}, c.values[i:])
	return c
}

func equal(a, b value) bool {
	switch a := a.(type) {
	case *big.Int:
		return sameInt(a, as[*big.Int](b))
	case collection:
		b := as[collection](b)
		return slices.EqualFunc(a.items, b.items, sameInt) && slices.EqualFunc(a.values, b.values, sameInt)
	case variant:
		b := as[variant](b)
		return a.tag == b.tag && slices.EqualFunc(a.fields, b.fields, sameInt)
	}
	return a == b
}

// appendKey appends text that tells a value from all others of its type.
func appendKey(key []byte, v value) []byte {
	var ints []*big.Int
	switch v := v.(type) {
	case *big.Int:
		ints = []*big.Int{v}
	case collection:
		ints = slices.Concat(v.items, v.values)
	case variant:
		key, ints = append(key, v.tag...), v.fields
	default:
		key = fmt.Appendf(key, "%#v", v)
	}
	for _, n := range ints {
		key = n.Append(append(key, ','), 16)
	}
	return append(key, ';')
}

func operate(op string, a, b value) value {
	a, b = like(a, b), like(b, a)
	if op == "==" || op == "!=" {
		return equal(a, b) == (op == "==")
	}
	switch a := a.(type) {
	case *big.Int:
		return arithmetic(op, a, as[*big.Int](b))
	case string:
		if op == "+" {
			return a + as[string](b)
		}
	case collection:
		if op == "+" {
			return newCollection(a.kind, slices.Concat(a.items, as[collection](b).items))
		}
		if op == "-" && (a.kind == "set" || a.kind == "mset") {
			for _, x := range as[collection](b).items {
				a = a.without(x)
			}
			return a
		}
	}
	return fail("%v %s %v is not defined", a, op, b)
}

func arithmetic(op string, a, b *big.Int) value {
	if (op == "/" || op == "%") && b.Sign() == 0 {
		return zero
	}
	if a.BitLen()+b.BitLen() > 4096 {
		panic(undetermined{})
	}
	switch op {
	case "+":
		return new(big.Int).Add(a, b)
	case "-":
		return new(big.Int).Sub(a, b)
	case "*":
		return new(big.Int).Mul(a, b)
	case "/":
		return new(big.Int).Quo(a, b)
	case "%":
		return new(big.Int).Rem(a, b)
	case "<":
		return a.Cmp(b) < 0
	case "<=":
		return a.Cmp(b) <= 0
	case ">":
		return a.Cmp(b) > 0
	case ">=":
		return a.Cmp(b) >= 0
	}
	return fail("unknown operator %s", op)
}

func length(v value) int {
	if s, ok := v.(string); ok {
		return len(s)
	}
	return len(as[collection](v).items)
}

// position returns n if it lies in [0, limit].
func position(n *big.Int, limit int) (int, bool) {
	return int(n.Int64()), n.Sign() >= 0 && n.Cmp(integer(limit)) <= 0
}

func index(of value, at *big.Int) value {
	c, isCollection := of.(collection)
	if isCollection && c.kind == "dict" {
		if i := c.find(at); i >= 0 {
			return c.values[i]
		}
		return zero
	}
	i, ok := position(at, length(of)-1)
	switch {
	case !ok:
		return zero
	case isCollection:
		return c.items[i]
	}
	return integer(int(as[string](of)[i]))
}

func slice(of value, from, to *big.Int) value {
	high, highOK := position(to, length(of))
	low, lowOK := position(from, high)
	if !highOK || !lowOK {
		low, high = 0, 0
	}
	if s, ok := of.(string); ok {
		return s[low:high]
	}
	return collection{kind: "seq", items: as[collection](of).items[low:high]}
}
