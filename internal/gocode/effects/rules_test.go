package effects

import (
	"fmt"
	"slices"
	"testing"

	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
	"github.com/iglooverify/iglooverify/internal/testing/stdprobe"
)

// TestRulesAllowWhatRealCallsDo holds the summary of each function that a rule matches to what the probe saw it do.
func TestRulesAllowWhatRealCallsDo(t *testing.T) {
	lib, calls, exercised := standardLibrary(t), 0, map[ID]bool{}
	for _, subject := range probedSubjects(t) {
		s := lib.index.Lookup(subject.id)
		if faults := subject.faults(s); len(faults) > 0 {
			t.Errorf("%s %q, but its summary is: %s", subject.Name, faults, s)
		}
		calls += subject.report.Calls
		if subject.exercised() {
			exercised[subject.id] = true
		}
	}
	t.Logf("%d calls exercised %d functions", calls, len(exercised))
}

// An extern is taken not to panic, except on the nil arguments that its function's summary names.
func TestOperationsPanicOnlyOnNil(t *testing.T) {
	lib, tested := standardLibrary(t), map[string]bool{}
	for _, subject := range probedSubjects(t) {
		if stdmodel.Spec().Externs[string(subject.id)] == nil {
			continue
		}
		tested[string(subject.id)] = tested[string(subject.id)] || subject.exercised()
		s := *lib.index.Lookup(subject.id)
		s.MayPanic = s.MayPanic && library.Lookup(subject.id).Has(library.Described) // such an extern only adds to the summary
		for _, o := range subject.report.Seen {
			if o.Kind == stdprobe.Panicked && !allows(&s, o, subject.Promoted) {
				t.Errorf("%s %s", subject.Name, describeObservation(o))
			}
		}
	}
	for name := range stdmodel.Spec().Externs {
		if isInterfaceMethod := lib.index.Lookup(ID(name)) == nil; !isInterfaceMethod && !tested[name] {
			t.Errorf("no call exercised %s", name)
		}
	}
}

// A client of net/rpc keeps its arguments, which allows any call. But only the methods that the rule names are followed.
func TestRPCRuleNamesWhatRealCallsCall(t *testing.T) {
	lib, called := standardLibrary(t), map[string]bool{}
	for _, subject := range probedSubjects(t) {
		for _, o := range subject.report.Seen {
			if subject.id.Package() != "net/rpc" || o.Kind != stdprobe.Called {
				continue
			}
			called[o.Method] = true
			names := func(c Callback) bool { return c.Method == o.Method && (c.Reflect || !o.Nested) }
			if !slices.ContainsFunc(lib.index.Lookup(subject.id).Params[o.Param].Callback, names) {
				t.Errorf("%s %s, which its summary does not name", subject.Name, describeObservation(o))
			}
		}
	}
	for _, method := range []string{"GobEncode", "GobDecode", "MarshalJSON", "UnmarshalJSON"} {
		if !called[method] {
			t.Errorf("no call of a client reached %s", method)
		}
	}
}

// The traits of loggers must name just the functions that are seen to hold on to a writer or a handler.
func TestLoggerTraitsNameWhatRealCallsKeep(t *testing.T) {
	seen := 0
	for _, subject := range probedSubjects(t) {
		if path := subject.id.Package(); path != "log" && path != "log/slog" || !subject.exercised() {
			continue
		}
		params := paramTypes(subject.fn.Signature())
		holds := slices.ContainsFunc(subject.report.Seen, func(o stdprobe.Observation) bool {
			isHeld := o.Kind == stdprobe.Kept || o.Kind == stdprobe.Stored || o.Kind == stdprobe.Returned && !o.InError
			return isHeld && library.IsLogWriter(params[o.Param].Type())
		})
		if takes := library.Lookup(subject.id).Has(library.TakesLogWriter); holds != takes {
			t.Errorf("%s is seen to hold a writer: %t, but has the trait: %t", subject.Name, holds, takes)
		}
		if holds {
			seen++
		}
	}
	if seen == 0 {
		t.Error("no call held a writer")
	}
}

// faults lists what the function did and the summary does not allow.
func (subject *subject) faults(s *Summary) (faults []string) {
	if subject.ended != "" && !s.NoReturn {
		faults = append(faults, "ended the process: "+subject.ended)
	}
	if subject.report.Returns > 0 && s.NoReturn {
		faults = append(faults, "returned")
	}
	for _, o := range subject.report.Seen {
		if !allows(s, o, subject.Promoted) && !subject.isAssumedAway(o) {
			faults = append(faults, describeObservation(o))
		}
	}
	slices.Sort(faults)
	return slices.Compact(faults)
}

// isAssumedAway recognises what the assumptions in docs/effects.md rule out.
func (subject *subject) isAssumedAway(o stdprobe.Observation) bool {
	// A timer or goroutine holds a derived context, but uses only the methods of its parent.
	return subject.id.Package() == "context" && o.Kind == stdprobe.Kept && subject.id != "context.AfterFunc" ||
		subject.id == "context.AfterFunc" && o.Kind == stdprobe.Kept && o.Param == 0
}

func describeObservation(o stdprobe.Observation) string {
	switch o.Kind {
	case stdprobe.Wrote:
		return fmt.Sprintf("wrote %s of %d", o.Cell, o.Param)
	case stdprobe.Kept, stdprobe.Returned:
		return fmt.Sprintf("%s %d", o.Kind, o.Param)
	case stdprobe.Stored:
		return fmt.Sprintf("stored %d in %d", o.Param, o.Other)
	case stdprobe.Called:
		return fmt.Sprintf("called %s() of %d", o.Method, o.Param)
	case stdprobe.Handed:
		return fmt.Sprintf("handed %d to %s() of %d", o.Other, o.Method, o.Param)
	case stdprobe.Panicked:
		return fmt.Sprintf("panicked with nil=%b: %s", o.Nil, o.Detail)
	}
	return string(o.Kind) + " " + o.Detail
}

func allows(s *Summary, o stdprobe.Observation, promoted bool) bool {
	switch o.Kind {
	case stdprobe.Panicked:
		for i, p := range s.Params {
			if p.PanicsIfNil && o.Nil&(1<<i) != 0 || o.Foreign && len(p.Callback) > 0 {
				return true
			}
		}
		return s.MayPanic
	case stdprobe.Goexited:
		return s.MayGoexit
	case stdprobe.DidIO:
		return s.doesIO || o.Foreign && slices.ContainsFunc(s.Params, func(p Param) bool { return len(p.Callback) > 0 })
	case stdprobe.Shared:
		return s.ReturnsShared && s.SharedRoute == Anywhere ||
			slices.ContainsFunc(s.Params, func(p Param) bool { return p.Returned && p.Route == Anywhere })
	}
	p := s.Params[o.Param]
	// What a library's method does when it is called back is in that method's summary.
	if o.Foreign && (len(p.Callback) > 0 || isHanded(s, o.Param)) {
		return true
	}
	switch o.Kind {
	case stdprobe.Wrote:
		return p.Kept || p.Written && (o.Direct || !p.Shallow || promoted) && coversCell(s.Writes, o.Cell)
	case stdprobe.Returned:
		return p.Kept && s.ReturnsShared || slices.ContainsFunc(holdersOf(s, o.Param), func(i int) bool {
			p := s.Params[i]
			return p.Returned && (o.InError || p.Route == Anywhere || p.Route == Wrapped && !o.Direct)
		})
	case stdprobe.Stored:
		return p.Kept || slices.Contains(holdersOf(s, o.Param), o.Other)
	case stdprobe.Called, stdprobe.Handed:
		return p.Kept || slices.ContainsFunc(holdersOf(s, o.Param), func(i int) bool {
			return slices.ContainsFunc(s.Params[i].Callback, func(c Callback) bool {
				return (c.Method == o.Method || c.Method == "*" && o.Method != "") && (!c.Direct || o.Direct && i == o.Param) &&
					(c.Reflect || !o.Nested) && (o.Kind == stdprobe.Called || overlap(c.Args, holdersOf(s, o.Other)))
			})
		})
	}
	return p.Kept
}

func overlap(a, b []int) bool {
	return slices.ContainsFunc(a, func(i int) bool { return slices.Contains(b, i) })
}

func isHanded(s *Summary, param int) bool {
	return slices.ContainsFunc(s.Params, func(p Param) bool {
		return slices.ContainsFunc(p.Callback, func(c Callback) bool { return slices.Contains(c.Args, param) })
	})
}

// holdersOf lists a parameter, and those that may reach it after the call.
func holdersOf(s *Summary, param int) []int {
	holders := []int{param}
	for i := 0; i < len(holders); i++ {
		for _, j := range s.Params[holders[i]].StoredIn {
			if !slices.Contains(holders, j) {
				holders = append(holders, j)
			}
		}
	}
	return holders
}

func coversCell(cells Cells, name string) bool {
	kinds := map[string]bool{stdprobe.Elements: cells.Elements, stdprobe.Maps: cells.Maps, stdprobe.Channels: cells.Channels}
	return cells.All || kinds[name] || slices.Contains(cells.Fields, name)
}
