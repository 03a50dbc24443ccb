package load

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
)

// An overlay maps the name of a file to that of the file which holds its content.
type overlay map[string]string

func readOverlay(dir, name string) (overlay, error) {
	if name == "" {
		return nil, nil
	}
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	absolute := func(name string) string { return filepath.Clean(inDir(dir, []string{name})[0]) }
	data, err := os.ReadFile(absolute(name))
	if err != nil {
		return nil, fmt.Errorf("reading the overlay: %w", err)
	}
	var file struct{ Replace map[string]string }
	if err := json.Unmarshal(data, &file); err != nil {
		return nil, fmt.Errorf("reading the overlay %s: %w", name, err)
	}
	replaced := overlay{}
	for from, to := range file.Replace {
		if to != "" { // a deleted file is not listed, and so is never read
			replaced[absolute(from)] = absolute(to)
		}
	}
	return replaced, nil
}

func (o overlay) readFile(name string) ([]byte, error) {
	if actual, ok := o[name]; ok {
		name = actual
	}
	return os.ReadFile(name)
}
