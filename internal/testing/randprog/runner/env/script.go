package env

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// A Script fixes what a counterexample says of a run. The rest is still random, so it is tried many times.
type Script struct {
	Params   []string // the names of the entry's parameters
	Settings []Setting
	Answers  []Answer     // one for each attempt at an operation that is not a ghost
	Picks    [][][]string // for each site, the results of its calls in turn
}

// A Setting gives a value to a parameter or to a part of one: x, *p, p.f, xs[1], m[2] or len(xs).
type Setting struct{ Path, Value string }

// An Answer is how the environment treats one attempt.
type Answer struct {
	Input            int
	Failed, Happened bool
}

const attempts = 300

// Next returns the answer to an attempt: that of the script, or else the one given.
func Next(random Answer) Answer {
	world.Lock()
	defer world.Unlock()
	if len(world.answers) == 0 {
		return random
	}
	answer := world.answers[0]
	world.answers = world.answers[1:]
	return answer
}

func (s *Script) apply(args []reflect.Value) {
	for _, setting := range s.Settings {
		s.set(args, setting.Path, setting.Value)
	}
}

// set leaves the random value where the path or the value is beyond it.
func (s *Script) set(args []reflect.Value, path, text string) {
	defer func() { _ = recover() }()
	n, _ := strconv.Atoi(text)
	if inner, ok := strings.CutPrefix(path, "len("); ok {
		if v := s.find(args, strings.TrimSuffix(inner, ")")); n < 1<<16 {
			v.Set(reflect.AppendSlice(v, reflect.MakeSlice(v.Type(), n, n)).Slice(0, n))
		}
		return
	}
	if of, _, ok := strings.Cut(path, "["); ok && s.find(args, of).Kind() == reflect.Map {
		s.find(args, of).SetMapIndex(reflect.ValueOf(lastIndex(path)), reflect.ValueOf(n))
		return
	}
	setLiteral(s.find(args, path), text)
}

func lastIndex(path string) int {
	n, _ := strconv.Atoi(path[strings.LastIndex(path, "[")+1 : len(path)-1])
	return n
}

func (s *Script) find(args []reflect.Value, path string) reflect.Value {
	switch dot := strings.LastIndex(path, "."); {
	case path[0] == '*':
		return s.find(args, path[1:]).Elem()
	case strings.HasSuffix(path, "]"):
		return reflect.Indirect(s.find(args, path[:strings.LastIndex(path, "[")])).Index(lastIndex(path))
	case dot > 0:
		return writable(reflect.Indirect(s.find(args, path[:dot])).FieldByName(path[dot+1:]))
	}
	return args[slices.Index(s.Params, path)]
}
