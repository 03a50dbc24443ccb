package baseline

import (
	"go/token"
	"maps"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

// mainsOf returns, by the name of a function, the main packages that may run it.
func mainsOf(code *outcome.Code) map[string][]string {
	mains := map[string][]string{}
	for _, main := range slices.Sorted(maps.Keys(code.Mains)) {
		for id := range reachable(code.Effects, main, code.Mains[main]) {
			mains[string(id)] = append(mains[string(id)], main)
		}
	}
	return mains
}

// reachedRecords has a record for each entry that some main may run.
func reachedRecords(mains map[string][]string, items []outcome.Item) (records []record) {
	for _, item := range items {
		if from := mains[item.Name]; item.Entry && len(from) > 0 {
			records = append(records, record{identity{reached, item.Name, cache.KeyOf(item.Name).Short()}, "from " + strings.Join(from, ", "), item.Span})
		}
	}
	return records
}

// reachable returns the functions that a program may run. A function that is handed to other code, such as a handler,
// has its edge where it is handed over, so the standard library need not be searched. A value that is handed over has
// an edge to each of its methods, but an unexported one runs only if the program calls its name through an interface.
func reachable(index *effects.Index, main string, imported []string) map[effects.ID]bool {
	found, invoked, waiting := map[effects.ID]bool{}, map[string]bool{}, map[string][]effects.ID{}
	work := []effects.ID{effects.ID(main + ".main"), effects.ID(main + ".init")}
	for _, path := range imported {
		work = append(work, effects.ID(path+".init"))
	}
	for len(work) > 0 {
		id := work[0]
		work = work[1:]
		if found[id] {
			continue
		}
		found[id] = true
		summary := index.Lookup(id)
		if summary == nil || index.Std(id) {
			continue
		}
		for _, call := range summary.Calls {
			name := unexportedMethod(call.Callee)
			switch {
			case name != "" && call.Kind >= effects.Escaped && !invoked[name]:
				waiting[name] = append(waiting[name], call.Callee)
			case name != "" && call.Invoke:
				invoked[name], work = true, slices.Concat(work, waiting[name], []effects.ID{call.Callee})
				delete(waiting, name)
			case call.Callee != "":
				work = append(work, call.Callee)
			}
		}
	}
	return found
}

// unexportedMethod returns the name of a method that is not exported, and "" for any other function.
func unexportedMethod(id effects.ID) string {
	_, name, _ := strings.Cut(string(id), ").")
	if token.IsExported(name) || strings.Contains(name, "$") {
		return ""
	}
	return name
}

// unreached reports the entries that are still proved, but that the program no longer runs.
func (s *state) unreached(old *index) (findings []finding.Finding) {
	for _, was := range old.records {
		if is, proved := s.proof(was.name); was.kind == reached && proved && len(s.mains[was.name]) == 0 {
			f := regression(EntryUnreached, is.span, was, "no main reaches %s any more, so its proof says nothing of the program", was.name)
			advice := "call it again, and let the patterns include the main package"
			if was.detail != "" {
				advice = "it was reached " + was.detail + ": " + advice
			}
			f.Notes = append([]finding.Note{{Text: advice}}, f.Notes...)
			findings = append(findings, f)
		}
	}
	return findings
}
