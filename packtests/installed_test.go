package packtests

import (
	"go/token"
	"go/types"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/ssa/ssautil"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library/packs"
)

// TestInstalledCodeRunsOnlyWherePacksSay reads the source of each logger. A function that can come to call code which
// a program has installed must say so, since the real calls' test has installed none.
func TestInstalledCodeRunsOnlyWherePacksSay(t *testing.T) {
	t.Parallel()
	for _, pack := range packs.All() {
		if !pack.Logs && len(pack.Assumed) == 0 {
			continue
		}
		roots, err := packages.Load(&packages.Config{Mode: packages.LoadSyntax | packages.NeedModule}, pack.Opaque...)
		if err != nil || packages.PrintErrors(roots) > 0 {
			t.Fatal("the library does not load: ", err)
		}
		loaded := map[string]*packages.Package{}
		for _, pkg := range roots {
			loaded[pkg.PkgPath] = pkg
		}
		index := newLibrary(pack, loaded).index
		program, _ := ssautil.Packages(roots, 0)
		program.Build()
		for fn := range ssautil.AllFunctions(program) {
			summary := index.Lookup(effects.IDOf(fn))
			if summary == nil || fn.Synthetic != "" || !isCallable(fn) || summary.Quiet || index.MayDoIO(summary.ID) {
				continue
			}
			if chain := chainToInstalled(pack, fn, summary, map[*ssa.Function]bool{}); chain != nil {
				t.Errorf("%s may run installed code, but its pack does not mark it Quiet: %s", fn, strings.Join(chain, ", "))
			}
		}
	}
}

func isCallable(fn *ssa.Function) bool {
	if receiver := fn.Signature.Recv(); receiver != nil {
		name := receiver.Type().String()
		return token.IsExported(fn.Name()) && token.IsExported(name[strings.LastIndex(name, ".")+1:])
	}
	return token.IsExported(fn.Name()) && fn.Parent() == nil
}

// chainToInstalled returns the calls that lead to one of code in a field or a variable, other than one that the summary makes.
func chainToInstalled(pack *packs.Pack, fn *ssa.Function, summary *effects.Summary, seen map[*ssa.Function]bool) []string {
	if seen[fn] {
		return nil
	}
	seen[fn] = true
	for _, block := range fn.Blocks {
		for _, instr := range block.Instrs {
			call, ok := instr.(ssa.CallInstruction)
			if !ok {
				continue
			}
			common, method := call.Common(), ""
			if common.IsInvoke() {
				method = common.Method.Name()
			}
			if callee := common.StaticCallee(); callee != nil {
				if chain := chainToInstalled(pack, callee, summary, seen); chain != nil {
					return append([]string{callee.Name()}, chain...)
				}
			} else if place := placeOf(common.Value); place != nil && isInstalled(pack, place, common) && (!place.IsField() || !callsBack(summary, method)) {
				return []string{place.Name() + "." + method}
			}
		}
	}
	return nil
}

func isInstalled(pack *packs.Pack, place *types.Var, common *ssa.CallCommon) bool {
	if !common.IsInvoke() {
		return place.Exported() && pack.IsOpaque(place.Pkg().Path())
	}
	return common.Method.Exported() && !effects.BenignMethod(common.Method) && !slices.Contains(strings.Fields(pack.Formats), common.Method.Name())
}

func callsBack(summary *effects.Summary, method string) bool {
	return slices.ContainsFunc(summary.Params, func(param effects.Param) bool {
		return slices.ContainsFunc(param.Callback, func(callback effects.Callback) bool { return callback.Method == method })
	})
}

// placeOf returns the field or the package variable that a value is read from, or nil.
func placeOf(v ssa.Value) *types.Var {
	switch v := v.(type) {
	case *ssa.Global:
		return v.Object().(*types.Var)
	case *ssa.FieldAddr:
		return v.X.Type().Underlying().(*types.Pointer).Elem().Underlying().(*types.Struct).Field(v.Field)
	case *ssa.Field:
		return v.X.Type().Underlying().(*types.Struct).Field(v.Field)
	case *ssa.UnOp, *ssa.IndexAddr, *ssa.Extract, *ssa.TypeAssert, *ssa.ChangeInterface:
		return placeOf(*v.(ssa.Instruction).Operands(nil)[0])
	}
	return nil
}
