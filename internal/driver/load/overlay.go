package load

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
)

// environment is the part of go env that the listing does not show.
type environment struct {
	GOOS, GOARCH, GOVERSION, GOFLAGS, GOWORK string

	Workspace string // the modules of go.work, as JSON
}

func (env *environment) read(ctx context.Context, config Config) error {
	out, _, err := config.runGo(ctx, []string{"env", "-json", "GOOS", "GOARCH", "GOVERSION", "GOFLAGS", "GOWORK"})
	if err != nil {
		return err
	}
	if err := json.Unmarshal(out, env); err != nil || env.GOWORK == "" || env.GOWORK == "off" {
		return err
	}
	out, _, err = config.runGo(ctx, []string{"list", "-m", "-json=Path,Dir"})
	env.Workspace = string(out)
	return err
}

var overlayFlag = regexp.MustCompile(`(?:^|\s)(?:--?overlay=(\S*)|"--?overlay=([^"]*)"|'--?overlay=([^']*)')`)

// overlay returns the overlay that GOFLAGS names. The go command builds with it, so it must be what is checked.
func (env *environment) overlay() (name string) {
	for _, match := range overlayFlag.FindAllStringSubmatch(env.GOFLAGS, -1) {
		name = match[1] + match[2] + match[3]
	}
	return name
}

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
