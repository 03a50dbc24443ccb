package stdprobe

import (
	"fmt"
	"go/token"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
)

// A trial is one call of a target.
type trial struct {
	*supply
	*rand.Rand
	name    string
	record  func(Observation)
	phase   phase
	drawing int // how deep in an argument, or in a spy's answer

	confined bool // the arguments lead nowhere but to the probe's own files and sockets
	extreme  bool // numbers may be huge
	aliased  bool // two arguments overlap, so only panics can be attributed
	foreign  bool // see Observation.Foreign
	lastAny  int  // the kind of value that the latest empty interface got

	owner    int // the parameter for which values are being drawn
	markers  []marker
	cells    []cell
	handles  []func() (used bool) // each also closes its handle
	spyCalls int

	held   []reflect.Value // the one thing that the caller has not let go of
	holder Observation     // what it means if that reaches another argument
}

type phase int

const (
	preparing phase = iota
	calling
	returned // but goroutines that it started may run
	over
)

var errorType = reflect.TypeFor[error]()

// probe runs the trials of one target.
func (s *supply) probe(target Target, fn reflect.Value, count int) Report {
	report := Report{Name: target.Name, Done: true}
	given, withheld := argumentsFor(target)
	report.Withheld = withheld
	if withheld != "" {
		return report
	}
	seen := map[Observation]bool{}
	record := func(o Observation) {
		key := o
		key.Detail = ""
		if !seen[key] {
			seen[key], report.Seen = true, append(report.Seen, o)
		}
	}
	if given.once {
		count = 1
	} else if slices.ContainsFunc(slices.Collect(fn.Type().Ins()), isVaried) {
		count *= 8
	}
	os.Remove(confinedName)
	files := folderState()
	var trials []*trial
	var results []span
	for seed := range count {
		t := s.newTrial(target.Name, seed)
		t.record, t.confined, t.extreme = record, given.confined, target.NoPanic
		if t.run(fn, t.arguments(target, fn.Type(), given.values), &results) {
			report.Returns++
		}
		report.Calls++
		trials = append(trials, t)
	}
	if folderState() != files {
		record(Observation{Kind: DidIO, Detail: "the folder changed"})
	}
	results = nil
	findRetained(trials)
	return report
}

func (s *supply) newTrial(name string, seed int) *trial {
	return &trial{supply: s, name: name, Rand: rand.New(rand.NewPCG(uint64(crc32.ChecksumIEEE([]byte(name))), uint64(seed)))}
}

// isVaried recognises the types whose values differ so much that they need more trials.
func isVaried(t reflect.Type) bool {
	if t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	return t.Kind() == reflect.Interface && t != errorType || t == reflect.TypeFor[reflect.Value]()
}

func folderState() string {
	var state strings.Builder
	for _, entry := range must(os.ReadDir(".")) {
		fmt.Fprintln(&state, entry.Name(), must(entry.Info()).Size())
	}
	return state.String()
}

func (t *trial) see(o Observation) {
	if !t.aliased || o.Kind == Panicked {
		o.Foreign = t.foreign
		t.record(o)
	}
}

func (t *trial) arguments(target Target, fn reflect.Type, given []any) []reflect.Value {
	args := make([]reflect.Value, fn.NumIn())
	_, isFunc := t.catalog.Funcs[target.Name]
	for i := range args {
		t.owner = i
		switch {
		case i < len(given) && given[i] != drawn:
			args[i] = t.given(given[i], fn.In(i))
		case i == 0 && !isFunc && (target.Promoted || !isExported(fn.In(0))):
			args[i] = t.construct(fn.In(0)) // no program has a nil or zero value of it
			if !args[i].IsValid() {
				args[i] = t.draw(fn.In(0))
			}
		default:
			args[i] = t.draw(fn.In(i))
		}
		if j := t.IntN(8 * len(args)); j < i && i >= len(given) && fn.In(j) == fn.In(i) {
			args[i], t.aliased = args[j], true
			if args[i].Kind() == reflect.Slice && args[i].Len() > 0 {
				args[i] = args[i].Slice(t.IntN(2), args[i].Len())
			}
		}
	}
	return args
}

func isExported(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return token.IsExported(t.Name()) && !strings.Contains(t.PkgPath(), "internal/")
}

// run makes the call, and reports whether it returned. Earlier holds the memory that earlier trials returned.
func (t *trial) run(fn reflect.Value, args []reflect.Value, earlier *[]span) (ok bool) {
	t.snapshot(args)
	var results []reflect.Value
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() {
			t.phase = returned
			if problem := recover(); problem != nil && problem != errRunaway {
				t.see(Observation{Kind: Panicked, Nil: nilArguments(args), Detail: describePanic(problem)})
			} else if problem == nil && !ok {
				t.see(Observation{Kind: Goexited})
			}
		}()
		t.phase = calling
		results = call(fn, args)
		ok = true
	}()
	<-done
	runtime.Gosched()
	t.phase = over
	t.findWrites()
	t.findInArguments(args)
	t.findInResults(results, earlier)
	for _, used := range t.handles {
		if used() {
			t.see(Observation{Kind: DidIO, Detail: "a handle was used"})
		}
	}
	t.hold(args, results)
	t.cells, t.handles = nil, nil
	return ok
}

func call(fn reflect.Value, args []reflect.Value) []reflect.Value {
	if fn.Type().IsVariadic() {
		return fn.CallSlice(args)
	}
	return fn.Call(args)
}

func describePanic(problem any) string {
	if err, ok := problem.(runtime.Error); ok && !strings.HasPrefix(fmt.Sprintf("%T", err), "*main.") { // not a spy
		return err.Error()
	}
	text, _ := problem.(string)
	return fmt.Sprintf("%T %.80q", problem, text)
}

func nilArguments(args []reflect.Value) (bits uint) {
	for i, arg := range args {
		if kind := arg.Kind(); (kind == reflect.Pointer || kind == reflect.Func || kind == reflect.Interface) && arg.IsNil() {
			bits |= 1 << i
		}
	}
	return bits
}
