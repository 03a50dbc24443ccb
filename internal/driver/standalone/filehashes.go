package standalone

import (
	"bytes"
	"crypto/sha256"
	"sync"
	"time"

	"github.com/iglooverify/iglooverify/annotations"
	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/driver/load"
)

// hashes remembers the hashes of the standard library's files from run to run, since reading them would be most
// of a short run. A file is read again if its stamp has changed. Files outside the library are always read.
// A nil *hashes remembers nothing.
type hashes struct {
	store *cache.Cache
	key   cache.Key

	mu      sync.Mutex
	files   map[string]hashedFile
	changed bool
}

type hashedFile struct {
	Hash      cache.Key
	Annotated bool
	Stamp     stamp
}

type stamp struct {
	GoVersion               string // since some installers give all files one time
	Size, Modified, Changed int64
}

// settling is how old a file must be before its stamp is trusted. Some file systems keep times only to two seconds,
// so a younger file could change again and keep its time.
const settling = 3 * time.Second

func openHashes(store *cache.Cache, run cache.Key) *hashes {
	h := &hashes{store: store, key: cache.KeyOf("hashes", run)}
	if !store.Get(h.key, &h.files) || h.files == nil {
		h.files = map[string]hashedFile{}
	}
	return h
}

func (h *hashes) save() {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.changed {
		h.store.Put(h.key, h.files)
	}
}

func (h *hashes) of(program *load.Program, name string, std bool) (hashedFile, error) {
	if h == nil || !std || program.Overlaid(name) {
		return hashFile(program, name, std)
	}
	now, err := stampOf(name)
	if err != nil || time.Since(time.Unix(0, now.Modified)) < settling {
		return hashFile(program, name, std)
	}
	now.GoVersion = program.GoVersion
	h.mu.Lock()
	file := h.files[name]
	h.mu.Unlock()
	if file.Stamp == now {
		return file, nil
	}
	file, err = hashFile(program, name, std)
	if err == nil {
		file.Stamp = now
		h.mu.Lock()
		defer h.mu.Unlock()
		h.files[name], h.changed = file, true
	}
	return file, err
}

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

func hashFile(program *load.Program, name string, std bool) (hashedFile, error) {
	buffer := buffers.Get().(*bytes.Buffer)
	defer buffers.Put(buffer)
	src, err := program.Scan(name, buffer)
	// Only an overlay annotates the library, so the search for misspellings is spared there.
	annotated := (!std || bytes.Contains(src, []byte("igloo"))) && annotations.Present(src)
	return hashedFile{Hash: sha256.Sum256(src), Annotated: annotated}, err
}
