package effects

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"go/token"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
	"github.com/iglooverify/iglooverify/internal/testing/stdprobe"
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
		plan := stdprobe.Plan{Constructors: program.constructors, Trials: 24}
		if os.Getenv("IGLOOVERIFY_CI") != "" {
			plan.Trials = 200
		}
		runProbe(t, buildProbe(t, program.source()), plan, subjects)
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

func isImportable(path string) bool {
	return !strings.Contains("/"+path+"/", "/internal/") && !strings.HasPrefix(path, "vendor/")
}

var constructorName = regexp.MustCompile(`^(New|Must|Parse|With|Make|Generate|Background|TODO|AddrFrom|HKDF|DHKEM|AES|MLKEM)|Value$`)

// subjects lists all that the rules match, and collects what the probe's program must hold to call it.
func (lib *summarised) subjects() (subjects []*subject, program *probeProgram) {
	program = &probeProgram{imports: map[string]string{}, interfaces: map[string]*types.Interface{}}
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
					program.addFunc(obj)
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
						program.addType(obj)
					}
				}
			}
		}
		if len(subjects) > before && isImportable(p.PkgPath) {
			for _, fn := range constructors {
				program.addFunc(fn)
				program.constructors = append(program.constructors, fn.FullName())
			}
			if !stdprobe.TouchesMachine(p.PkgPath) || p.PkgPath == "database/sql" {
				program.addInterfaces(p.TypesInfo)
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

// buildProbe compiles the program as if it were a package of this module, which it must be to import stdprobe.
func buildProbe(t *testing.T, source string) string {
	dir := t.TempDir()
	main, overlay, binary := filepath.Join(dir, "main.go"), filepath.Join(dir, "overlay.json"), filepath.Join(dir, "probe")
	place, err := filepath.Abs("probe/main.go")
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{main: source, overlay: fmt.Sprintf(`{"Replace": {%q: %q}}`, place, main)} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	output, err := exec.Command("go", "build", "-overlay", overlay, "-buildvcs=false", "-ldflags=-w", "-o", binary, "./probe").CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return binary
}

// runProbe fills in the reports. Where a function ends the process, a new one goes on with the next.
func runProbe(t *testing.T, binary string, plan stdprobe.Plan, subjects []*subject) {
	ctx, cancel := context.WithTimeout(t.Context(), 15*time.Minute)
	defer cancel()
	for len(subjects) > 0 {
		plan.Targets = nil
		for _, s := range subjects {
			plan.Targets = append(plan.Targets, s.Target)
		}
		input, err := json.Marshal(plan)
		if err != nil {
			t.Fatal(err)
		}
		var stdout, stderr bytes.Buffer
		child := exec.CommandContext(ctx, binary)
		child.Dir, child.Stdin, child.Stdout, child.Stderr = t.TempDir(), bytes.NewReader(input), &stdout, &stderr
		child.Env = []string{"TZ=UTC", "HOME=" + child.Dir, "TMPDIR=" + child.Dir}
		failure := child.Run()
		var latest *subject
		for reports := json.NewDecoder(&stdout); reports.More(); {
			var report stdprobe.Report
			if err := reports.Decode(&report); err != nil {
				t.Fatal(err)
			}
			for latest == nil || latest.Name != report.Name {
				latest, subjects = subjects[0], subjects[1:]
			}
			latest.report = report
		}
		if failure == nil {
			return
		}
		if latest == nil || latest.report.Done || ctx.Err() != nil {
			t.Fatalf("the probe failed: %v\n%.3000s", failure, &stderr)
		}
		latest.ended = fmt.Sprintf("%v\n%.1500s", failure, &stderr)
	}
}
