package draft

import (
	"os"
	"path/filepath"
	"testing"
)

func TestInsertionsKeepLineEnds(t *testing.T) {
	name := filepath.Join(t.TempDir(), "p.go")
	if err := os.WriteFile(name, []byte("\uFEFFpackage p\r\n\r\n// F runs.\r\nfunc F() {}"), 0o600); err != nil {
		t.Fatal(err)
	}
	files, err := apply([]insertion{{name, 3, []line{{text: "/*igloo"}, {text: "*/"}, {}}, false}, {name, 4, []line{{text: "//igloo:entry"}}, true}})
	if err != nil {
		t.Fatal(err)
	}
	if err := (&Draft{Files: files}).Save(); err != nil {
		t.Fatal(err)
	}
	want := "\uFEFFpackage p\r\n\r\n/*igloo\r\n*/\r\n\r\n// F runs.\r\n//\r\n//igloo:entry\r\nfunc F() {}"
	if got, _ := os.ReadFile(name); string(got) != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSaveKeepsAnEditMadeMeanwhile(t *testing.T) {
	name := filepath.Join(t.TempDir(), "p.go")
	if err := os.WriteFile(name, []byte("edited"), 0o600); err != nil {
		t.Fatal(err)
	}
	err := (&Draft{Files: []File{{Name: name, Old: "old", New: "new"}}}).Save()
	if got, _ := os.ReadFile(name); err == nil || string(got) != "edited" {
		t.Errorf("got %q and %v", got, err)
	}
}
