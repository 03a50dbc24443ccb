package memory

import (
	"go/token"
	"go/types"
	"testing"
)

func TestAValueEqualsItselfOnlyWhereGoPromisesIt(t *testing.T) {
	for source, want := range map[string]struct{ equal, safe bool }{
		"int":                       {true, true},
		"struct{ n int; s string }": {true, true},
		"[40]byte":                  {true, true},
		"float64":                   {false, true},
		"struct{ f [2]float32 }":    {false, true},
		"*struct{}":                 {false, true},
		"any":                       {false, false},
		"struct{ err error }":       {false, false},
	} {
		typ, err := types.Eval(token.NewFileSet(), nil, token.NoPos, source)
		if err != nil {
			t.Fatal(err)
		}
		f := newFixture()
		value := f.m.Unknown("v", typ.Type, Anywhere)
		equal, mayPanic := f.m.Equal(value, value, typ.Type)
		if (equal == f.b.True) != want.equal || (mayPanic == f.b.False) != want.safe {
			t.Errorf("%s: v == v is %v, and panics if %v; want %+v", source, equal, mayPanic, want)
		}
	}
}

func TestAnInterfaceKeepsItsValueAndItsType(t *testing.T) {
	f := newFixture()
	wide, narrow := f.m.Box(f.int(7), intType), f.m.Box(f.int(7), types.Typ[types.Int8])
	if equal, _ := f.m.Equal(wide, narrow, types.NewInterfaceType(nil, nil)); equal != f.b.False {
		t.Errorf("int(7) == int8(7) is %v", equal)
	}
	either := f.b.Ite(f.m.Choice("wide"), wide, narrow)
	if targets := f.m.Targets(either); len(targets) != 2 {
		t.Errorf("one of two types has the targets %v", targets)
	}
	if got := f.m.Unbox(either, f.m.Regions.OfType(intType)); got != f.int(7) {
		t.Errorf("the int inside is %v", got)
	}
}
