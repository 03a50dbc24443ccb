package term

import "math/big"

// A SortKind says which family a Sort belongs to.
type SortKind uint8

// The kinds of sort.
const (
	BoolKind   SortKind = iota
	IntKind             // unbounded
	OpaqueKind          // infinitely many values, with equality only
	DataKind            // a sum of products, perhaps recursive
	SeqKind             // finite sequences
	MapKind             // total functions
)

// A Sort is the type of a term. Sorts of one Builder compare with ==.
type Sort struct {
	Kind      SortKind
	Name      string
	Key, Elem *Sort     // Key of a map; Elem of a map or sequence
	Variants  []Variant // of a DataKind sort
	ID        int       // creation order
}

// A Variant is one constructor of a DataKind sort.
type Variant struct {
	Name   string
	Fields []Field
}

// A Field is one argument of a Variant.
type Field struct {
	Name string
	Sort *Sort
}

// A Func is an uninterpreted function. Set its optional fields before the first App.
type Func struct {
	Name      string
	Params    []*Sort
	Result    *Sort
	Lo, Hi    *big.Int // optional inclusive bounds of an Int result
	Injective bool
	Data      any // for the symbol's maker; package memory keeps its date and its points-to set here
	ID        int // creation order
}

type sortKey struct {
	kind      SortKind
	name      string
	key, elem *Sort
}

func (s *Sort) String() string { return s.Name }

func (b *Builder) sort(k sortKey) (s *Sort, created bool) {
	if s, ok := b.sorts[k]; ok {
		return s, false
	}
	s = &Sort{Kind: k.kind, Name: k.name, Key: k.key, Elem: k.elem, ID: len(b.sorts)}
	b.sorts[k] = s
	return s, true
}

// OpaqueSort returns the infinite sort of that name.
func (b *Builder) OpaqueSort(name string) *Sort {
	s, _ := b.sort(sortKey{kind: OpaqueKind, name: name})
	return s
}

// SeqSort returns the sort of finite sequences of elem.
func (b *Builder) SeqSort(elem *Sort) *Sort {
	s, _ := b.sort(sortKey{kind: SeqKind, name: "seq[" + elem.Name + "]", elem: elem})
	return s
}

// MapSort returns the sort of total, extensional maps.
func (b *Builder) MapSort(key, elem *Sort) *Sort {
	s, _ := b.sort(sortKey{kind: MapKind, name: "map[" + key.Name + "]" + elem.Name, key: key, elem: elem})
	return s
}

// DataSort returns the datatype of that name. The callback runs on the first
// call only, and may mention self and other datatypes still being defined.
// The datatype must have a finite value.
func (b *Builder) DataSort(name string, variants func(self *Sort) []Variant) *Sort {
	s, created := b.sort(sortKey{kind: DataKind, name: name})
	if created {
		s.Variants = variants(s)
	}
	return s
}

// NewFunc returns a new symbol. Its name is only for people.
func (b *Builder) NewFunc(name string, params []*Sort, result *Sort) *Func {
	b.funcs++
	return &Func{Name: name, Params: params, Result: result, ID: b.funcs}
}
