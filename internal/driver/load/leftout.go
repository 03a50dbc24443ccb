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
		listed[pkg.Dir] = true
		if pkg.module != nil {
			modules[pkg.module.Dir] = true
		}
		names = append(names, pkg.unused...)
	}
	// A pattern with dots passes silently over a directory whose files are all left out.
	for _, pattern := range config.Patterns {
		for _, top := range program.trees(config.Dir, pattern) {
			names = append(names, slices.DeleteFunc(goFiles(top, modules), func(name string) bool { return listed[filepath.Dir(name)] })...)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// An UnusedModule is a module of go.work in which the patterns match no package.
type UnusedModule struct {
	Path  string
	Files []string // without tests
}

// UnusedModules returns none unless some pattern covers a whole module, and so may be taken to cover everything.
func (program *Program) UnusedModules(config Config) (unused []UnusedModule) {
	coversModule := func(top string) bool {
		return slices.ContainsFunc(program.workspace, func(m *module) bool {
			relative, err := filepath.Rel(top, m.Dir)
			return err == nil && filepath.IsLocal(relative)
		})
	}
	if !slices.ContainsFunc(config.Patterns, func(pattern string) bool {
		return slices.ContainsFunc(program.trees(config.Dir, pattern), coversModule)
	}) {
		return nil
	}
	for _, m := range program.workspace {
		if !slices.ContainsFunc(program.Roots, func(pkg *Package) bool { return pkg.Module == m.Path }) {
			files := slices.DeleteFunc(goFiles(m.Dir, nil), func(name string) bool { return strings.HasSuffix(name, "_test.go") })
			unused = append(unused, UnusedModule{m.Path, files})
		}
	}
	return unused
}

// goFiles returns those that a pattern with dots could match in a tree. Of the modules inside, it enters only the given folders.
func goFiles(top string, modules map[string]bool) (names []string) {
	_ = filepath.WalkDir(top, func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case entry.IsDir() && name != top && !modules[name] && outsidePatterns(name):
			return filepath.SkipDir
		case !entry.IsDir() && strings.HasSuffix(name, ".go") && !hidden(name):
			names = append(names, name)
		}
		return nil
	})
	return names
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
