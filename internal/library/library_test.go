package library

import (
	"go/types"
	"maps"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

// declaredIn returns the full names of the functions and methods of some packages.
func declaredIn(t *testing.T, paths []string) map[string]bool {
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes | packages.NeedSyntax}, paths...)
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal("the packages did not load: ", err)
	}
	declared := map[string]bool{}
	for _, pkg := range loaded {
		for _, name := range pkg.Types.Scope().Names() {
			switch object := pkg.Types.Scope().Lookup(name).(type) {
			case *types.Func:
				declared[object.FullName()] = true
			case *types.TypeName:
				for _, receiver := range []types.Type{object.Type(), types.NewPointer(object.Type())} {
					for method := range types.NewMethodSet(receiver).Methods() {
						declared[method.Obj().(*types.Func).FullName()] = true
					}
				}
			}
		}
	}
	return declared
}

// An entry that names nothing is a typing error, or was outlived by a release of Go.
func TestEveryEntryNamesRealCode(t *testing.T) {
	paths := slices.Collect(maps.Keys(roles))
	listed := slices.AppendSeq(slices.Collect(maps.Keys(functions)), maps.Keys(wrappings))
	prefixes := []string{}
	for _, family := range families {
		if strings.HasPrefix(family.prefix, "(") {
			prefixes = append(prefixes, family.prefix)
		}
	}
	for _, name := range slices.Concat(listed, prefixes) {
		name, _, _ = strings.Cut(strings.TrimLeft(name, "(*"), ")")
		paths = append(paths, name[:strings.LastIndexByte(name, '.')])
	}
	declared := declaredIn(t, slices.Compact(slices.Sorted(slices.Values(paths))))
	for _, name := range listed {
		if !declared[name] {
			t.Errorf("there is no function %s", name)
		}
	}
	names := slices.Collect(maps.Keys(declared))
	for _, family := range families {
		if !slices.ContainsFunc(names, func(name string) bool {
			return strings.HasPrefix(name, family.prefix) && strings.HasSuffix(name, family.suffix)
		}) {
			t.Errorf("no function is named %s...%s", family.prefix, family.suffix)
		}
	}
}

func TestLookup(t *testing.T) {
	for _, want := range []Function{
		{Name: "(*sync.Mutex).Unlock", Primitive: Unlock, traits: ReleasesMutex},
		{Name: "(*sync/atomic.Bool).Swap", Primitive: AtomicSwap, traits: OnBoolean},
		{Name: "(*sync.Mutex).OfALaterGo", Primitive: OtherMutexMethod},
		{Name: "(sync.Locker).Unlock", traits: ReleasesMutex},
		{Name: "(*log.Logger).Printf", traits: KeepsLogWriter | Logs},
		{Name: "(*log.Logger).SetOutput", traits: TakesLogWriter}, // an entry comes before its family
		{Name: "(*example.com/sync.Mutex).Unlock"},
	} {
		if got := Lookup(want.Name); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestLookupFindsModelsAndOperations(t *testing.T) {
	for name, want := range map[string][2]bool{"strings.HasPrefix": {true, false}, "os.Remove": {false, true}, "os.Getpid": {}} {
		_, modelled := Lookup(name).Model(nil)
		if got := [2]bool{modelled, Lookup(name).ReadyMade() != nil}; got != want {
			t.Errorf("%s has a model and an operation: %v, want %v", name, got, want)
		}
	}
}
