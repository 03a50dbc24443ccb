package cache

import (
	"bytes"
	"crypto/sha256"
	"debug/elf"
	"encoding/hex"
	"io"
	"os"
	"sync"
)

// ToolID returns a hash that changes whenever the running executable does.
func ToolID() (string, error) { return toolID() }

var toolID = sync.OnceValues(func() (string, error) {
	name, err := os.Executable()
	if err != nil {
		return "", err
	}
	file, err := os.Open(name)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	if id := buildID(file); id != nil {
		hash.Write(id)
	} else if _, err := io.Copy(hash, file); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
})

// buildID returns the go command's hash of an ELF executable, which saves reading all of it.
// An id that -buildid has set to some fixed word does not have the four parts, and does not count.
func buildID(file io.ReaderAt) []byte {
	executable, err := elf.NewFile(file)
	if err != nil {
		return nil
	}
	section := executable.Section(".note.go.buildid")
	if section == nil {
		return nil
	}
	note, err := section.Data()
	if err != nil || bytes.Count(note, []byte("/")) != 3 {
		return nil
	}
	return note
}
