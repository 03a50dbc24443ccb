package casetest

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

var wantComment = regexp.MustCompile(`// want (IG\d{3}.*)$`)

// cutWants returns a file without its "// want" comments, and the findings that they ask for.
// The comments must go, or the lines that findings show would have them.
func cutWants(file, text string) (string, []Want, error) {
	var all []Want
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		if at := wantComment.FindStringSubmatchIndex(line); at != nil {
			wants, err := parseWants(line[at[2]:], file, i+1)
			if err != nil {
				return "", nil, fmt.Errorf("%s:%d: %w", file, i+1, err)
			}
			all, lines[i] = append(all, wants...), strings.TrimRight(line[:at[0]], " \t")
		}
	}
	return strings.Join(lines, "\n"), all, nil
}

// Expect checks a small program, and fails unless its findings are those of its "// want IG101" comments.
//
// The source is p.go after its package clause, and may go on with more files, as a txtar archive does.
// The common wire.go is added.
func Expect(t testing.TB, src string) *outcome.Run {
	t.Helper()
	archive := txtar.Parse([]byte(src))
	files := Files{}
	var all []Want
	for _, file := range append(archive.Files, txtar.File{Name: "p.go", Data: append([]byte("package p"), archive.Comment...)}) {
		text, wants, err := cutWants(file.Name, string(file.Data))
		if err != nil {
			t.Fatal(err)
		}
		files[file.Name], all = text, append(all, wants...)
	}
	run := MustRun(t, WithWire(files))
	if mismatches := Mismatches(run.Findings(), all); len(mismatches) > 0 {
		t.Errorf("%s\n%s", strings.Join(mismatches, "; "), Text(run))
	}
	return run
}
