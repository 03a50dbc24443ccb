package standalone

import (
	"encoding/binary"
	"errors"

	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/driver/check"
)

// An entry is all that the packages above need of a package. It is what the cache stores.
type entry struct {
	Export []byte // its types, as gcexportdata writes them
	Facts  *check.Facts

	// Outline is for baselines alone, and is empty unless the package is the user's own or annotated.
	Outline []byte

	// Digest covers the entry and those below it. Keys are made of digests and not of sources, so an
	// edit that changes no entry stops at its own package.
	Digest cache.Key
}

// MarshalBinary writes each field behind its length. A run reads an entry for every package, and gob would take longer than the disk.
func (e *entry) MarshalBinary() (data []byte, err error) {
	f := e.Facts
	for _, field := range [entryFields][]byte{
		e.Export, e.Digest[:], []byte(f.Path), f.Effects, f.Spec, []byte(f.Failure), flag(f.Malformed), flag(f.Missing), e.Outline,
		f.Manifest, f.Types,
	} {
		data = append(binary.AppendUvarint(data, uint64(len(field))), field...)
	}
	return data, nil
}

const entryFields = 11

func flag(set bool) []byte {
	if set {
		return []byte{1}
	}
	return nil
}

// UnmarshalBinary keeps parts of data, which is the cache's to give away.
func (e *entry) UnmarshalBinary(data []byte) error {
	var fields [entryFields][]byte
	for i := range fields {
		size, n := binary.Uvarint(data)
		if n <= 0 || size > uint64(len(data)-n) {
			return errors.New("the entry is cut short")
		}
		end := n + int(size)
		fields[i], data = data[n:end:end], data[end:]
	}
	e.Export, e.Facts = fields[0], &check.Facts{
		Path: string(fields[2]), Effects: fields[3], Spec: fields[4], Failure: string(fields[5]),
		Malformed: len(fields[6]) > 0, Missing: len(fields[7]) > 0,
	}
	e.Outline, e.Facts.Manifest, e.Facts.Types = fields[8], fields[9], fields[10]
	copy(e.Digest[:], fields[1])
	return nil
}
