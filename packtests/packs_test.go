package packtests

import (
	"go/types"
	"slices"
	"strings"
	"sync"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library/packs"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// libraries returns, by path, the packages that this one imports, directly or not.
var libraries = sync.OnceValues(func() (map[string]*packages.Package, error) {
	mode := packages.NeedName | packages.NeedImports | packages.NeedDeps | packages.NeedTypes | packages.NeedModule
	roots, err := packages.Load(&packages.Config{Mode: mode}, ".")
	byPath := map[string]*packages.Package{}
	packages.Visit(roots, nil, func(pkg *packages.Package) { byPath[pkg.PkgPath] = pkg })
	return byPath, err
})

func TestPacksNameTheVersionsUnderTest(t *testing.T) {
	loaded, err := libraries()
	if err != nil {
		t.Fatal(err)
	}
	imported := map[packs.Release]bool{}
	for _, pkg := range loaded {
		if pkg.Module != nil {
			imported[packs.Release{Module: pkg.Module.Path, Version: pkg.Module.Version}] = true
		}
	}
	for _, pack := range packs.All() {
		for _, release := range pack.Tested {
			if !imported[release] {
				t.Errorf("the pack %s says that it is tested with %s, of which this package imports nothing", pack.Name, release)
			}
		}
	}
}

func TestPacksNameCodeThatExists(t *testing.T) {
	loaded, err := libraries()
	if err != nil {
		t.Fatal(err)
	}
	for _, pack := range packs.All() {
		for _, name := range slices.Concat(pack.Quiet, pack.Except, pack.Outputs) {
			pkg := loaded[name.Package]
			if pkg == nil || !declares(pkg.Types, name) || packs.For(packs.Release{Module: pkg.Module.Path, Version: pkg.Module.Version}) != pack {
				t.Errorf("the pack %s names %s, which its modules do not have", pack.Name, name.Name())
			}
		}
	}
}

func declares(pkg *types.Package, name spec.Quiet) bool {
	if name.Type == "" {
		_, isFunc := pkg.Scope().Lookup(name.Member).(*types.Func)
		return isFunc || name.Member == ""
	}
	owner, isType := pkg.Scope().Lookup(name.Type).(*types.TypeName)
	if !isType || name.Member == "" {
		return isType
	}
	member, _, _ := types.LookupFieldOrMethod(owner.Type(), true, pkg, name.Member)
	return member != nil
}

func TestRefusalsSayWhatToWrite(t *testing.T) {
	run := casetest.Expect(t, `

import (
	"context"

	"github.com/cespare/xxhash/v2"
	"github.com/prometheus/client_golang/prometheus/push"
	"go.opentelemetry.io/otel/propagation"
	"go.uber.org/zap"
)

//igloo:implements Only(1)
func Run(ctx context.Context, pusher *push.Pusher, carry propagation.TextMapPropagator, carrier propagation.TextMapCarrier) {
	pusher.Push()              // want IG109
	carry.Inject(ctx, carrier) // want IG109
	zap.Open("log")            // want IG109
}

//igloo:implements Only(1)
func Hash(data []byte) {
	send(int(xxhash.Sum64(data) % 2)) // want IG101
}
`)
	for _, want := range []string{"(*push.Pusher).Push does I/O", "quiet push.Pusher", "quiet propagation.TextMapCarrier", " xxhash.Sum64 returns", "zap.Open does I/O by opening"} {
		if text := casetest.Text(run); !strings.Contains(text, want) {
			t.Errorf("want %q in\n%s", want, text)
		}
	}
}
