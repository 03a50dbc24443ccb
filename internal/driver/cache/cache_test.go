package cache

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

func holds(c *Cache, key string) bool {
	var value string
	return c.Get(KeyOf(key), &value) && value == key
}

func TestAnotherExecutableSeesNothing(t *testing.T) {
	dir := t.TempDir()
	ours, other := Open(dir), Open(dir)
	other.tool += "newer"
	ours.Put(KeyOf("a"), "a")
	if !holds(ours, "a") || holds(ours, "b") || holds(other, "a") {
		t.Error("an entry must be found by its own key and executable only")
	}
}

func TestTrimKeepsWhatIsUsed(t *testing.T) {
	dir := t.TempDir()
	c := Open(dir)
	c.Put(KeyOf("old"), "old")
	c.Put(KeyOf("used"), "used")
	names, _ := filepath.Glob(filepath.Join(dir, "*", "*"))
	lastWeek := time.Now().AddDate(0, 0, -7)
	for _, name := range names {
		if err := os.Chtimes(name, lastWeek, lastWeek); err != nil {
			t.Fatal(err)
		}
	}
	holds(c, "used")
	c.Trim()
	if holds(c, "old") || !holds(c, "used") {
		t.Error("trimming must remove just the entry that was not used")
	}
}

func TestFailedWriteIsAMiss(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "cache")
	c := Open(dir)
	if err := os.RemoveAll(dir); err != nil {
		t.Fatal(err)
	}
	c.Put(KeyOf("a"), "a")
	c.Trim()
	if holds(c, "a") {
		t.Error("found an entry that could not be written")
	}
}
