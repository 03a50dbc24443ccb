// Package cache keeps results on disk under a hash of all that they depend on.
//
// It is only ever a short cut: an entry that is missing, damaged or unwritable is a miss. Nothing is ever
// invalidated, since a change gives another key. Every key also covers the executable, so no entry outlives its format.
package cache

import (
	"bytes"
	"encoding"
	"encoding/gob"
	"os"
	"path/filepath"
	"strings"

	"github.com/rogpeppe/go-internal/cache"
)

// A Cache is a directory of entries, which many processes may share. A nil *Cache holds nothing.
type Cache struct {
	store *cache.Cache
	tool  string
}

// Dir returns the cache's place: $IGLOOVERIFY_CACHE, or a folder of the user's cache. It is empty if there is none.
func Dir() string {
	switch dir := os.Getenv("IGLOOVERIFY_CACHE"); {
	case strings.EqualFold(dir, "off"):
		return ""
	case dir != "":
		return dir
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "iglooverify")
}

// Open returns this executable's view of the cache in dir, or nil if there can be none.
func Open(dir string) *Cache {
	tool, err := ToolID()
	if dir == "" || err != nil || os.MkdirAll(dir, 0o777) != nil {
		return nil
	}
	store, err := cache.Open(dir)
	if err != nil {
		return nil
	}
	return &Cache{store: store, tool: tool}
}

// Get decodes the entry for key into value, and reports whether there is one.
func (c *Cache) Get(key Key, value any) bool {
	if c == nil {
		return false
	}
	id := c.id(key)
	data, _, err := c.store.GetBytes(id) // verifies the checksum
	if err != nil {
		return false
	}
	// An entry starts with its key, so that a damaged index cannot lead to another's.
	data, ok := bytes.CutPrefix(data, id[:])
	if own, isOwn := value.(encoding.BinaryUnmarshaler); isOwn {
		return ok && own.UnmarshalBinary(data) == nil
	}
	return ok && gob.NewDecoder(bytes.NewReader(data)).Decode(value) == nil
}

// Put stores value under key, if it can.
func (c *Cache) Put(key Key, value any) {
	if c == nil {
		return
	}
	id := c.id(key)
	if data, err := encode(value); err == nil {
		_ = c.store.PutBytes(id, append(id[:], data...))
	}
}

// encode uses gob, unless the value has an encoding of its own.
func encode(value any) ([]byte, error) {
	if own, ok := value.(encoding.BinaryMarshaler); ok {
		return own.MarshalBinary()
	}
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(value)
	return data.Bytes(), err
}

// Trim removes, at most once a day, the entries that were not used for five days.
func (c *Cache) Trim() {
	if c != nil {
		_ = c.store.Trim()
	}
}

func (c *Cache) id(key Key) cache.ActionID { return cache.ActionID(KeyOf(c.tool, key)) }
