package search

import (
	"go/types"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/loops"
	"github.com/iglooverify/iglooverify/symexec/internal/roots"
	"github.com/iglooverify/iglooverify/symexec/internal/search/infer"
)

// A guessedLoop is a cut loop, with what its invariants are guessed from once some proof has needed them.
type guessedLoop struct {
	*loops.Head
	names  *loops.Naming
	source *infer.Loop
}

// guessLoops makes package infer the source of guesses for each loop of an execution.
func guessLoops(x *roots.Execution) (all []*guessedLoop) {
	stopped := false
	for _, head := range x.Heads() {
		g := &guessedLoop{Head: head}
		all = append(all, g)
		head.Record.Guess = func(level int, proved []*term.Term) (guesses []proof.Candidate) {
			stopped = stopped || !withinLimits(func() {
				if g.source == nil {
					observeAll(x, all)
				}
				guesses = g.source.Guess(level, proved)
			})
			return guesses
		}
	}
	return all
}

// observeAll observes the loops together, since each borrows guesses from the others.
func observeAll(x *roots.Execution, all []*guessedLoop) {
	var sources []*infer.Loop
	for _, g := range all {
		g.observe(x.Run)
		sources = append(sources, g.source)
	}
	infer.Link(sources, x.Ledger.Used())
}

func (g *guessedLoop) observe(x *exec.Run) {
	seen, conditions := g.Observe(), x.Ledger.Conditions
	g.names = seen.Names
	g.source = &infer.Loop{
		Logic: x.Logic, Vocabulary: seen.Vocabulary, Probes: seen.Probes, Collections: seen.Collections,
		Earlier: conditions[:g.Record.Conditions], Later: conditions[g.Record.Conditions:],
		Goals: x.Ledger.Goals(), First: g.Record.Obligations,
		InScope: func(name string) bool { return g.names.IsLocal(name) || g.Binds(name) },
		IsLocal: func(sort *term.Sort) bool { return isSortOf(x.Pkg, sort) },
		IsFunc: func(f *term.Func) bool {
			decl := x.Own.Funcs[spec.Name(x.Pkg.Path()+"."+f.Name)]
			return decl != nil && len(decl.Params) == len(f.Params) && f.Lo == nil && !g.names.IsLocal(f.Name)
		},
	}
	for _, component := range seen.Components {
		g.source.Components = append(g.source.Components, infer.Component(component))
	}
}

// isSortOf reports whether a sort is that of a struct, an option, or a sum type of a package.
func isSortOf(pkg *types.Package, sort *term.Sort) bool {
	words := strings.Fields(sort.Name)
	return len(words) < 2 || words[0] != "("+string(rune('a'+spec.Sum)) || spec.Name(words[1]).Package() == pkg.Path()
}

// holdingText returns the guess at which predicate instance the loop holds, or "" if there is none to write down.
func (g *guessedLoop) holdingText(pkg *types.Package) string {
	if g.Holding == nil || g.Holding.Args[1].Decl.Package() != pkg.Path() {
		return ""
	}
	return printer.Rename(g.Holding, g.names.Binder)
}

// inferredLines returns the invariants that the proofs use, as lines to paste.
func (t *trial) inferredLines() []finding.Note {
	if t.tactic.Descend { // no annotation can name the place at which the inner predicate ends
		return nil
	}
	var needed []*proof.Invariant
	if len(t.Aided()) > 0 {
		needed = t.Checker().Needed(t.Aided())
	}
	var lines []finding.Note
	for _, record := range t.Ledger.Loops {
		g := t.loops[slices.IndexFunc(t.loops, func(g *guessedLoop) bool { return g.Record == record })]
		if g.names == nil && g.Holding != nil {
			g.observe(t.Run)
		}
		if g.names == nil || g.names.Stmt == nil || g.Holding != nil && g.holdingText(t.Pkg) == "" {
			continue
		}
		texts := []string{g.holdingText(t.Pkg)}
		for _, inv := range needed {
			// A helper's loop runs once for each call, and a line above it must hold in all.
			if inv.Loop == record && t.Checker().Writable(inv) && !slices.ContainsFunc(t.Ledger.Loops, func(other *proof.Loop) bool {
				return other != record && other.Span == record.Span && !other.Has(inv.Text())
			}) {
				texts = append(texts, inv.Text())
			}
		}
		for _, text := range texts {
			if line := (finding.Note{Span: record.Span, Text: "//igloo:invariant " + text}); text != "" && !slices.Contains(lines, line) {
				lines = append(lines, line)
			}
		}
	}
	return lines
}
