package casetest

import (
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/txtar"
)

// A Case is a program that is proved, and its twins, which each have one line replaced.
type Case struct {
	Path  string
	Files Files // with wire.go
	Twins []*Twin

	archive *txtar.Archive
}

// A Twin is a case with one line replaced.
type Twin struct {
	File        string
	Line        int
	Replacement string
	Malformed   bool   // marked //!>
	Stated      bool   // it has a //@ part
	Want        []Want // empty for "ok"

	index int // among the twins of its line
}

var twinMark = regexp.MustCompile(` //(=>|!>)`)

const wantMark = " //@"

// ReadCase reads a txtar archive.
func ReadCase(path string) (*Case, error) {
	archive, err := txtar.ParseFile(path)
	if err != nil {
		return nil, err
	}
	c := &Case{Path: path, Files: Files{}, archive: archive}
	for _, file := range archive.Files {
		if _, ok := c.Files[file.Name]; ok {
			return nil, fmt.Errorf("%s: two files are named %s", path, file.Name)
		}
		lines := strings.Split(string(file.Data), "\n")
		for i, line := range lines {
			parts, marks := twinMark.Split(line, -1), twinMark.FindAllString(line, -1)
			lines[i] = parts[0]
			for index, part := range parts[1:] {
				replacement, wants, stated := strings.Cut(part, wantMark)
				twin := &Twin{
					File: file.Name, Line: i + 1, Replacement: strings.TrimSpace(replacement),
					Malformed: marks[index] == " //!>", Stated: stated, index: index,
				}
				if stated {
					twin.Want, err = parseWants(wants, twin.File, twin.Line)
					if err != nil {
						return nil, fmt.Errorf("%s: %s: %w", path, twin.Name(), err)
					}
				}
				c.Twins = append(c.Twins, twin)
			}
		}
		c.Files[file.Name] = strings.Join(lines, "\n")
	}
	c.Files = WithWire(c.Files)
	return c, nil
}

// Name tells a twin from the others of its case.
func (t *Twin) Name() string {
	return fmt.Sprintf("%s:%d%c", strings.ReplaceAll(t.File, "/", "_"), t.Line, 'a'+t.index)
}

// With returns the case's files with the twin's line replaced.
func (c *Case) With(twin *Twin) Files {
	files := maps.Clone(c.Files)
	lines := strings.Split(files[twin.File], "\n")
	lines[twin.Line-1] = twin.Replacement
	files[twin.File] = strings.Join(lines, "\n")
	return files
}

// state writes expectations for twins that have none into the case's file.
func (c *Case) state(wants map[*Twin][]Want) error {
	for twin, want := range wants {
		file := &c.archive.Files[slices.IndexFunc(c.archive.Files, func(f txtar.File) bool { return f.Name == twin.File })]
		lines := strings.Split(string(file.Data), "\n")
		line := lines[twin.Line-1]
		end := len(line)
		if marks := twinMark.FindAllStringIndex(line, -1); twin.index+1 < len(marks) {
			end = marks[twin.index+1][0]
		}
		lines[twin.Line-1] = strings.TrimRight(line[:end], " \t") + wantMark + " " + formatWants(want, twin.File, twin.Line) + line[end:]
		file.Data = []byte(strings.Join(lines, "\n"))
	}
	return os.WriteFile(c.Path, txtar.Format(c.archive), 0o666)
}
