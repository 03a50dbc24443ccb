package load

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// UnusedFiles returns the Go files under the patterns that are not part of the program: tests, and
// files that build constraints leave out.
func (program *Program) UnusedFiles(config Config) []string {
	var names []string
	listed, modules := map[string]bool{}, map[string]bool{}
	for _, pkg := range program.Roots {
		if pkg.Error != nil {
			return nil // the patterns may lie outside every module
		}
		if listed[pkg.Dir] = true; pkg.module != nil {
			modules[pkg.module.Dir] = true
		}
		names = append(names, pkg.unused...)
	}
	// A pattern with dots passes silently over a directory whose files are all left out.
	for _, pattern := range config.Patterns {
		for _, top := range program.trees(config.Dir, pattern) {
			_ = filepath.WalkDir(top, func(name string, entry fs.DirEntry, err error) error {
				switch {
				case err != nil:
				case entry.IsDir() && name != top && !modules[name] && outsidePatterns(name):
					return filepath.SkipDir
				case !entry.IsDir() && strings.HasSuffix(name, ".go") && !hidden(name) && !listed[filepath.Dir(name)]:
					names = append(names, name)
				}
				return nil
			})
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// trees returns the directories whose whole trees a pattern covers.
func (program *Program) trees(dir, pattern string) []string {
	prefix, recursive := strings.CutSuffix(filepath.ToSlash(pattern), "/...")
	if recursive && (filepath.IsAbs(prefix) || strings.HasPrefix(prefix, ".")) {
		top, _ := filepath.Abs(inDir(dir, []string{prefix})[0])
		return []string{top}
	}
	var tops []string
	for _, pkg := range program.Roots {
		if m := pkg.module; m != nil && m.Main {
			if rest, ok := strings.CutPrefix(prefix+"/", m.Path+"/"); ok && recursive {
				tops = append(tops, filepath.Join(m.Dir, rest))
			} else if pattern == "work" || pattern == "all" || recursive && strings.HasPrefix(m.Path, prefix+"/") {
				tops = append(tops, m.Dir)
			}
		}
	}
	slices.Sort(tops)
	return slices.Compact(tops)
}

func hidden(name string) bool {
	base := filepath.Base(name)
	return strings.HasPrefix(base, ".") || strings.HasPrefix(base, "_")
}

func outsidePatterns(dir string) bool {
	if base := filepath.Base(dir); hidden(dir) || base == "testdata" || base == "vendor" {
		return true
	}
	_, err := os.Stat(filepath.Join(dir, "go.mod"))
	return err == nil
}
