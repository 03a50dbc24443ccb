// Package stdmodel holds what the checker knows of the standard library:
// contracts for its functions, and the ready-made operations.
package stdmodel

import (
	"embed"
	"path"
)

// The files are listed so that the tests beside them stay out of the binary.
//
//go:embed models/doc.go models/intrinsics.go models/binary.go models/bytes.go models/context.go models/errors.go
//go:embed models/iterators.go models/json.go models/maps.go models/numbers.go models/slices.go models/sort.go
//go:embed models/strconv.go models/streams.go models/strings.go models/time.go models/buffers.go models/wrappers.go
//go:embed models/addresses.go models/copies.go models/http.go models/readers.go models/transformers.go
var models embed.FS

// Source returns the files of package models, by name. They import nothing.
func Source() map[string][]byte {
	files := map[string][]byte{}
	entries, _ := models.ReadDir("models") // reading embedded files cannot fail
	for _, entry := range entries {
		files[entry.Name()], _ = models.ReadFile(path.Join("models", entry.Name()))
	}
	return files
}
