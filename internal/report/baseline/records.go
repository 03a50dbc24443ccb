package baseline

import (
	"maps"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/iospec"
)

// The kinds of record, beside those of the inventory.
const (
	// Some function performs the operation. Without one, calls of the former wrapper could pass as logging,
	// and the proof would say nothing.
	operation outcome.Kind = "operation"
	system    outcome.Kind = "system"
	assume    outcome.Kind = "assume" // of a system; it has a record of its own, so that dropping it passes

	// Since format 2.
	wrapper     outcome.Kind = "performs"   // the function performs an operation
	body        outcome.Kind = "body"       // the closure of a trusted function
	variable    outcome.Kind = "variable"   // the closure of a package variable that a contract reads
	declaration outcome.Kind = "code"       // a member of a closure
	hidden      outcome.Kind = "hidden"     // an ignore directive of the function lets this I/O through
	unobserved  outcome.Kind = "unobserved" // the observe of the function lets this kind of I/O through
	reached     outcome.Kind = "reached"    // some main reaches the entry
)

// kindsOf lists the kinds of record that each format has.
var kindsOf = map[string][]outcome.Kind{
	format1: kinds1,
	format2: slices.Concat(kinds1, []outcome.Kind{wrapper, body, variable, declaration, hidden, unobserved, reached, outcome.Unverified, outcome.Quiet, outcome.Excused}),
}

// An index finds records.
type index struct {
	records []record
	byName  map[identity][]record // by an identity with no fingerprint
}

func newIndex(records []record) *index {
	x := &index{records: records, byName: map[identity][]record{}}
	for _, r := range records {
		key := identity{kind: r.kind, name: r.name}
		x.byName[key] = append(x.byName[key], r)
	}
	return x
}

func (x *index) named(kind outcome.Kind, name string) (record, bool) {
	if records := x.byName[identity{kind: kind, name: name}]; len(records) > 0 {
		return records[0], true
	}
	return record{}, false
}

func (x *index) has(id identity) bool {
	return slices.ContainsFunc(x.byName[identity{kind: id.kind, name: id.name}], func(r record) bool { return r.identity == id })
}

// proof returns the record of a checked function. One that failed has findings of its own.
func (x *index) proof(name string) (record, bool) {
	if r, ok := x.named(outcome.Proved, name); ok {
		return r, true
	}
	return x.named(outcome.Unproved, name)
}

func (x *index) trusts(name string) bool {
	_, trusted := x.named(outcome.Trusted, name)
	_, extern := x.named(outcome.Extern, name)
	return trusted || extern
}

func checked(kind outcome.Kind) bool { return kind == outcome.Proved || kind == outcome.Unproved }

// A state is a run as a baseline of some format sees it.
type state struct {
	*index
	run *outcome.Run

	// Since format 2.
	code     *outcome.Code
	graph    *graph
	closures []closure
	mains    map[string][]string // those that reach each function
}

func newState(run *outcome.Run, format string) (*state, error) {
	s, items, world := &state{run: run}, run.Inventory(), withoutAxioms(run.World)
	if format == format1 {
		world[stdmodel.Path] = readyMade1()
		s.index = newIndex(inFormat1(specRecords(run, items, world)))
		return s, nil
	}
	// The ready-made operations count by their names alone: they are the tool's, and a release may correct them.
	delete(world, stdmodel.Path)
	code, err := run.Code()
	if err != nil {
		return nil, err
	}
	s.code, s.graph, s.mains = code, newGraph(code, items), mainsOf(code)
	s.closures = s.graph.closures(items, func(contract *spec.Contract) []spec.Name { return iospec.Variables(world, contract) })
	s.index = newIndex(slices.Concat(specRecords(run, items, world), useRecords(items), s.graph.codeRecords(s.closures), reachedRecords(s.mains, items)))
	return s, nil
}

// specRecords returns the records of what the annotations say, which every format has.
func specRecords(run *outcome.Run, items []outcome.Item, world spec.World) (records []record) {
	seen, ops := map[identity]bool{}, map[spec.Name]bool{}
	for _, item := range items {
		// An input type is in the fingerprint of each contract that uses the operation. A pack is the tool's, as its rules are.
		if item.Kind == outcome.InputType || item.Kind == outcome.Pack || item.Kind == outcome.Unverified {
			continue
		}
		meaning := withoutBlanks(item.Detail)
		if item.Contract != nil {
			meaning = iospec.Fingerprint(world, item.Contract)
		}
		r := record{identity{item.Kind, item.Name, cache.KeyOf(meaning).Short()}, item.Detail, item.Span}
		// Each ignore counts, but a second use of an assumption assumes no more.
		if !seen[r.identity] || r.kind != outcome.Assumption {
			records = append(records, r)
		}
		seen[r.identity] = true
		if item.Contract != nil && item.Contract.Performs != nil {
			ops[item.Contract.Performs.Op] = true
		}
	}
	for _, op := range slices.Sorted(maps.Keys(ops)) {
		records = append(records, record{identity: identity{operation, string(op), cache.KeyOf(op).Short()}})
	}
	return append(records, systemRecords(run, world)...)
}

// useRecords returns a record for each operation and each piece of I/O that no proof covers, so that fewer of them pass.
func useRecords(items []outcome.Item) (records []record) {
	for _, item := range items {
		add := func(kind outcome.Kind, detail string, meaning ...any) {
			records = append(records, record{identity{kind, item.Name, cache.KeyOf(meaning...).Short()}, detail, item.Span})
		}
		if item.Contract != nil && item.Contract.Performs != nil {
			add(wrapper, item.Contract.Performs.Op.Short(), item.Contract.Performs.Op)
		}
		for _, what := range item.Hides {
			add(hidden, what, withoutBlanks(item.Detail), what)
		}
		for _, line := range item.Unobserved {
			kind, _, _ := strings.Cut(line, ":")
			add(unobserved, kind, kind)
		}
		for _, op := range item.Ops {
			add(outcome.Unverified, spec.Name(op).Short(), op)
		}
	}
	return records
}

func withoutBlanks(text string) string { return strings.Join(strings.Fields(text), "") }

// withoutAxioms keeps axioms out of the fingerprints of contracts. They have records of their own, so that
// adding one is one finding, and removing one is none.
func withoutAxioms(world spec.World) spec.World {
	bare := spec.World{}
	for path, pkg := range world {
		copied := *pkg
		copied.Claims = nil
		bare[path] = &copied
	}
	return bare
}
