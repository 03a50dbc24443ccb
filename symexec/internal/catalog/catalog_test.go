package catalog_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/parttest"
)

const graph = `
/*igloo
op Put(v int)
op Get() (v int)
*/

//igloo:performs Put(v)
func put(v int) { device() }

//igloo:performs Get() (v)
func get() (v int) { return }

// device has no body in Go, so it may do I/O.
func device()

//igloo:trusted
func vouched() { device() }

func helper()    { put(1) }
func operates()  { helper() }
func both()      { get(); operates() }
func leaks()     { device() }
func delegates() { vouched() }
func computes()  {}

func ignores() {
	//igloo:ignore io only a log
	device()
}
`

func callees(chain []effects.Call) string {
	var names []string
	for _, call := range chain {
		names = append(names, string(call.Callee))
	}
	return strings.TrimSpace(strings.Join(names, " "))
}

func TestChainsLeadToWhatIsSought(t *testing.T) {
	c := parttest.Load(t, graph).Catalog
	for from, want := range map[effects.ID]struct{ op, io string }{
		"p.operates":  {op: "p.helper p.put"}, // the I/O inside put is the operation
		"p.leaks":     {io: "p.device"},
		"p.delegates": {},
		"p.ignores":   {},
		"p.computes":  {},
	} {
		for range 2 { // the second answer comes from the cache
			if op, io := callees(c.ChainToOp(from)), callees(c.ChainToIO(from)); op != want.op || io != want.io {
				t.Errorf("%s reaches an operation by %q and I/O by %q, want %+v", from, op, io, want)
			}
		}
	}
}

func TestOpsOf(t *testing.T) {
	c := parttest.Load(t, graph).Catalog
	for from, want := range map[effects.ID][]spec.Name{"p.both": {"p.Get", "p.Put"}, "p.operates": {"p.Put"}, "p.computes": nil} {
		if ops, known := c.OpsOf(from); !known || !slices.Equal(slices.Sorted(maps.Keys(ops)), want) {
			t.Errorf("%s performs %v (known: %v), want %v", from, ops, known, want)
		}
	}
	if _, known := c.OpsOf("elsewhere.F"); known {
		t.Error("a function with no summary is taken to perform known operations")
	}
}

func TestReadyMadeContractsApplyOnlyWhereTheirOperationIsNamed(t *testing.T) {
	const write, remove = "(*os.File).Write", "os.Remove"
	if library.Lookup(write).ReadyMade() == nil || library.Lookup(remove).ReadyMade() == nil {
		t.Fatal("the functions have no ready-made contracts")
	}
	silent := parttest.Load(t, graph).Catalog
	writer := parttest.Load(t, `
/*igloo
component Writer() {
	on igloo.StreamWrite(to, data) (n, ok)
}
*/`).Catalog
	if silent.Contracts[write] != nil || !writer.ReadyMade[writer.Contracts[write]] || writer.Contracts[remove] != nil {
		t.Error("want the contract of Write for the writer alone, and that of Remove for nobody")
	}
}
