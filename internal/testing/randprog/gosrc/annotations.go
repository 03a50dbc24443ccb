package gosrc

import (
	"regexp"
	"slices"
	"strings"
)

var (
	// A line "//extern func F(); ensures ...", or "//spec:prove ...", stands beside the code that it speaks of, and goes into the specification.
	outsideLine  = regexp.MustCompile(`(?m)^\s*//(?:spec:)?((?:extern|prove) func .*)\n`)
	entryLines   = regexp.MustCompile(`((?://igloo:.*\n)+)func Run(\(.*\)) \{`)
	performsLine = regexp.MustCompile(`//igloo:performs .*`)
	// A string is matched whole, and a selected name with its dot, so that neither is taken for a package-level name.
	identifier = regexp.MustCompile(`"(?:\\.|[^"\\])*"|\.?\w+`)
)

// annotate returns the inside of each package's block, and leaves in the sections the directives that belong there.
// It adds the wire's functions to Home.
func (p Program) annotate(sections []string, owners map[string]int) []string {
	first := func(text string, otherwise int) int {
		if i := slices.IndexFunc(sections, func(code string) bool { return strings.Contains(code, text) }); i >= 0 {
			return i
		}
		return otherwise
	}
	specified := first(SpecMarker, Home)
	blocks := make([]string, len(sections))

	// An operation is declared beside the lowest function that performs it.
	ops, funcs := p.complete()
	for _, op := range ops {
		owners[op.Name] = specified
		if funcs == "" {
			owners[op.Name] = first("//igloo:performs "+op.Name+"(", specified)
		}
		blocks[owners[op.Name]] += op.decl + "\n"
	}
	qualified := func(text string, from int) string {
		return identifier.ReplaceAllStringFunc(text, func(name string) string {
			if owner, ok := owners[name]; ok && owner < from {
				return Packages[owner].alias + "." + name
			}
			return name
		})
	}

	spec := "\n" + strings.TrimSpace(p.Spec)
	for _, line := range outsideLine.FindAllStringSubmatch(p.Code, -1) {
		spec += "\n\n" + strings.ReplaceAll(line[1], "; ", "\n\t")
	}
	if entry := first("\nfunc Run(", specified); entry != specified {
		if lines := entryLines.FindStringSubmatch(p.Code); lines != nil {
			spec += "\n\nprove func Run" + lines[2] + "\n" + strings.ReplaceAll(lines[1], "//igloo:", "\t")
		}
		sections[entry] = entryLines.ReplaceAllString(sections[entry], "func Run$2 {")
	}
	blocks[specified] += qualified(spec, specified)

	for i, code := range sections {
		code = strings.ReplaceAll(outsideLine.ReplaceAllString(code, "\n"), SpecMarker, "")
		sections[i] = performsLine.ReplaceAllStringFunc(code, func(line string) string { return qualified(line, i) })
	}
	if funcs != "" {
		sections[Home] += "\n" + funcs
	}
	return blocks
}
