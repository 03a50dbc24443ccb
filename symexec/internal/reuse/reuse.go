// Package reuse keeps the proofs of a package's roots from one check to the next, so that an edit proves again only the
// roots that depend on it.
//
// A proof is kept with the list of all that it read: the bodies that it executed, the summaries that it looked up, and
// the facts of whole packages that it asked for. Each is hashed without places, so a line that moves changes none.
// What all roots share, such as the types and the protocol, is one more hash. A finding is never kept.
package reuse

import (
	"bytes"
	"encoding/gob"
	"maps"
	"slices"
	"sync"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
	"github.com/iglooverify/iglooverify/symexec/internal/roots"
)

// A Store has the proofs of the last check of a package, and gathers those of this one. It is safe for concurrent use.
// A nil Store keeps nothing.
type Store struct {
	code    *code
	earlier map[digest]*entry

	mu   sync.Mutex
	kept map[digest]*entry
}

// An entry is one proof, with no place in it that an edit could move.
type entry struct {
	Facts    []program.Fact
	Answers  []digest          // to the facts
	Versions map[string]digest // of the packages whose source those were read from

	Report                       finding.Report
	Anchors                      []anchor // for the report's spans, in order
	Executed, CalledBack, Served []effects.ID
	Outlasts                     bool
}

// Open returns the store of a program, or nil if it has no memory.
func Open(p *program.Program) *Store {
	if p.Memory == nil || p.Debug != nil || p.Linker == nil || len(p.Linker.Manifest(p.Pkg.Path()).Files) == 0 {
		return nil
	}
	s := &Store{code: newCode(p), kept: map[digest]*entry{}}
	if gob.NewDecoder(bytes.NewReader(p.Memory.Load())).Decode(&s.earlier) != nil {
		s.earlier = nil
	}
	return s
}

// Save leaves this check's proofs for the next one.
func (s *Store) Save() {
	var data bytes.Buffer
	if s != nil && len(s.kept) > 0 && gob.NewEncoder(&data).Encode(s.kept) == nil {
		s.code.Memory.Save(data.Bytes())
	}
}

// Find returns the result of an earlier proof of a root, if all that it read is still the same.
func (s *Store) Find(r *exec.Root) (roots.Result, bool) {
	if s == nil || !isReusable(r) {
		return roots.Result{}, false
	}
	key := s.code.keyOf(r)
	e := s.earlier[key]
	if e == nil {
		return roots.Result{}, false
	}
	for i, fact := range e.Facts {
		path := sourceOf(fact)
		if (path == "" || e.Versions[path] != s.code.version(path)) && s.code.answer(fact) != e.Answers[i] {
			return roots.Result{}, false
		}
	}
	result := roots.Result{Report: cloneReport(e.Report), Dependencies: &exec.Dependencies{
		Executed: setOf(e.Executed), CalledBack: setOf(e.CalledBack), Served: setOf(e.Served), Outlasts: e.Outlasts,
	}}
	for i, span := range spansOf(&result.Report) {
		var found bool
		*span, found = s.code.locate(e.Anchors[i], r)
		if !found {
			return roots.Result{}, false
		}
	}
	for i := range result.Report.Proofs {
		result.Report.Proofs[i].Cached = true
	}
	s.put(key, e)
	return result, true
}

// Verify is roots.Verify, and keeps the result if it is a proof.
func (s *Store) Verify(r *exec.Root, search roots.Search) roots.Result {
	if s == nil || !isReusable(r) {
		return roots.Verify(r, search)
	}
	recorded, reads := *r, new(program.Reads)
	recorded.Program = r.Program.Recording(reads)
	result := roots.Verify(&recorded, search)
	if len(result.Report.Findings)+len(result.Racing) > 0 || !s.code.showsAll(result.Conversions) {
		return result
	}
	e := &entry{
		Versions: map[string]digest{}, Report: cloneReport(result.Report), Outlasts: result.Outlasts,
		Executed: listOf(result.Executed), CalledBack: listOf(result.CalledBack), Served: listOf(result.Served),
	}
	for _, fact := range reads.Facts() {
		if s.code.isShared(fact) {
			continue
		}
		e.Facts, e.Answers = append(e.Facts, fact), append(e.Answers, s.code.answer(fact))
		if path := sourceOf(fact); path != "" {
			e.Versions[path] = s.code.version(path)
		}
	}
	for _, span := range spansOf(&e.Report) {
		at, found := s.code.anchorOf(*span, r, e.Facts)
		if !found {
			return result
		}
		e.Anchors, *span = append(e.Anchors, at), source.Span{}
	}
	if !slices.Contains(e.Answers, digest{}) {
		s.put(s.code.keyOf(r), e)
	}
	return result
}

func (s *Store) put(key digest, e *entry) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.kept[key] = e
}

// isReusable leaves out the roots that need no proof, and those that no name tells from all others.
func isReusable(r *exec.Root) bool {
	if r.Receiver == nil {
		return !r.Contract.Trusted
	}
	named := gotype.NamedIn(r.Receiver)
	return !r.Contract.Trusted && named != nil && named.TypeArgs().Len() == 0 && named.Obj().Pkg().Scope().Lookup(named.Obj().Name()) == named.Obj()
}

func setOf(ids []effects.ID) map[effects.ID]bool {
	set := map[effects.ID]bool{}
	for _, id := range ids {
		set[id] = true
	}
	return set
}

func listOf(set map[effects.ID]bool) []effects.ID { return slices.Sorted(maps.Keys(set)) }
