// Package monitor decides whether a specification allows a recorded run.
//
// It is a second reading of the annotation language, for concrete values, and shares no code with the
// checker. It covers what the generator writes: one component or predicate, over collections of integers.
package monitor

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
)

// A Monitor is the specification of one program's entry.
type Monitor struct {
	defs       map[string]definition
	components map[string]*component
	zeros      map[string]value
	entry      *node    // the component with its arguments, or the precondition
	params     []string // the names of the entry's parameters
	named      []string // the program's operations
	noPanic    bool
}

// A config is one state that the specification may be in.
type config interface {
	step(op string, args []value) []config
	silent() []config // after one auto step, split or join
	key() string
}

// maxConfigs bounds the search through silent steps in one run. Past it, the rest of the run is not judged.
const maxConfigs = 150

type (
	malformed    struct{ error }
	undetermined struct{}
)

func fail(format string, args ...any) value { panic(malformed{fmt.Errorf(format, args...)}) }

// catch turns fail into an error, and drops a run that cannot be judged.
func catch(err *error) {
	switch r := recover().(type) {
	case nil, undetermined:
	case malformed:
		*err = fmt.Errorf("monitor: %w", r.error)
	default:
		panic(r)
	}
}

// request is the variant that stands for the parameter r of an HTTP handler, whose fields carry a and b.
const request = "http.Request"

var entryLines = regexp.MustCompile(`//igloo:(?:implements|entry\n//igloo:requires) (.*)\n(//igloo:nopanic\n)?func Run\(`)

// New reads the program's specification.
func New(p gosrc.Program) (m *Monitor, err error) {
	defer catch(&err)
	m = &Monitor{
		defs:       map[string]definition{"None": {}, "Some": {params: []string{"value"}}, request: {params: []string{"ProtoMajor", "ProtoMinor"}}},
		params:     p.Params(),
		named:      p.Ops(),
		components: map[string]*component{},
		zeros:      map[string]value{"int": zero, "bool": false, "string": "", "any": zero, "place": hole(0), "option": variant{tag: "None"}},
	}
	for _, kind := range []string{"set", "mset", "seq", "dict"} {
		m.zeros[kind] = collection{kind: kind}
	}
	m.parseDecls(newParser(p.Spec))
	lines := entryLines.FindStringSubmatch(p.Code)
	if lines == nil {
		fail("Run is not an entry")
	}
	m.entry, m.noPanic = newParser(lines[1]).expr(), lines[2] != ""
	return m, nil
}

func (m *Monitor) initial(run env.Run) config {
	var s *scope
	for i, h := range run.Handles {
		s = s.bind(m.params[i], integer(int(h)))
	}
	a, b := integer(run.A), integer(run.B)
	s = s.bind("a", a).bind("b", b).bind("r", variant{request, []*big.Int{a, b}})
	if c := m.components[m.entry.name]; c != nil {
		return m.start(c, m.evalAll(m.entry.args, s))
	}
	h := holding{m: m, filled: map[hole]value{}}
	h.add(m.entry, s)
	h.settle()
	return h
}

func arguments(e env.Event) []value {
	args := make([]value, len(e.Args))
	for i, arg := range e.Args {
		switch arg := arg.(type) {
		case int:
			args[i] = integer(arg)
		case env.Handle:
			args[i] = integer(int(arg))
		default:
			args[i] = arg
		}
	}
	return args
}

// Observed returns a run without the optional events whose operations are not among those named.
func Observed(run env.Run, named []string) env.Run {
	run.Events = slices.DeleteFunc(slices.Clone(run.Events), func(e env.Event) bool { return e.Optional && !slices.Contains(named, e.Op) })
	return run
}

// A Breach is a run that the specification does not allow.
type Breach struct {
	Run env.Run
	At  int // the index of the forbidden event, or the number of events for a panic under nopanic
}

func (b *Breach) String() string {
	if b.Run.Outside {
		return fmt.Sprintf("main performs %v outside every entry", b.Run.Events[b.At])
	}
	if b.At == len(b.Run.Events) {
		return fmt.Sprintf("Run(%s) panics after %v", b.Run.Args, b.Run.Events)
	}
	return fmt.Sprintf("Run(%s) performs %v after %v", b.Run.Args, b.Run.Events[b.At], b.Run.Events[:b.At])
}

// Judge returns the shortest breach among the runs, or nil.
func (m *Monitor) Judge(runs []env.Run) (*Breach, error) {
	var shortest *Breach
	for _, run := range runs {
		run = Observed(run, m.named)
		if shortest != nil && len(run.Events) >= shortest.At {
			run.Events, run.Panicked = run.Events[:shortest.At], false
		}
		breach, err := m.judge(run)
		if err != nil {
			return nil, err
		}
		if breach != nil {
			shortest = breach
		}
	}
	return shortest, nil
}

func (m *Monitor) judge(run env.Run) (breach *Breach, err error) {
	defer catch(&err)
	if run.Outside {
		if len(run.Events) > 0 {
			return &Breach{run, 0}, nil
		}
		return nil, nil
	}
	configs, budget := []config{m.initial(run)}, maxConfigs
	for i, e := range run.Events {
		var next []config
		args := arguments(e)
		for _, c := range closure(configs, &budget) {
			next = append(next, c.step(e.Op, args)...)
		}
		configs = next
		if len(configs) == 0 {
			return &Breach{run, i}, nil
		}
	}
	if m.noPanic && run.Panicked {
		return &Breach{run, len(run.Events)}, nil
	}
	return nil, nil
}

// closure returns all that silent steps can reach.
func closure(todo []config, budget *int) []config {
	if len(todo) == 1 && len(todo[0].silent()) == 0 {
		return todo
	}
	var all []config
	seen := map[string]bool{}
	for i := 0; i < len(todo); i++ {
		if key := todo[i].key(); !seen[key] {
			seen[key] = true
			*budget--
			all = append(all, todo[i])
			todo = append(todo, todo[i].silent()...)
		}
		if *budget < 0 {
			panic(undetermined{})
		}
	}
	return all
}

// Final returns the values of integer expressions in the state that a run ends in. The specification is
// a component without auto clauses. There are no values if it does not allow the run.
func (m *Monitor) Final(run env.Run, exprs []string) (values []*big.Int, err error) {
	defer catch(&err)
	x := as[machine](m.initial(run))
	for _, e := range run.Events {
		var taken *clause
		x, taken = x.take(e.Op, arguments(e))
		if taken == nil {
			return nil, nil
		}
	}
	var all []*big.Int
	for _, text := range exprs {
		all = append(all, m.int(newParser(text).expr(), x.state))
	}
	return all, nil
}
