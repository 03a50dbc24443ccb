package atomicfile

import (
	"os"
	"path/filepath"
	"testing"
)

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
	if err := Replace(link, "new"); err != nil {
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
