package docs

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var (
	countedRow   = regexp.MustCompile("(?m)^\\| ([^|]+) \\| (`[^|]+`) \\| ([\\d,]+) \\| ([^|]+) \\|$")
	trustedTotal = regexp.MustCompile(`([\d,]+) trusted lines`)
)

// notProduct are the folders of Go code that is no part of the checker. So are testdata, and those whose names end in "test".
var notProduct = []string{"docs", "examples", "packtests", "tools", "internal/testing"}

// TestLineCounts holds the architecture's table to the tree, loosely enough that an ordinary change need not edit it.
func TestLineCounts(t *testing.T) {
	page := readPage(t, "architecture.md")
	rows, total := countedRow.FindAllStringSubmatch(page, -1), trustedTotal.FindStringSubmatch(page)
	if len(rows) == 0 || total == nil {
		t.Fatal("architecture.md has no table of lines, or no total")
	}
	partOf := map[string]string{}
	for _, row := range rows {
		for folder := range strings.SplitSeq(row[2], ", ") {
			partOf[strings.Trim(folder, "`")] = row[1]
		}
	}
	lines := map[string]int{}
	for _, file := range productFiles(t) {
		folder := path.Dir(file)
		for partOf[folder] == "" && folder != "." {
			folder = path.Dir(folder)
		}
		if partOf[folder] == "" {
			t.Errorf("no row of architecture.md says whether %s is trusted", file)
		}
		lines[partOf[folder]] += codeLines(readPage(t, "../"+file))
	}
	trusted := 0
	for _, row := range rows {
		compareCount(t, row[1], row[3], lines[row[1]])
		if row[4] == "yes" {
			trusted += lines[row[1]]
		}
	}
	compareCount(t, "trusted", total[1], trusted)
}

// compareCount allows a tenth, and the rounding to hundreds.
func compareCount(t *testing.T, part, stated string, actual int) {
	t.Logf("%s: %d lines", part, actual)
	n, _ := strconv.Atoi(strings.ReplaceAll(stated, ",", ""))
	if max(n-actual, actual-n) > max(actual/10, 100) {
		t.Errorf("%s: architecture.md says %s lines, but there are %d", part, stated, actual)
	}
}

func productFiles(t *testing.T) (files []string) {
	err := fs.WalkDir(os.DirFS(".."), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || name == ".":
			return err
		case entry.IsDir() && (slices.Contains(notProduct, name) || entry.Name() == "testdata" || strings.HasSuffix(name, "test") || name[0] == '.'):
			return fs.SkipDir
		case path.Ext(name) == ".go" && !strings.HasSuffix(name, "_test.go"):
			files = append(files, name)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func codeLines(source string) (n int) {
	for line := range strings.Lines(source) {
		if text := strings.TrimSpace(line); text != "" && !strings.HasPrefix(text, "//") {
			n++
		}
	}
	return n
}
