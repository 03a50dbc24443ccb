package chunks

import (
	"maps"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// mostTried bounds the permissions that an explanation asks the prover about.
const mostTried = 16

// Explain adds to a finding why a move is not allowed. holds reports whether a formula is proved where the move is made.
func (e *Engine) Explain(f *finding.Finding, move Move, holds func(*term.Term) bool) {
	var notes []finding.Note
	var unfit, barred string
	for _, at := range move.tried[:min(len(move.tried), mostTried)] {
		c, w := at.chunk(), at.world
		possible := !holds(e.b.Not(e.Alive(Frame{w})))
		w.alive = e.b.True
		w, _ = e.unify(w, c.args[1:], move.outputs)
		switch fits := holds(e.Alive(Frame{w})); {
		case fits && len(c.given) > 0:
			barred = "cannot show " + strings.Join(c.given, " && ") + ", under which " + c.form.Text + " is given"
		case !possible:
			continue
		case fits:
			barred = "cannot show that the token stands where " + c.form.Text + " starts"
		case unfit == "":
			unfit = "cannot show that its outputs are those of " + c.form.Text
		}
		if note := (finding.Note{Span: c.form.Span, Text: "the permission is"}); !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	switch {
	case unfit != "":
		f.Message += ": " + unfit
	case barred != "":
		f.Message += ": " + barred
	default:
		f.Message += ": no permission for it starts where the token stands"
		notes = e.whatMayFollow(move.from, holds)
	}
	f.Notes = slices.Concat(notes, f.Notes)
}

// whatMayFollow names the permissions of any operation that may start where a token stands.
func (e *Engine) whatMayFollow(f Frame, holds func(*term.Term) bool) []finding.Note {
	var notes []finding.Note
	for _, pkg := range e.l.World.Sorted() {
		for _, name := range slices.Sorted(maps.Keys(pkg.Ops)) {
			notes = append(notes, e.offers(f, pkg.Ops[name], holds)...)
		}
	}
	if len(notes) == 0 {
		return []finding.Note{{Text: "nothing may follow here: the specification has ended, or a contract or an invariant left out the rest of it"}}
	}
	return notes
}

func (e *Engine) offers(f Frame, op *spec.Operation, holds func(*term.Term) bool) []finding.Note {
	tried := e.Move(f, op.Name, e.l.Unknowns(op.Outputs)).tried
	for _, at := range tried[:min(len(tried), mostTried)] {
		if form := at.chunk().form; !holds(e.b.Not(e.Alive(Frame{at.world}))) {
			return []finding.Note{{Span: form.Span, Text: "what may come next is " + form.Text}}
		}
	}
	return nil
}
