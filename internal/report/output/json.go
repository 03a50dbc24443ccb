package output

import (
	"encoding/json"
	"io"
	"path/filepath"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

// jsonVersion rises when a field goes or changes its meaning.
const jsonVersion = 1

type jsonRun struct {
	Version   int            `json:"version"`
	Exit      int            `json:"exit"`
	Summary   string         `json:"summary"`
	Only      string         `json:"only,omitempty"`
	OS        string         `json:"goos,omitempty"`
	Arch      string         `json:"goarch,omitempty"`
	Findings  []jsonFinding  `json:"findings"`
	Errors    []jsonNote     `json:"errors"`
	Notices   []string       `json:"notices"`
	Inventory []jsonItem     `json:"inventory"`
	Systems   []jsonSystem   `json:"systems,omitempty"`
	Chains    []jsonChain    `json:"chains,omitempty"`
	Lines     []outcome.Size `json:"lines"`
}

type jsonPlace struct {
	File   string `json:"file,omitempty"`
	Line   int    `json:"line,omitempty"`
	Column int    `json:"column,omitempty"`
	Length int    `json:"length,omitempty"`
}

type jsonFinding struct {
	Code finding.Code `json:"code"`
	jsonPlace
	Message     string     `json:"message"`
	Function    string     `json:"function,omitempty"`
	Fingerprint string     `json:"fingerprint"`
	Notes       []jsonNote `json:"notes,omitempty"`
	Trace       []jsonNote `json:"trace,omitempty"`
	Cycle       int        `json:"cycle,omitempty"`
	Fix         *jsonFix   `json:"fix,omitempty"`
}

type jsonNote struct {
	jsonPlace
	Message string `json:"message"`
}

type jsonFix struct {
	jsonPlace
	NewText string `json:"newText"`
}

type jsonItem struct {
	Kind outcome.Kind `json:"kind"`
	Name string       `json:"name"`
	jsonPlace
	Detail     string     `json:"detail,omitempty"`
	Components []string   `json:"components,omitempty"`
	Inferred   []jsonNote `json:"inferred,omitempty"`
	Hides      []string   `json:"hides,omitempty"`
	Unobserved []string   `json:"letsThrough,omitempty"`
	Operations []string   `json:"operations,omitempty"`
}

// JSON prints the run as one object.
func JSON(w io.Writer, run *outcome.Run, o Options) error {
	out := jsonRun{
		Version: jsonVersion, Exit: run.ExitStatus(), Summary: run.Summary(), Only: run.Only, OS: run.OS, Arch: run.Arch,
		Findings: []jsonFinding{}, Errors: []jsonNote{}, Inventory: []jsonItem{},
		Notices: append([]string{}, run.Notices(o.Shorten)...), Lines: run.Sizes(),
	}
	findings := run.Findings()
	for i, fingerprint := range o.fingerprints(findings, newSources(run.ReadFile)) {
		f := findings[i]
		entry := jsonFinding{
			Code: f.Code, jsonPlace: o.jsonPlace(f.Span), Message: f.Message, Function: f.Func,
			Fingerprint: fingerprint, Notes: o.jsonNotes(f.Notes), Trace: o.jsonNotes(f.Trace), Cycle: f.Cycle,
		}
		if f.Fix != nil {
			entry.Fix = &jsonFix{o.jsonPlace(f.Fix.Span), f.Fix.NewText}
		}
		out.Findings = append(out.Findings, entry)
	}
	for _, err := range run.Errors {
		out.Errors = append(out.Errors, jsonNote{o.jsonPlace(err.Span), err.Message})
	}
	for _, item := range run.Inventory() {
		out.Inventory = append(out.Inventory,
			jsonItem{item.Kind, item.Name, o.jsonPlace(item.Span), item.Detail, item.Components, o.jsonNotes(item.Inferred), item.Hides, item.Unobserved, item.Ops})
	}
	out.Systems, out.Chains = o.jsonModels(run)
	return encode(w, out)
}

func (o Options) jsonPlace(span source.Span) jsonPlace {
	if !span.IsValid() {
		return jsonPlace{}
	}
	return jsonPlace{filepath.ToSlash(o.Shorten(span.File)), span.Line, span.Column, span.End - span.Offset}
}

func (o Options) jsonNotes(notes []finding.Note) []jsonNote {
	var out []jsonNote
	for _, note := range notes {
		out = append(out, jsonNote{o.jsonPlace(note.Span), note.Text})
	}
	return out
}

func encode(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
