package packtests

import (
	"fmt"
	"go/types"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library/packs"
	"github.com/iglooverify/iglooverify/internal/testing/stdprobe"
	"github.com/iglooverify/iglooverify/internal/testing/stdprobe/host"
)

const samplesPath = "github.com/iglooverify/iglooverify/packtests/samples"

// printers are the packages whose interfaces a library may look for in any value, or that the probe needs spies of.
var printers = []string{"fmt", "encoding", "io", "context", "flag", "log/slog"}

// implementers are the packages with types behind the interfaces that a pack describes, beside its own.
var implementers = []string{"go.opentelemetry.io/otel/sdk/trace", "go.opentelemetry.io/otel/internal/global", "go.opentelemetry.io/otel/metric/noop"}

// A subject is a function to call, with the summary that its pack gives it.
type subject struct {
	stdprobe.Target
	fn      *types.Func
	summary *effects.Summary
}

// A probed library is the packages of one pack, with the summaries of those that it has rules for.
type probed struct {
	pack    *packs.Pack
	loaded  map[string]*packages.Package
	own     []*packages.Package
	index   *effects.Index
	program *host.Program
	listed  []subject
}

// TestPacksAllowWhatRealCallsDo calls each function that a pack describes with drawn arguments and spies,
// and holds its summary to all that it is seen to do.
func TestPacksAllowWhatRealCallsDo(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the probe needs Linux")
	}
	t.Parallel()
	paths := slices.Concat(printers, implementers, []string{samplesPath})
	for _, pack := range packs.All() {
		paths = append(paths, describedBy(pack)...)
	}
	roots, err := packages.Load(&packages.Config{Mode: packages.LoadSyntax | packages.NeedModule}, paths...)
	if err != nil || packages.PrintErrors(roots) > 0 {
		t.Fatal("the libraries do not load: ", err)
	}
	loaded := map[string]*packages.Package{}
	for _, pkg := range roots {
		loaded[pkg.PkgPath] = pkg
	}
	for _, pack := range packs.All() {
		if len(describedBy(pack)) > 0 {
			t.Run(pack.Name, func(t *testing.T) {
				t.Parallel()
				newLibrary(pack, loaded).probe(t)
			})
		}
	}
}

func describedBy(pack *packs.Pack) []string {
	paths := slices.Clone(pack.Opaque)
	for _, rule := range pack.Rules {
		paths = append(paths, rule.Packages...)
	}
	return slices.Compact(slices.Sorted(slices.Values(paths)))
}

func newLibrary(pack *packs.Pack, loaded map[string]*packages.Package) *probed {
	lib := &probed{pack: pack, loaded: loaded, index: effects.NewIndex(), program: host.NewProgram()}
	for _, path := range describedBy(pack) {
		pkg := loaded[path]
		release := packs.Release{Module: pkg.Module.Path, Version: pkg.Module.Version}
		lib.own = append(lib.own, pkg)
		lib.index.Add(path, effects.SummarizeInModule(pkg.Fset, pkg.Syntax, pkg.Types, pkg.TypesInfo, release, nil, lib.index).Encode())
	}
	return lib
}

func (lib *probed) probe(t *testing.T) {
	subjects := lib.subjects()
	lib.listed = subjects
	lib.addArguments()
	targets := make([]stdprobe.Target, len(subjects))
	for i, s := range subjects {
		targets[i] = s.Target
	}
	calls, called, returned := 0, 0, 0
	for i, outcome := range lib.program.Build(t).Run(t, targets) {
		if faults := lib.faults(subjects[i], outcome); len(faults) > 0 {
			t.Errorf("%s %q, but its summary is: %s", subjects[i].Name, faults, subjects[i].summary)
		}
		calls += outcome.Calls
		if outcome.Calls > 0 || outcome.Ended != "" {
			called++
		}
		if outcome.Returns > 0 {
			returned++
		}
	}
	t.Logf("%d calls of %d functions, of which %d returned", calls, called, returned)
	if returned == 0 || 4*returned < 3*called {
		t.Error("too few functions were given arguments that they accept")
	}
}

// subjects lists the exported functions and methods that the pack describes, and the implementations of its interfaces.
func (lib *probed) subjects() (subjects []subject) {
	add := func(name string, fn *types.Func, id effects.ID, promoted bool) {
		summary := lib.index.Lookup(id)
		if summary == nil || !fn.Exported() || !lib.describes(fn) || takesChannel(fn) {
			return
		}
		target := stdprobe.Target{Name: name, Promoted: promoted, DoesIO: lib.index.MayDoIO(id)}
		subjects = append(subjects, subject{target, fn, summary})
	}
	others := slices.Clone(lib.own)
	for _, path := range implementers {
		others = append(others, lib.loaded[path])
	}
	for _, pkg := range others {
		for _, name := range pkg.Types.Scope().Names() {
			switch obj := pkg.Types.Scope().Lookup(name).(type) {
			case *types.Func:
				if obj.Exported() && host.IsImportable(pkg.PkgPath) && slices.Contains(lib.own, pkg) {
					add(obj.FullName(), obj, effects.FuncID(obj), false)
					lib.program.AddFunc(obj)
				}
			case *types.TypeName:
				if obj.IsAlias() || types.IsInterface(obj.Type()) {
					continue
				}
				isPublic := obj.Exported() && host.IsImportable(pkg.PkgPath) && slices.Contains(lib.own, pkg)
				if isPublic {
					lib.program.AddType(obj)
				}
				for selection := range types.NewMethodSet(types.NewPointer(obj.Type())).Methods() {
					method, name := selection.Obj().(*types.Func), pkg.PkgPath+"."+name+"."+selection.Obj().Name()
					if isPublic && len(selection.Index()) == 1 {
						add(name, method, effects.FuncID(method), false)
					} else if listed := lib.interfaceMethod(obj.Type(), method); listed != nil {
						add(name, listed, lib.index.Assumed(listed), true)
					}
				}
			}
		}
	}
	return subjects
}

func (lib *probed) describes(fn *types.Func) bool {
	for _, rule := range lib.pack.Rules {
		if rule.MatchesPackage(fn.Pkg().Path()) && rule.MatchesName(fn.Name()) {
			return true
		}
	}
	return lib.pack.IsOpaque(fn.Pkg().Path())
}

// takesChannel recognises a function that would wait for the probe to receive.
func takesChannel(fn *types.Func) bool {
	return slices.ContainsFunc(slices.Collect(fn.Signature().Params().Variables()), func(v *types.Var) bool {
		_, isChannel := v.Type().Underlying().(*types.Chan)
		return isChannel
	})
}

// interfaceMethod returns a described method of an interface that a method of t implements, or nil.
func (lib *probed) interfaceMethod(t types.Type, method *types.Func) *types.Func {
	for _, pkg := range lib.own {
		for _, name := range pkg.Types.Scope().Names() {
			iface, ok := pkg.Types.Scope().Lookup(name).Type().Underlying().(*types.Interface)
			if !ok || !iface.IsMethodSet() || !types.Implements(types.NewPointer(t), iface) {
				continue
			}
			for listed := range iface.Methods() {
				if listed.Id() == method.Id() && lib.index.Assumed(listed) != "" {
					return listed
				}
			}
		}
	}
	return nil
}

// constructorName leaves out the collectors that read the process's files, what changes a package's variables,
// and summaries, which spin if their window is a few nanoseconds.
var constructorName = regexp.MustCompile(`^(New($|[^PBGS]|Ga|Prod|S[^u])|With|MustNew|Get|Span|String|Int|Any|Object|Error|Dict|Arr$|Hooks|AddSync|Tracer|Meter|Nop)`)

// addArguments gives the probe the constructors and the spies of the library's types.
func (lib *probed) addArguments() {
	for _, pkg := range append(slices.Clone(lib.own), lib.loaded[samplesPath]) {
		for _, name := range pkg.Types.Scope().Names() {
			fn, ok := pkg.Types.Scope().Lookup(name).(*types.Func)
			if !ok || !fn.Exported() || !host.IsImportable(pkg.PkgPath) || fn.Signature().TypeParams() != nil || fn.Signature().Results().Len() == 0 {
				continue
			}
			if made := fn.Signature().Results().At(0).Type(); lib.isOwn(made) && (pkg.PkgPath == samplesPath || constructorName.MatchString(name)) {
				lib.program.AddConstructor(fn)
			}
		}
	}
	for _, pkg := range lib.own {
		if len(lib.pack.Generated) == 0 { // else its values come from its tool
			lib.program.AddInterfaces(pkg.TypesInfo)
		}
	}
	for _, path := range printers {
		lib.program.AddInterfaces(lib.loaded[path].TypesInfo)
	}
}

// isOwn reports whether t is, or points to, a type of one of the pack's modules.
func (lib *probed) isOwn(t types.Type) bool {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Pkg() != nil && slices.ContainsFunc(lib.pack.Tested, func(tested packs.Release) bool {
		return strings.HasPrefix(named.Obj().Pkg().Path(), tested.Module)
	})
}

// faults lists what a function did and its summary does not allow.
func (lib *probed) faults(s subject, outcome host.Outcome) (faults []string) {
	if outcome.Returns > 0 && s.summary.NoReturn {
		faults = append(faults, "returned")
	}
	if outcome.Ended != "" && !s.summary.MayPanic || strings.Contains(outcome.Ended, s.Name+" blocks") {
		faults = append(faults, "ended the process: "+outcome.Ended)
	}
	for _, o := range outcome.Seen {
		if !lib.allows(s, o) {
			faults = append(faults, strings.TrimSpace(fmt.Sprintf("%s %d %s%s%s", o.Kind, o.Param, o.Method, o.Cell, o.Detail)))
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(faults)))
}
