package standalone

import (
	"crypto/sha256"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/iglooverify/iglooverify/internal/cache"
	"github.com/iglooverify/iglooverify/internal/load"
)

func TestOnlyUnchangedLibraryFilesGoUnread(t *testing.T) {
	old := time.Now().Add(-time.Hour)
	for name, test := range map[string]struct {
		std           bool
		first, second time.Time
		text, version string
		read          bool
	}{
		"unchanged":       {std: true, first: old, second: old, text: "bb"},
		"a user's file":   {first: old, second: old, text: "bb", read: true},
		"another time":    {std: true, first: old, second: old.Add(time.Second), text: "bb", read: true},
		"another size":    {std: true, first: old, second: old, text: "b", read: true},
		"another Go":      {std: true, first: old, second: old, text: "bb", version: "go2", read: true},
		"not yet settled": {std: true, first: old.Add(2 * time.Hour), second: old.Add(2 * time.Hour), text: "bb", read: true},
	} {
		t.Run(name, func(t *testing.T) {
			store, file := cache.Open(t.TempDir()), filepath.Join(t.TempDir(), "a.go")
			hash := func(text, version string, modified time.Time) cache.Key {
				if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
					t.Fatal(err)
				}
				if err := os.Chtimes(file, modified, modified); err != nil {
					t.Fatal(err)
				}
				known := openHashes(store, cache.Key{})
				defer known.save()
				hashed, err := known.of(&load.Program{GoVersion: version, ReadFile: os.ReadFile}, file, test.std)
				if err != nil {
					t.Fatal(err)
				}
				return hashed.Hash
			}
			want := hash("aa", "", test.first)
			if test.read {
				want = sha256.Sum256([]byte(test.text))
			}
			if got := hash(test.text, test.version, test.second); got != want {
				t.Errorf("the second hash is %s, want %s", got.Short(), want.Short())
			}
		})
	}
}
