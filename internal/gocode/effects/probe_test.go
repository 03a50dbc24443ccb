package effects

import (
	"go/token"
	"go/types"
	"regexp"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
	"github.com/iglooverify/iglooverify/internal/testing/stdprobe"
	"github.com/iglooverify/iglooverify/internal/testing/stdprobe/host"
)

// A subject is a function that some rule matches, under the name by which the probe calls it.
type subject struct {
	stdprobe.Target
	id       ID
	fn       *types.Func // nil for a literal
	noReturn bool
	report   stdprobe.Report
	ended    string // what the process printed, if it ended in this function
}

// exercised reports whether a call got as far as the function can go.
func (s *subject) exercised() bool {
	return s.report.Returns > 0 || s.ended != "" || s.noReturn && (s.saw(stdprobe.Goexited) || s.saw(stdprobe.Panicked))
}

func (s *subject) saw(kind stdprobe.Kind) bool {
	return slices.ContainsFunc(s.report.Seen, func(o stdprobe.Observation) bool { return o.Kind == kind })
}

var (
	probeOnce sync.Once
	probed    []*subject
)

// probedSubjects runs the real functions, once for all tests.
func probedSubjects(t *testing.T) []*subject {
	if runtime.GOOS != "linux" {
		t.Skip("some rules name functions that only Linux has")
	}
	lib := standardLibrary(t)
	probeOnce.Do(func() {
		subjects, program := lib.subjects()
		targets := make([]stdprobe.Target, len(subjects))
		for i, s := range subjects {
			targets[i] = s.Target
		}
		for i, outcome := range program.Build(t).Run(t, targets) {
			subjects[i].report, subjects[i].ended = outcome.Report, outcome.Ended
		}
		probed = slices.DeleteFunc(subjects, func(s *subject) bool { return s.report.Name == "" })
	})
	if probed == nil {
		t.Fatal("the probe did not run")
	}
	return probed
}

func matches(r library.Rule, id ID) bool {
	return r.MatchesPackage(id.Package()) && r.MatchesName(shortName(id))
}

var constructorName = regexp.MustCompile(`^(New|Must|Parse|With|Make|Generate|Background|TODO|AddrFrom|HKDF|DHKEM|AES|MLKEM)|Value$`)

// subjects lists all that the rules match, and collects what the probe's program must hold to call it.
func (lib *summarised) subjects() (subjects []*subject, program *host.Program) {
	program = host.NewProgram()
	add := func(name string, id ID, fn *types.Func, promoted bool) {
		if s := lib.index.Lookup(id); s != nil {
			target := stdprobe.Target{Name: name, Promoted: promoted, DoesIO: s.doesIO, NoPanic: !s.MayPanic}
			subjects = append(subjects, &subject{Target: target, id: id, fn: fn, noReturn: s.NoReturn})
		}
	}
	rules := library.Rules()
	isRuled := func(fn *types.Func) bool {
		takesBytes := slices.ContainsFunc(slices.Collect(fn.Signature().Params().Variables()), func(v *types.Var) bool { return isBytes(v.Type()) })
		if !fn.Exported() || fn.Pkg() == nil {
			return false
		}
		id := FuncID(fn)
		return isThrough(id.Package()+"."+shortName(id)) || stdmodel.Spec().Externs[string(id)] != nil ||
			slices.ContainsFunc(rules, func(r library.Rule) bool { return (takesBytes || r.Packages[0] != "...") && matches(r, id) })
	}
	for _, p := range lib.order {
		before, scope := len(subjects), p.Types.Scope()
		var constructors []*types.Func
		for _, name := range scope.Names() {
			switch obj := scope.Lookup(name).(type) {
			case *types.Func:
				if isRuled(obj) {
					add(p.PkgPath+"."+name, FuncID(obj), obj, false)
					program.AddFunc(obj)
				}
				if lib.isConstructor(obj) {
					constructors = append(constructors, obj)
				}
			case *types.TypeName:
				if obj.IsAlias() || types.IsInterface(obj.Type()) {
					continue
				}
				for selection := range types.NewMethodSet(types.NewPointer(obj.Type())).Methods() {
					method, promoted := selection.Obj().(*types.Func), len(selection.Index()) > 1
					// A promoted method of an exported type is probed on that type.
					if isRuled(method) && (!promoted || !token.IsExported(shortName(FuncID(method)))) {
						add(p.PkgPath+"."+name+"."+method.Name(), FuncID(method), method, promoted)
						program.AddType(obj)
					}
				}
			}
		}
		if len(subjects) > before && host.IsImportable(p.PkgPath) {
			for _, fn := range constructors {
				program.AddConstructor(fn)
			}
			if !stdprobe.TouchesMachine(p.PkgPath) || p.PkgPath == "database/sql" {
				program.AddInterfaces(p.TypesInfo)
			}
		}
	}
	for _, literal := range []string{"context.WithCancel$1", "context.WithCancelCause$1"} {
		add(literal, ID(literal), nil, false)
	}
	return subjects, program
}

// isConstructor recognises a function that can make arguments without leaving a trace.
func (lib *summarised) isConstructor(fn *types.Func) bool {
	s, results := lib.index.Lookup(FuncID(fn)), fn.Signature().Results()
	if !constructorName.MatchString(fn.Name()) || !fn.Exported() || results.Len() == 0 || fn.Signature().TypeParams() != nil ||
		stdprobe.TouchesMachine(fn.Pkg().Path()) || slices.Contains([]string{"reflect", "flag"}, fn.Pkg().Path()) {
		return false
	}
	made := results.At(0).Type()
	if pointer, ok := made.(*types.Pointer); ok {
		made = pointer.Elem()
	}
	_, isNamed := made.(*types.Named)
	return isNamed && !isError(made) && !s.doesIO && !slices.ContainsFunc(s.Params, func(p Param) bool { return p.Kept })
}
