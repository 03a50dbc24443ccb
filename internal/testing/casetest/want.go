package casetest

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/report/output"
)

// A Want is a finding that a program must have.
type Want struct {
	File  string
	Line  int
	Code  finding.Code
	Texts []string // each must occur in its message, notes or trace
}

func (w Want) String() string { return fmt.Sprintf("%s at %s:%d", w.Code, w.File, w.Line) }

func (w Want) places(f finding.Finding) bool {
	return f.Code == w.Code && f.Span.File == w.File && f.Span.Line == w.Line
}

var (
	wantCode = regexp.MustCompile(`^(IG\d{3})(?:([+-]\d+)|@(\S+):(\d+))?(?:\s+|$)`)
	wantText = regexp.MustCompile("^(\"(?:[^\"\\\\]|\\\\.)*\"|`[^`]*`)\\s*")
)

// parseWants reads the expectations on a line of a file.
func parseWants(text, file string, line int) ([]Want, error) {
	text = strings.TrimSpace(text)
	switch text {
	case "ok":
		return nil, nil
	case "":
		return nil, errors.New(`want codes or "ok"`)
	}
	var wants []Want
	for text != "" {
		if match := wantCode.FindStringSubmatch(text); match != nil {
			offset, _ := strconv.Atoi(match[2])
			want := Want{File: file, Line: line + offset, Code: finding.Code(match[1])}
			if match[3] != "" {
				want.File = match[3]
				want.Line, _ = strconv.Atoi(match[4])
			}
			wants, text = append(wants, want), text[len(match[0]):]
		} else if match := wantText.FindStringSubmatch(text); match != nil && len(wants) > 0 {
			substring, err := strconv.Unquote(match[1])
			if err != nil {
				return nil, fmt.Errorf("cannot read the string %s", match[1])
			}
			last := &wants[len(wants)-1]
			last.Texts, text = append(last.Texts, substring), text[len(match[0]):]
		} else {
			return nil, fmt.Errorf("cannot read the expectation %q", text)
		}
	}
	return wants, nil
}

func formatWants(wants []Want, file string, line int) string {
	words := make([]string, len(wants))
	for i, want := range wants {
		words[i] = string(want.Code)
		if want.File != file {
			words[i] += fmt.Sprintf("@%s:%d", want.File, want.Line)
		} else if want.Line != line {
			words[i] += fmt.Sprintf("%+d", want.Line-line)
		}
	}
	return strings.Join(words, " ")
}

func wantsOf(findings []finding.Finding) []Want {
	var wants []Want
	for _, f := range findings {
		if !slices.ContainsFunc(wants, func(w Want) bool { return w.places(f) }) {
			wants = append(wants, Want{File: f.Span.File, Line: f.Span.Line, Code: f.Code})
		}
	}
	return wants
}

// Mismatches returns the ways in which the findings differ from the wanted ones.
func Mismatches(findings []finding.Finding, wants []Want) []string {
	var mismatches []string
	for _, want := range wants {
		if !slices.ContainsFunc(findings, want.places) {
			mismatches = append(mismatches, "missing "+want.String())
			continue
		}
		for _, text := range want.Texts {
			if !slices.ContainsFunc(findings, func(f finding.Finding) bool { return want.places(f) && says(f, text) }) {
				mismatches = append(mismatches, fmt.Sprintf("%s does not say %q", want, text))
			}
		}
	}
	for _, found := range wantsOf(findings) {
		if !slices.ContainsFunc(wants, func(w Want) bool { return w.String() == found.String() }) {
			mismatches = append(mismatches, "unexpected "+found.String())
		}
	}
	return mismatches
}

func says(f finding.Finding, text string) bool {
	return slices.ContainsFunc(append(output.Options{}.Details(f), f.Message), func(line string) bool { return strings.Contains(line, text) })
}
