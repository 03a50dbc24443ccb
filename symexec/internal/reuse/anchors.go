package reuse

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/gocode/link"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// An anchor names a place in a way that outlives a change of layout.
type anchor struct {
	Kind        anchorKind
	Func        string
	First, Last int // tokens of that function; for an ignore, First is its number among the function's
}

type anchorKind uint8

const (
	nowhere anchorKind = iota
	atRoot
	atIgnore
	atTokens
	atPoint // where the first token starts
)

// spansOf returns the places in the report of a proof.
func spansOf(report *finding.Report) (spans []*source.Span) {
	for i := range report.Proofs {
		proof := &report.Proofs[i]
		spans = append(spans, &proof.Span)
		for j := range proof.Performed {
			spans = append(spans, &proof.Performed[j].Span)
		}
		for j := range proof.Inferred {
			spans = append(spans, &proof.Inferred[j].Span)
		}
	}
	for i := range report.Assumptions {
		spans = append(spans, &report.Assumptions[i].Span)
	}
	for i := range report.Hidden {
		spans = append(spans, &report.Hidden[i].Ignore)
	}
	return spans
}

func cloneReport(report finding.Report) finding.Report {
	report.Proofs, report.Assumptions, report.Hidden = slices.Clone(report.Proofs), slices.Clone(report.Assumptions), slices.Clone(report.Hidden)
	for i := range report.Proofs {
		report.Proofs[i].Performed = slices.Clone(report.Proofs[i].Performed)
		report.Proofs[i].Inferred = slices.Clone(report.Proofs[i].Inferred)
	}
	return report
}

// anchorOf names a place in the root's contract, in an ignore, or in one of the bodies among some facts.
func (c *code) anchorOf(span source.Span, r *exec.Root, facts []program.Fact) (anchor, bool) {
	if span == (source.Span{}) {
		return anchor{}, true
	} else if span == r.Span {
		return anchor{Kind: atRoot}, true
	} else if i := slices.IndexFunc(c.Ignores, func(ignore spec.Ignore) bool { return ignore.Span == span }); i >= 0 {
		return c.anchorOfIgnore(&c.Ignores[i]), true
	}
	for _, fact := range facts {
		if fact.Kind != program.BodyOf {
			continue
		}
		body, ok := c.bodyOf(effects.ID(fact.Name))
		if !ok || body.File.Name() != span.File || span.Offset < body.Start || body.End <= span.Offset {
			continue
		}
		tokens := c.tokensOf(effects.ID(fact.Name), body)
		at := anchor{Kind: atTokens, Func: fact.Name}
		at.First = slices.IndexFunc(tokens, func(t link.Token) bool { return t.Offset == span.Offset })
		at.Last = slices.IndexFunc(tokens, func(t link.Token) bool { return t.End == span.End })
		if span.End == span.Offset {
			at.Kind, at.Last = atPoint, at.First
		}
		return at, at.First >= 0 && at.Last >= 0
	}
	return anchor{}, false
}

// tokensOf scans a body once, however many places in it are named.
func (c *code) tokensOf(id effects.ID, body link.Body) []link.Token {
	tokens, ok := c.tokens.Load(id)
	if !ok {
		tokens, _ = c.tokens.LoadOrStore(id, body.Tokens())
	}
	return tokens.([]link.Token)
}

func (c *code) anchorOfIgnore(ignore *spec.Ignore) anchor {
	if ignore == nil {
		return anchor{}
	}
	return anchor{Kind: atIgnore, Func: ignore.Func, First: slices.Index(c.ignoresOf(ignore.Func), *ignore)}
}

func (c *code) ignoresOf(function string) []spec.Ignore {
	return slices.DeleteFunc(slices.Clone(c.Ignores), func(ignore spec.Ignore) bool { return ignore.Func != function })
}

// locate returns the place that an anchor names today.
func (c *code) locate(at anchor, r *exec.Root) (source.Span, bool) {
	switch at.Kind {
	case nowhere:
		return source.Span{}, true
	case atRoot:
		return r.Span, true
	case atIgnore:
		if ignores := c.ignoresOf(at.Func); at.First < len(ignores) {
			return ignores[at.First].Span, true
		}
		return source.Span{}, false
	}
	body, ok := c.bodyOf(effects.ID(at.Func))
	if !ok {
		return source.Span{}, false
	}
	tokens := c.tokensOf(effects.ID(at.Func), body)
	start, end := tokens[at.First].Offset, tokens[at.Last].End
	if at.Kind == atPoint {
		end = start
	}
	return source.Of(c.Fset, body.File.Pos(start), body.File.Pos(end)), true
}
