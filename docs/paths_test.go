package docs

import (
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// pathLike matches a word with a slash, unless it is the tail of an address or of a longer path.
var pathLike = regexp.MustCompile("(?m)(?:^|[\\s`(\"'=])([\\w.-]+(?:/[\\w.*-]*)+)")

// notFromRoot are the paths that start like one from the root, and are meant from another folder.
var notFromRoot = []string{"testdata/survivors.txt"}

// missingPaths returns the paths in a text that start with a folder at the root, and do not exist.
func missingPaths(root fs.FS, text string) (missing []string) {
	for _, match := range pathLike.FindAllStringSubmatch(text, -1) {
		name := strings.TrimRight(strings.TrimPrefix(match[1], "./"), "./")
		first, _, _ := strings.Cut(name, "/")
		if _, err := fs.Stat(root, first); err != nil || slices.Contains(notFromRoot, name) {
			continue
		}
		if found, _ := fs.Glob(root, name); len(found) == 0 {
			missing = append(missing, name)
		}
	}
	return missing
}

func TestPathsExist(t *testing.T) {
	for _, page := range allPages() {
		for _, name := range missingPaths(os.DirFS(".."), readPage(t, page)) {
			t.Errorf("%s names %s, which does not exist", page, name)
		}
	}
}

func TestMissingPaths(t *testing.T) {
	text := "`docs/gone.md`, `docs/*.md`, `net/http` and https://example.com/docs/x.\ngo test ./docs/... ./internal/gone/...\nSee docs/trust.md."
	if got, want := missingPaths(os.DirFS(".."), text), []string{"docs/gone.md", "internal/gone"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
