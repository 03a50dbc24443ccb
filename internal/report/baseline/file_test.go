package baseline

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

func FuzzRecordsSurviveTheFile(f *testing.F) {
	f.Add("(*example.com/m.pair[K, V]).Put", "performs Put(v)")
	f.Add("example.com/m.走る", "io: a # b\nproved x")
	f.Add("a\"b\n\xff", " \r")
	f.Fuzz(func(t *testing.T, name, detail string) {
		want := identity{outcome.Trusted, name, strings.Repeat("0a", 12)}
		got, err := parse("base", format([]record{{identity: want, detail: detail}}))
		if err != nil || len(got.records) != 1 || got.records[0].identity != want {
			t.Errorf("got %v and %v, want %v", got, err, want)
		}
	})
}

func TestReplaceKeepsModeAndLinks(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target"), filepath.Join(dir, "link")
	if err := os.WriteFile(target, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(target, link); err != nil {
		t.Skip(err)
	}
	reader, err := os.Open(target)
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	if err := replace(link, "new"); err != nil {
		t.Fatal(err)
	}
	seen := make([]byte, 3)
	reader.Read(seen)
	data, _ := os.ReadFile(target)
	info, _ := os.Stat(target)
	entries, _ := os.ReadDir(dir)
	if string(seen) != "old" || string(data) != "new" || info.Mode().Perm() != 0o600 || len(entries) != 2 {
		t.Errorf("an earlier reader sees %q; the file has %q and mode %v; the folder has %v", seen, data, info.Mode(), entries)
	}
}
