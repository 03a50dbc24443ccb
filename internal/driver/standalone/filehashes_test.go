package standalone

import (
	"crypto/sha256"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/driver/load"
)

func TestOnlyUnchangedLibraryFilesGoUnread(t *testing.T) {
	old := time.Now().Add(-time.Hour)
	for name, test := range map[string]struct {
		std           bool
		modified      time.Time
		edit, version string
		reads         int
	}{
		"unchanged":              {std: true, modified: old, reads: 1},
		"a user's file":          {modified: old, reads: 2},
		"another size":           {std: true, modified: old, edit: "b", reads: 2},
		"the same size and time": {std: true, modified: old, edit: "bb", reads: 2},
		"another Go":             {std: true, modified: old, version: "go2", reads: 2},
		"not yet settled":        {std: true, modified: old.Add(2 * time.Hour), reads: 2},
	} {
		t.Run(name, func(t *testing.T) {
			if test.edit == "bb" && runtime.GOOS == "windows" {
				t.Skip("files have no time of change")
			}
			store, file, text, reads := cache.Open(t.TempDir()), filepath.Join(t.TempDir(), "a.go"), "aa", 0
			write := func() {
				if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
					t.Fatal(err)
				}
				if err := os.Chtimes(file, test.modified, test.modified); err != nil {
					t.Fatal(err)
				}
			}
			hash := func(version string) {
				known := openHashes(store, cache.Key{})
				defer known.save()
				read := func(name string) ([]byte, error) { reads++; return os.ReadFile(name) }
				hashed, err := known.of(&load.Program{GoVersion: version, ReadFile: read}, file, test.std)
				if err != nil || hashed.Hash != sha256.Sum256([]byte(text)) {
					t.Errorf("%s is not the hash of %q: %v", hashed.Hash.Short(), text, err)
				}
			}
			write()
			hash("")
			if test.edit != "" {
				time.Sleep(20 * time.Millisecond) // a tick of the kernel's clock
				text = test.edit
				write()
			}
			hash(test.version)
			if reads != test.reads {
				t.Errorf("the file was read %d times, want %d", reads, test.reads)
			}
		})
	}
}
