package draft

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/support/atomicfile"
)

// A line is one that a draft adds. Its owner is the call or the operation that it is there for, if there is one.
type line struct{ text, owner string }

// An insertion is some lines that go above one of a file.
type insertion struct {
	file          string
	above         int
	lines         []line
	areDirectives bool // so they are indented like that line, and end its doc comment
}

// A File is one that a draft adds lines to. It changes none.
type File struct {
	Name     string
	Old, New string

	added map[int]line // by their numbers in New
}

func apply(insertions []insertion) (files []File, err error) {
	insertions = slices.DeleteFunc(insertions, func(in insertion) bool { return len(in.lines) == 0 })
	slices.SortStableFunc(insertions, func(a, b insertion) int { return cmp.Compare(a.file, b.file) })
	for i, in := range insertions {
		if i > 0 && insertions[i-1].file == in.file {
			continue
		}
		old, err := os.ReadFile(in.file)
		if err != nil {
			return nil, err
		}
		file := File{Name: in.file, Old: string(old), added: map[int]line{}}
		file.insert(insertions)
		files = append(files, file)
	}
	return files, nil
}

func (f *File) insert(insertions []insertion) {
	old, end := strings.SplitAfter(f.Old, "\n"), "\n"
	if strings.HasSuffix(old[0], "\r\n") {
		end = "\r\n"
	}
	var lines []string
	for i, text := range old {
		for _, in := range insertions {
			if in.file != f.Name || in.above != i+1 {
				continue
			}
			added, indent := in.lines, ""
			if in.areDirectives {
				indent = text[:len(text)-len(strings.TrimLeft(text, " \t"))]
			}
			// gofmt sets the directives of a top-level declaration apart from its doc comment.
			if in.areDirectives && indent == "" && i > 0 && strings.HasPrefix(old[i-1], "// ") {
				added = slices.Insert(slices.Clone(added), 0, line{text: "//"})
			}
			if !in.areDirectives && i > 0 && added[0].text != "" && strings.TrimSpace(old[i-1]) != "" {
				added = slices.Insert(slices.Clone(added), 0, line{})
			}
			for _, l := range added {
				lines = append(lines, indent+l.text+end)
				f.added[len(lines)] = l
			}
		}
		lines = append(lines, text)
	}
	f.New = strings.Join(lines, "")
}

func fileOf(files []File, span source.Span) File {
	if i := slices.IndexFunc(files, func(f File) bool { return f.Name == span.File }); i >= 0 {
		return files[i]
	}
	return File{}
}

func ownerAt(files []File, span source.Span) string {
	return fileOf(files, span).added[span.Line].owner
}

// originalSpan returns the line and the column that a place has without the draft.
func originalSpan(files []File, span source.Span) source.Span {
	original := source.Span{File: span.File, Line: span.Line, Column: span.Column}
	for number := range fileOf(files, span).added {
		if number < span.Line {
			original.Line--
		}
	}
	return original
}

// writeOverlay returns the name of a file for -overlay, and a function that removes it.
func writeOverlay(files []File) (name string, remove func(), err error) {
	dir, err := os.MkdirTemp("", "iglooverify-draft")
	if err != nil {
		return "", nil, err
	}
	remove = func() { os.RemoveAll(dir) }
	replace := map[string]string{}
	for i, f := range files {
		replace[f.Name] = filepath.Join(dir, strconv.Itoa(i)+".go")
		err = cmp.Or(err, os.WriteFile(replace[f.Name], []byte(f.New), 0o600))
	}
	name = filepath.Join(dir, "overlay.json")
	text, _ := json.Marshal(map[string]any{"Replace": replace})
	err = cmp.Or(err, os.WriteFile(name, text, 0o600))
	if err != nil {
		remove()
		return "", nil, err
	}
	return name, remove, nil
}

// Save writes the draft into its files, unless one has changed meanwhile.
func (d *Draft) Save() error {
	for _, f := range d.Files {
		if now, err := os.ReadFile(f.Name); err != nil || string(now) != f.Old {
			return cmp.Or(err, fmt.Errorf("%s has changed while the draft was made, so nothing was written", f.Name))
		}
	}
	for _, f := range d.Files {
		if err := atomicfile.Replace(f.Name, f.New); err != nil {
			return err
		}
	}
	return nil
}

// ReadFile returns a file as the draft would leave it.
func (d *Draft) ReadFile(name string) ([]byte, error) {
	if f := fileOf(d.Files, source.Span{File: name}); f.Name != "" {
		return []byte(f.New), nil
	}
	return os.ReadFile(name)
}
