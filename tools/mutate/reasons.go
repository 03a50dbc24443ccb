package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
)

// reasonsFile says, in an example's folder, why the specification allows each mutant that is proved.
// A line that starts with a tab names a mutant, and belongs to the reason above it.
const reasonsFile = "testdata/survivors.txt"

// reasons maps the name of a mutant to its reason.
type reasons map[string]string

func (m mutant) name() string { return m.function + ": " + m.change }

func readReasons(name string) (reasons, error) {
	text, err := os.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		return reasons{}, nil
	}
	all, reason := reasons{}, ""
	for i, line := range strings.Split(string(text), "\n") {
		switch trimmed := strings.TrimSpace(line); {
		case trimmed == "" || line[0] == '#':
		case line[0] != '\t' && line[0] != ' ':
			reason, _, _ = strings.Cut(trimmed, ":")
		case reason == "" || all[trimmed] != "":
			return nil, fmt.Errorf("%s:%d: a mutant stands once, below its reason", name, i+1)
		default:
			all[trimmed] = reason
		}
	}
	return all, err
}

// disagreements returns the survivors that have no reason, and the reasons that have no survivor.
func (r reasons) disagreements(survivors []mutant) (lines []string) {
	survived := map[string]bool{}
	for _, m := range survivors {
		survived[m.name()] = true
		if r[m.name()] == "" {
			lines = append(lines, fmt.Sprintf("%s:%d: proved, and no reason is given:\t%s", m.in.file, m.line, m.name()))
		}
	}
	unexplained := len(lines)
	for name := range r {
		if !survived[name] {
			lines = append(lines, fmt.Sprintf("%s: no such mutant is proved:\t%s", reasonsFile, name))
		}
	}
	slices.Sort(lines[unexplained:])
	return lines
}
