package baseline

import (
	_ "embed"
	"encoding/json"
	"maps"
	"regexp"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

// Format 1 is read and never written. Such a file must pass on unchanged code, whatever later releases correct or
// learn to report, so this file holds what its fingerprints depend on, as it was when they were made.

const format1Remark = "this baseline has format 1, which does not cover the bodies of trusted functions, each wrapper's performs, " +
	"the variables that contracts read, the I/O under an ignore, whether main reaches each entry, exported functions outside " +
	"every component, or newer kinds of assumption: run once with -update-baseline to get format 2"

var kinds1 = []outcome.Kind{
	outcome.Proved, outcome.Trusted, outcome.Extern, outcome.Axiom, outcome.Ignore, outcome.Precondition, outcome.InputType,
	outcome.Assumption, outcome.Unchecked, operation, system, assume,
}

// readyMadeJSON is the ready-made operations, functions, types and environments. It must never change.
//
//go:embed format1.json
var readyMadeJSON []byte

// readyMade1 returns today's ready-made declarations, with those that format 1 knew as it knew them.
func readyMade1() *spec.Package {
	now := stdmodel.Spec()
	then := &spec.Package{
		Path: now.Path, Name: now.Name, Components: now.Components, Preds: now.Preds,
		Ops: maps.Clone(now.Ops), Funcs: maps.Clone(now.Funcs), Sums: maps.Clone(now.Sums), Systems: maps.Clone(now.Systems),
	}
	if err := json.Unmarshal(readyMadeJSON, then); err != nil { // replaces each entry whole
		panic("baseline: format1.json is damaged: " + err.Error())
	}
	return then
}

// assumptions1 matches the assumptions that format 1 records.
var assumptions1 = regexp.MustCompile(`^(a library calls only those methods of a handler that its interface has` +
	`|nothing outside a call of .* writes the arguments that a library gives it` +
	`|the default logger does no more than log` +
	`|an unknown \S+ does no I/O that matters, performs no operation and does not panic` +
	`|its body is trusted, as an implementation of .*)$`)

// inFormat1 leaves out the assumptions that no such file can list.
func inFormat1(records []record) []record {
	return slices.DeleteFunc(records, func(r record) bool { return r.kind == outcome.Assumption && !assumptions1.MatchString(r.detail) })
}
