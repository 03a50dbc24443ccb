package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
)

func (entry *listed) usesCgo() bool {
	return len(entry.CgoFiles)+len(entry.SwigFiles)+len(entry.SwigCXXFiles) > 0
}

// cgo has the go command run cgo, once for all packages that use it, and only when one of them must be read.
type cgo struct {
	run func() (map[string]*listed, error)
}

func newCgo(ctx context.Context, config Config, entries []*listed) *cgo {
	var paths []string
	for _, entry := range entries {
		switch {
		case !entry.usesCgo():
		case entry.ImportPath == "command-line-arguments":
			paths = config.Patterns // files, which cannot be listed beside packages; they come last
		default:
			paths = append(paths, entry.ImportPath)
		}
	}
	return &cgo{run: sync.OnceValues(func() (map[string]*listed, error) {
		args := []string{"-deps", "-compiled", "-json=ImportPath,Dir,CompiledGoFiles,Error", "--"}
		packages, warnings, err := config.list(ctx, append(args, paths...))
		if err != nil {
			return nil, err
		}
		compiled, err := decode[listed](packages)
		byPath := map[string]*listed{}
		for _, entry := range compiled {
			if entry.Error == nil && len(entry.CompiledGoFiles) == 0 {
				entry.Error = &Error{Err: cmp.Or(warnings, "cgo made no files for "+entry.ImportPath)}
			}
			byPath[entry.ImportPath] = entry
		}
		return byPath, err
	})}
}

func (c *cgo) files(path string) ([]string, error) {
	byPath, err := c.run()
	switch entry := byPath[path]; {
	case err != nil:
		return nil, err
	case entry == nil:
		return nil, fmt.Errorf("go list -compiled did not list %s", path)
	case entry.Error != nil:
		return nil, errors.New(strings.TrimSpace(entry.Error.Err))
	default:
		return inDir(entry.Dir, entry.CompiledGoFiles), nil
	}
}
