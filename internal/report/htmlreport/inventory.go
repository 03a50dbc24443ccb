package htmlreport

import (
	"cmp"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

type itemView struct {
	Badge      badge
	Name       string // without the folders of its package's path
	FullName   string
	Detail     string
	Hides      []string
	Unobserved []string
	Place      place
	Inferred   []step
}

// A group is all the items of one kind that proofs rest on.
type group struct {
	Kind           outcome.Kind
	Title, Meaning string
	Items          []itemView
}

var kinds = map[outcome.Kind]struct {
	badge
	title, meaning string
}{
	outcome.Proved:       {badge: badge{proved, "proved"}},
	outcome.Unproved:     {badge: badge{unproved, "not proved"}},
	outcome.Trusted:      {badge{trusted, "trusted"}, "Trusted functions", "Their bodies are not checked. Each must do what its contract says, and no other operation."},
	outcome.Extern:       {badge{trusted, "extern"}, "Contracts for other packages", "The code behind them is not checked."},
	outcome.Axiom:        {badge{trusted, "axiom"}, "Axioms", "They are taken as true."},
	outcome.Ignore:       {badge{trusted, "ignored"}, "Ignore directives", "Each lifts one check, for the reason that it gives."},
	outcome.Excused:      {badge{trusted, "declared unverified"}, "Declared unverified", "Code outside the entries performs these operations, and no proof covers that."},
	outcome.Quiet:        {badge{trusted, "quiet"}, "Quiet code", "It is declared to do no observed I/O, and to write only its own memory and what its arguments point to."},
	outcome.Pack:         {badge{trusted, "pack"}, "Built-in packs", "Each describes a library, and is tested against the version that it names."},
	outcome.Precondition: {badge{trusted, "assumed at entry"}, "Entry preconditions", "Unverified callers must meet them."},
	outcome.Assumption:   {badge{trusted, "assumed"}, "Assumed of code without annotations", ""},
	outcome.InputType:    {badge{trusted, "assumed of inputs"}, "Input types", "The environment must give only such inputs."},
	outcome.Unchecked:    {badge{trusted, "not checked"}, "Packages outside the patterns", "Their contracts are used, and their code is not checked."},
	outcome.Unverified:   {badge{trusted, "unverified"}, "Exported functions outside every component", "They perform operations that no proof covers. The program must not call them."},
}

func badgeOf(kind outcome.Kind) badge { return cmp.Or(kinds[kind].badge, badge{trusted, string(kind)}) }

func (b *builder) item(item outcome.Item) itemView {
	view := itemView{Badge: badgeOf(item.Kind), Name: item.Name, FullName: item.Name, Detail: item.Detail, Hides: item.Hides, Unobserved: item.Unobserved, Place: b.place(item.Span)}
	if item.Span.IsValid() {
		view.Name = printer.ShortName(item.Name)
	}
	for _, note := range item.Inferred {
		view.Inferred = append(view.Inferred, step{Text: note.Text, Place: b.place(note.Span)})
	}
	return view
}

// inventory returns the checked functions, and all that their proofs rest on.
func (b *builder) inventory() (proofs []itemView, trust []group) {
	for _, item := range b.items {
		if item.Kind == outcome.Proved || item.Kind == outcome.Unproved {
			proofs = append(proofs, b.item(item))
			continue
		}
		if kind := kinds[item.Kind]; len(trust) == 0 || trust[len(trust)-1].Kind != item.Kind {
			trust = append(trust, group{Kind: item.Kind, Title: cmp.Or(kind.title, string(item.Kind)), Meaning: kind.meaning})
		}
		last := &trust[len(trust)-1]
		last.Items = append(last.Items, b.item(item))
	}
	if slices.ContainsFunc(b.items, func(item outcome.Item) bool { return item.Entry }) {
		entries := group{Kind: "entry", Title: "Trusted of every entry"}
		for _, text := range outcome.EntryAssumptions {
			entries.Items = append(entries.Items, itemView{Detail: text})
		}
		trust = append(trust, entries)
	}
	return proofs, trust
}
