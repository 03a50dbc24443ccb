package casetest

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/iglooverify/iglooverify/internal/system/model"
)

// A Sample is a block of Go in a Markdown page.
type Sample struct {
	Line   int // of its opening fence
	Name   string
	Files  Files
	Want   []Want
	Output string // the findings that the page shows for it, if any
}

var (
	findingLine = regexp.MustCompile(`^(\S+\.go):\d+:\d+: IG\d{3}: `)
	usesWire    = regexp.MustCompile(`\b(Send|Recv|Only|Echo|Count|send|recv|trySend|tryRecv)\(`)
	declaresOps = regexp.MustCompile(`(?m)^\s*op \w`)
	packageName = regexp.MustCompile(`(?m)^package (\w+)`)
	summaryLine = regexp.MustCompile(`(?m)^not proved: .*\n\z`)
)

type block struct {
	line           int
	language, text string
	adjoins        bool // only blank lines stand between it and the block before
}

// Samples returns the ```go blocks of a page.
func Samples(markdown string) ([]Sample, error) {
	var samples []Sample
	blocks := blocksOf(markdown)
	for i, b := range blocks {
		if b.language != "go" {
			continue
		}
		sample := Sample{Line: b.line, Name: "sample.go"}
		if i+1 < len(blocks) && blocks[i+1].language == "text" && blocks[i+1].adjoins {
			if match := findingLine.FindStringSubmatch(blocks[i+1].text); match != nil {
				sample.Name, sample.Output = match[1], blocks[i+1].text
			}
		}
		text, wants, err := cutWants(sample.Name, b.text)
		if err != nil {
			return nil, fmt.Errorf("the block at line %d: %w", b.line, err)
		}
		sample.Want = wants
		sample.Files = Files{sample.Name: text}
		if name := packageName.FindStringSubmatch(text); name != nil && usesWire.MatchString(text) && !declaresOps.MatchString(text) {
			sample.Files["wire.go"] = strings.Replace(Wire(), "package p", "package "+name[1], 1)
		}
		samples = append(samples, sample)
	}
	return samples, nil
}

// Mismatches checks a sample, and returns the ways in which its page is wrong.
func (s Sample) Mismatches() []string {
	run, err := Run(s.Files, Options{Models: &model.Options{}})
	if err != nil {
		return []string{err.Error()}
	}
	mismatches, text := Mismatches(run.Findings(), s.Want), Text(run)
	if summaryLine.MatchString(s.Output) {
		text += run.Summary() + "\n"
	}
	if s.Output != "" && s.Output != text {
		mismatches = append(mismatches, "the page shows other output")
	}
	if len(mismatches) > 0 {
		mismatches = append(mismatches, "the output is:\n"+cmp.Or(text, "no finding"))
	}
	return mismatches
}

func blocksOf(markdown string) []block {
	var blocks []block
	var open *block
	indent, adjoins := "", false
	for i, line := range strings.Split(markdown, "\n") {
		trimmed := strings.TrimSpace(line)
		switch {
		case open != nil && trimmed == "```":
			blocks, open, adjoins = append(blocks, *open), nil, true
		case open != nil:
			open.text += strings.TrimPrefix(line, indent) + "\n"
		case strings.HasPrefix(trimmed, "```"):
			open, indent = &block{line: i + 1, language: trimmed[len("```"):], adjoins: adjoins}, line[:strings.Index(line, "`")]
		case trimmed != "":
			adjoins = false
		}
	}
	return blocks
}
