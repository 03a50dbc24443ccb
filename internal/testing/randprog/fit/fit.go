// Package fit writes a specification for a program after it has been run.
//
// A wrong one is as weak as it can be: it forbids one thing that a run did. A checker that has any false
// idea of that run, such as a stale value or a missed path, finds nothing else to object to and accepts.
// A right one says what all the runs did, and shows that the checker does not merely refuse everything.
package fit

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gen"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
)

// Spec completes a draft. The monitor decides afterwards whether the result is right or wrong.
func Spec(d gen.Draft, runs []env.Run, wrong bool, rng *rand.Rand) (gosrc.Program, error) {
	p := d.Program
	switch {
	case d.Family == gen.Models:
		return model(d, runs, wrong, rng)
	case d.Family == gen.Boundary:
		var broken bool
		p, runs, broken = permit(p, runs, wrong, slices.Contains(d.Themes, gen.Wrappers), rng)
		if broken {
			return p, nil
		}
	case d.Family != gen.Values && d.Family != gen.Layered:
		return p, nil
	}
	panics := slices.ContainsFunc(runs, func(r env.Run) bool { return r.Panicked })
	// As far as the checker knows, nearly every library function may panic, and what main wires up may be nil.
	// So few right programs of those families claim not to.
	if panics == wrong && rng.IntN(8) == 0 && (wrong || d.Family == gen.Values || rng.IntN(4) == 0) {
		p.Code = strings.Replace(p.Code, "\nfunc Run(", "\n//igloo:nopanic\nfunc Run(", 1)
		if wrong {
			return component(p, nil), nil
		}
	}
	run, ok := telling(runs, rng)
	if d.Family == gen.Boundary && ok {
		return atBoundary(p, runs, run, wrong, slices.Contains(d.Themes, gen.Wrappers), rng), nil
	}
	if !wrong || !ok {
		return component(p, claims(runs, false, rng)), nil
	}
	switch n := rng.IntN(10); {
	case n < 2:
		if nearly := claims(runs, true, rng); nearly != nil {
			return component(p, nearly), nil
		}
		fallthrough
	case n < 3:
		outputs := Outputs(run)
		return ForbidEvent(p, run, outputs[rng.IntN(len(outputs))]), nil
	case n < 6:
		return forbidValues(p, run), nil
	}
	return ForbidTrace(p, run), nil
}

// telling picks a run with an output. Each path is as likely as any other, however rarely it is taken.
func telling(runs []env.Run, rng *rand.Rand) (env.Run, bool) {
	var paths []string
	byPath := map[string][]env.Run{}
	for _, run := range runs {
		var path strings.Builder
		for _, e := range upToLastOutput(run.Events) {
			path.WriteString(siteOf(e).String())
		}
		if key := path.String(); key != "" {
			if byPath[key] == nil {
				paths = append(paths, key)
			}
			byPath[key] = append(byPath[key], run)
		}
	}
	if len(paths) == 0 {
		return env.Run{}, false
	}
	alike := byPath[paths[rng.IntN(len(paths))]]
	return alike[rng.IntN(len(alike))], true
}

// A site is the operations that come from one place in the code, as far as a guard can tell.
type site struct {
	op string
	k  int
}

func siteOf(e env.Event) site {
	if e.Op == "Note" || e.Op == "Mark" {
		return site{e.Op, e.Args[0].(int)}
	}
	return site{op: e.Op}
}

func (s site) String() string { return fmt.Sprint(s.op, s.k) }

// cond returns the guard that selects the site, ready to be continued.
func (s site) cond() string {
	if s.k == 0 {
		return ""
	}
	return fmt.Sprintf("k == %d && ", s.k)
}

func operation(name string) gosrc.Operation {
	op, _ := gosrc.OperationNamed(name)
	return op
}

func head(op string) string { return operation(op).Head() }

// isInput reports whether an event has nothing that the program chose.
func isInput(e env.Event) bool { return e.Op == "Recv" || e.Op == "Roll" }

func constant(arg any) string {
	if text, ok := arg.(string); ok {
		return fmt.Sprintf("%+q", text)
	}
	return fmt.Sprint(arg)
}

// literal returns the argument v of one of the wire's operations.
func literal(e env.Event) string { return constant(e.Args[len(e.Args)-1]) }

var implements = regexp.MustCompile(`(//igloo:implements Spec\([\w.]+, [\w.]+).*\)`)

// component gives the program a component of these lines, which allows each operation that has no clause there.
// Its parameters are a, b and the entry's handles that the lines name.
func component(p gosrc.Program, lines []string) gosrc.Program {
	for _, op := range p.Ops() {
		if !slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, head(op)) }) {
			lines = append(lines, head(op))
		}
	}
	body := strings.Join(lines, "\n\t")
	params, args := "", ""
	for _, name := range p.Params() {
		if strings.Contains(body, "h == "+name) {
			params, args = params+", "+name+" any", args+", "+name
		}
	}
	p.Code = implements.ReplaceAllString(p.Code, "${1}"+args+")")
	p.Spec = "component Spec(a int, b int" + params + ") {\n\t" + body + "\n}\n"
	return p
}
