package load

import (
	"context"
	"encoding/json"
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
