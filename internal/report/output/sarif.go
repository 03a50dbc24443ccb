package output

import (
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/report/explain"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

const (
	homepage    = "https://github.com/iglooverify/iglooverify"
	sarifSchema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
	sarifRoot   = "%SRCROOT%"
)

// An object is a JSON object. SARIF nests many that are used once, and have one or two fields.
type object = map[string]any

type sarifWriter struct {
	Options
	files *sources
	rules []explain.Entry
}

// SARIF prints the run as a SARIF 2.1.0 log.
func SARIF(w io.Writer, run *outcome.Run, o Options) error {
	s := sarifWriter{Options: o, files: newSources(run.ReadFile), rules: explain.All()}
	results := []object{}
	findings := run.Findings()
	for i, fingerprint := range o.fingerprints(findings, s.files) {
		results = append(results, s.result(findings[i], fingerprint))
	}
	log := object{
		"tool":        object{"driver": s.driver()},
		"invocations": []object{s.invocation(run)},
		"columnKind":  "utf16CodeUnits",
		"results":     results,
	}
	if o.Dir != "" {
		log["originalUriBaseIds"] = object{sarifRoot: object{"uri": strings.TrimSuffix(fileURI(o.Dir), "/") + "/"}}
	}
	return encode(w, object{"$schema": sarifSchema, "version": "2.1.0", "runs": []object{log}})
}

func (s sarifWriter) driver() object {
	rules := []object{}
	for _, entry := range s.rules {
		help := message(entry.Text())
		help["markdown"] = braces.Replace(entry.Markdown)
		rules = append(rules, object{
			"id":                   entry.Code,
			"shortDescription":     message(entry.Title),
			"fullDescription":      message(entry.Cause()),
			"help":                 help,
			"helpUri":              homepage + "/blob/main/docs/findings.md#" + entry.Anchor(),
			"defaultConfiguration": object{"level": "error"},
		})
	}
	return object{"name": "iglooverify", "version": s.Version, "informationUri": homepage, "rules": rules}
}

func (s sarifWriter) invocation(run *outcome.Run) object {
	notifications := []object{}
	for _, err := range run.Errors {
		notification := object{"level": "error", "message": message(err.Message)}
		if err.Span.IsValid() {
			notification["locations"] = []object{s.location(err.Span, "")}
		}
		notifications = append(notifications, notification)
	}
	for _, notice := range append(run.Notices(s.Shorten), run.Summary()) {
		notifications = append(notifications, object{"level": "note", "message": message(notice)})
	}
	return object{
		"executionSuccessful":        len(run.Errors) == 0,
		"exitCode":                   run.ExitStatus(),
		"toolExecutionNotifications": notifications,
	}
}

func (s sarifWriter) result(f finding.Finding, fingerprint string) object {
	place := s.location(f.Span, "")
	if f.Func != "" {
		place["logicalLocations"] = []object{{"fullyQualifiedName": f.Func, "kind": "function"}}
	}
	var flow, related []object
	for _, step := range f.Trace {
		flow = append(flow, object{"location": s.location(step.Span, step.Text)})
	}
	flow = append(flow, object{"location": s.location(f.Span, f.Message)})
	for _, note := range f.Notes {
		if note.Span.IsValid() {
			location := s.location(note.Span, note.Text)
			location["id"] = len(related) + 1
			related = append(related, location)
		}
	}
	result := object{
		"ruleId":              f.Code,
		"ruleIndex":           slices.IndexFunc(s.rules, func(entry explain.Entry) bool { return entry.Code == f.Code }),
		"level":               "error",
		"message":             message(strings.Join(append([]string{f.Message}, s.Details(finding.Finding{Notes: f.Notes})...), "\n")),
		"locations":           []object{place},
		"codeFlows":           []object{{"threadFlows": []object{{"locations": flow}}}},
		"partialFingerprints": object{"iglooverify/v1": fingerprint},
	}
	if len(related) > 0 {
		result["relatedLocations"] = related
	}
	if fix := f.Fix; fix != nil {
		region := object{"byteOffset": fix.Span.Offset, "byteLength": fix.Span.End - fix.Span.Offset}
		if cut, ok := s.files.excerpt(fix.Span); ok && len(cut.marked) == fix.Span.End-fix.Span.Offset {
			region = s.region(fix.Span)
		}
		replacement := object{"deletedRegion": region, "insertedContent": object{"text": fix.NewText}}
		change := object{"artifactLocation": s.artifact(fix.Span.File), "replacements": []object{replacement}}
		result["fixes"] = []object{{"artifactChanges": []object{change}}}
	}
	return result
}

func (s sarifWriter) location(span source.Span, text string) object {
	location := object{}
	if span.IsValid() {
		location["physicalLocation"] = object{"artifactLocation": s.artifact(span.File), "region": s.region(span)}
	}
	if text != "" {
		location["message"] = message(text)
	}
	return location
}

func (s sarifWriter) region(span source.Span) object {
	region := object{"startLine": span.Line}
	if cut, ok := s.files.excerpt(span); ok {
		start := len(utf16.Encode([]rune(cut.before))) + 1
		region["startColumn"], region["endColumn"] = start, start+len(utf16.Encode([]rune(cut.marked)))
	}
	return region
}

func (s sarifWriter) artifact(name string) object {
	if short := s.Shorten(name); filepath.IsLocal(short) {
		return object{"uri": (&url.URL{Path: filepath.ToSlash(short)}).String(), "uriBaseId": sarifRoot}
	}
	return object{"uri": fileURI(name)}
}

func fileURI(name string) string {
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(name), "/")}).String()
}

var (
	braces   = strings.NewReplacer("{", "{{", "}", "}}")
	brackets = strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`)
)

// message escapes what SARIF would read as a placeholder, such as the set {3}, or as a link.
func message(text string) object {
	if strings.Contains(text, "](") {
		text = brackets.Replace(text)
	}
	return object{"text": braces.Replace(text)}
}
