package docs

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	codeSpan    = regexp.MustCompile("(?s)```.*?```|`[^`\n]*`")
	localLink   = regexp.MustCompile(`\]\(([^):#\s]*)(?:#([^)]*))?\)`)
	headingLine = regexp.MustCompile(`(?m)^#+ (.*?)\r?$`)
	punctuation = regexp.MustCompile(`[^\w -]`)
)

func readPage(t *testing.T, name string) string {
	text, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func allPages() []string {
	pages, _ := filepath.Glob("*.md")
	return append(pages, "../README.md", "../CONTRIBUTING.md", "../testdata/README.md")
}

func TestReadmeListsEveryPage(t *testing.T) {
	readme := readPage(t, "../README.md")
	pages, _ := filepath.Glob("*.md")
	for _, page := range pages {
		if !strings.Contains(readme, "](docs/"+page+") |") {
			t.Errorf("the README's table lacks docs/%s", page)
		}
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	for _, page := range allPages() {
		for _, link := range localLink.FindAllStringSubmatch(codeSpan.ReplaceAllString(readPage(t, page), ""), -1) {
			target, anchor := page, link[2]
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if anchor != "" && !slices.Contains(anchors(readPage(t, target)), anchor) {
				t.Errorf("%s: %s has no heading #%s", page, target, anchor)
			}
		}
	}
}

func anchors(page string) (all []string) {
	for _, heading := range headingLine.FindAllStringSubmatch(page, -1) {
		all = append(all, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return all
}
