package memory

import (
	"go/types"
	"math/rand/v2"
	"testing"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

var (
	intType    = types.Typ[types.Int]
	intPointer = types.NewPointer(intType)
	pairType   = types.NewStruct([]*types.Var{types.NewField(0, nil, "a", intType, false), types.NewField(0, nil, "b", intType, false)}, nil)
)

// A fixture is a heap in which tests make objects.
type fixture struct {
	*Heap
	b       *term.Builder
	objects int
}

func newFixture() *fixture {
	m := NewModel(term.NewBuilder(), NewRegions(), types.SizesFor("gc", "amd64"))
	return &fixture{Heap: m.NewHeap(func(Class) Set { return SetOf(Nil, Args) }), b: m.B}
}

func (f *fixture) object() *term.Term {
	f.objects++
	return f.Allocate(f.m.Regions.Object(f.objects))
}

func (f *fixture) int(n int) *term.Term { return f.b.Int(int64(n)) }

// seven returns a pointer to a new int that holds 7.
func (f *fixture) seven() *term.Term {
	p := f.object()
	f.Store(p, intType, f.int(7), f.b.True)
	return p
}

func (f *fixture) holdsSeven(p *term.Term) bool { return f.Load(p, intType) == f.int(7) }

func (f *fixture) areas(view View, value *term.Term, t types.Type) []Area {
	return f.Explore(view, f.m.OperandOf(value, t)).Areas
}

// Random stores, copies and branches are made on a heap and on real arrays. Once the branches are decided, the two agree.
func TestHeapAgreesWithGo(t *testing.T) {
	const size = 2 * shortFill // so that both ways to fill are taken
	for seed := range uint64(40) {
		random, f := rand.New(rand.NewPCG(seed, 0)), newFixture()
		var want [2][size][2]int
		bases, decided := []*term.Term{f.object(), f.object()}, map[*term.Term]*term.Term{}
		choose := func() (*term.Term, int) {
			cond, side := f.m.Choice("side"), random.IntN(2)
			decided[cond] = f.b.Bool(side == 1)
			return cond, side
		}
		window := func(length int) (Slice, [][2]int) {
			cond, side := choose()
			offset := random.IntN(size - length + 1)
			return Slice{Base: f.b.Ite(cond, bases[1], bases[0]), Offset: f.int(offset), Len: f.int(length)}, want[side][offset : offset+length]
		}
		for step := range 24 {
			before, skipped := f.Clone(), want
			if step%4 == 3 {
				length := 1 + random.IntN(size)
				to, concreteTo := window(length)
				from, concreteFrom := window(length)
				f.Fill(to, pairType, f.Reader(from, pairType), f.b.True)
				copy(concreteTo, concreteFrom)
			} else {
				at, concrete := window(1)
				field := random.IntN(2)
				f.Store(f.m.FieldAddress(f.m.SliceAddress(at, f.int(0)), pairType, field), intType, f.int(step+1), f.b.True)
				concrete[0][field] = step + 1
			}
			if random.IntN(4) == 0 {
				cond, side := choose()
				f.Heap = Merge(cond, f.Heap, before)
				if side == 0 {
					want = skipped
				}
			}
		}
		for side, base := range bases {
			for i, pair := range want[side] {
				got := f.b.Subst(f.Load(f.m.ElemAddress(base, f.int(i)), pairType), decided)
				if got != f.b.Make(got.Sort, 0, f.int(pair[0]), f.int(pair[1])) {
					t.Fatalf("seed %d: element %d of array %d is %v, want %v", seed, i, side, got, pair)
				}
			}
		}
	}
}

func TestArgumentsMayAliasOnlyWithinTheirClass(t *testing.T) {
	for elem, survives := range map[types.Type]bool{intType: false, pairType: false, types.Typ[types.Int32]: true, intPointer: true} {
		f := newFixture()
		p, q := f.m.Unknown("p", intPointer, SetOf(Args)), f.m.Unknown("q", types.NewPointer(elem), SetOf(Args))
		own := f.seven()
		f.Store(p, intType, f.int(7), f.b.True)
		f.Store(q, elem, f.m.Zero(elem), f.b.True)
		if got := f.holdsSeven(p); got != survives {
			t.Errorf("*p survives a write of %v: %v, want %v", elem, got, survives)
		}
		if !f.holdsSeven(own) {
			t.Errorf("a write of %v through an argument changes a new object", elem)
		}
	}
}

func TestForgetCoversWhatAValueReaches(t *testing.T) {
	for _, shallow := range []bool{false, true} {
		f := newFixture()
		reached, other, holder := f.seven(), f.seven(), f.object()
		f.Store(holder, intPointer, reached, f.b.True)
		f.Forget(f.areas(View{Shallow: shallow}, holder, types.NewPointer(intPointer)), Everything, nil)
		if f.holdsSeven(reached) != shallow || !f.holdsSeven(other) {
			t.Errorf("shallow %v: the reached int is %v, and the other %v", shallow, f.Load(reached, intType), f.Load(other, intType))
		}
		if first, second := f.Load(reached, intType), f.Load(reached, intType); first != second {
			t.Errorf("shallow %v: two reads differ: %v and %v", shallow, first, second)
		}
	}
}

func TestExposedMemoryChangesBetweenReads(t *testing.T) {
	f := newFixture()
	pair := f.object()
	a, b := f.m.FieldAddress(pair, pairType, 0), f.m.FieldAddress(pair, pairType, 1)
	f.Expose(f.areas(View{}, a, intPointer))
	f.Store(a, intType, f.int(7), f.b.True)
	f.Store(b, intType, f.int(7), f.b.True)
	if first, second := f.Load(a, intType), f.Load(a, intType); first == second {
		t.Errorf("the exposed field reads as %v twice", first)
	}
	if !f.holdsSeven(b) {
		t.Error("the field beside it is forgotten")
	}
}

func TestAPointerStoredInSharedMemoryLeaks(t *testing.T) {
	table := types.NewMap(intType, intPointer)
	for name, store := range map[string]func(f *fixture, p *term.Term){
		"variable": func(f *fixture, p *term.Term) {
			f.Store(f.m.Unknown("shared", types.NewPointer(intPointer), SetOf(Shared)), intPointer, p, f.b.True)
		},
		"map": func(f *fixture, p *term.Term) {
			entries := f.m.EmptyMap(table)
			entries.Values = f.b.Store(entries.Values, f.int(0), p)
			f.StoreMap(f.m.Unknown("shared", table, SetOf(Shared)), table, entries)
		},
	} {
		f := newFixture()
		p, other := f.seven(), f.seven()
		store(f, p)
		f.Expose(f.Explore(View{}, f.m.Leaks...).Areas)
		if f.holdsSeven(p) || !f.holdsSeven(other) {
			t.Errorf("%s: the stored int is %v, and the other %v", name, f.Load(p, intType), f.Load(other, intType))
		}
	}
}

func TestFootprintForgetsOnlyWhatAnIterationWrites(t *testing.T) {
	f := newFixture()
	written, kept := f.seven(), f.seven()
	footprint := NewFootprint(f.m.Regions)
	iterate := func() bool {
		end := f.Clone()
		end.Store(written, intType, f.int(0), f.b.True)
		return footprint.Grow(f.Heap, end)
	}
	if !iterate() {
		t.Fatal("the first write does not grow the footprint")
	}
	footprint.Apply(f.Heap)
	if f.holdsSeven(written) || !f.holdsSeven(kept) {
		t.Errorf("the written int is %v, and the other %v", f.Load(written, intType), f.Load(kept, intType))
	}
	if iterate() {
		t.Error("the same write grows the footprint again")
	}
}
