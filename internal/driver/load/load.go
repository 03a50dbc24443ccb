// Package load asks the go command which packages and files a run covers. It compiles nothing.
//
// Loading has two halves, so that a driver can cache the slow one: List runs go list and keeps its raw answer, and
// Listing.Program links that into an import graph. The package also finds the files and modules that the patterns
// seem to cover and do not, since an annotation there would go unchecked.
package load

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A Config selects packages as the go command would.
type Config struct {
	Dir      string // empty for the current directory
	Patterns []string
	Tags     string
	Overlay  string // the name of a file as for go build -overlay
}

// A Program is the packages that match the patterns, with all that they import.
type Program struct {
	Roots     []*Package // by path
	Packages  []*Package // each after its imports
	OS, Arch  string
	GoVersion string // of the go command
	ReadFile  func(name string) ([]byte, error)

	onDisk    bool // ReadFile reads the disk, through the overlay
	overlay   overlay
	workspace []*module // those of go.work
}

// Overlaid reports whether ReadFile takes a file's content from another.
func (program *Program) Overlaid(name string) bool { return program.overlay[name] != "" }

// Scan is ReadFile for content that is dropped at once: the result is valid until the buffer is used again.
// A run scans every file of the program, and fresh memory for each would cost more than the reading.
func (program *Program) Scan(name string, buffer *bytes.Buffer) ([]byte, error) {
	if !program.onDisk {
		return program.ReadFile(name)
	}
	file, err := os.Open(cmp.Or(program.overlay[name], name))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	buffer.Reset()
	_, err = buffer.ReadFrom(file)
	return buffer.Bytes(), err
}

// A Package is one package in one build configuration.
type Package struct {
	Path      string
	Dir       string
	Std       bool
	Module    string              // the path of its module; empty if it is in none
	Version   string              // of its module, as go.mod requires it; empty for a main one
	Versioned bool                // a checksum guards its module, which is neither a main one nor replaced by a folder
	GoVersion string              // of its language; empty for the newest
	Files     []string            // the Go files as written
	Assembly  []string            // its assembly files and headers, outside the standard library
	Imports   map[string]*Package // by spelling, without unsafe
	Error     *Error              // why the go command would not build it

	// Compiled returns the files that the compiler would see. It is nil unless the package uses cgo.
	Compiled func() ([]string, error)

	unused []string // Go files that are tests, or that build constraints leave out
	module *module
}

// An Error is the go command's complaint about a package.
type Error struct {
	Pos string // file:line:column, or empty
	Err string
}

type module struct {
	Path, Version, Dir, GoVersion string
	Main                          bool
	Replace                       *struct{ Version string } // a folder has no version
}

func (m *module) versioned() bool {
	return m != nil && !m.Main && (m.Replace == nil || m.Replace.Version != "")
}

// listed is a package as go list prints it.
type listed struct {
	ImportPath, Dir                                              string
	Standard, DepOnly                                            bool
	GoFiles, CgoFiles, IgnoredGoFiles, TestGoFiles, XTestGoFiles []string
	SwigFiles, SwigCXXFiles, CompiledGoFiles, SFiles, HFiles     []string
	Imports                                                      []string
	ImportMap                                                    map[string]string
	Module                                                       *module
	Error                                                        *Error
}

const listedFields = "ImportPath,Dir,Standard,DepOnly,GoFiles,CgoFiles,IgnoredGoFiles,TestGoFiles,XTestGoFiles," +
	"SwigFiles,SwigCXXFiles,SFiles,HFiles,Imports,ImportMap,Module,Error"

var unmatched = regexp.MustCompile(`(?m)^go: warning: (".*") matched no packages$`)

// A Listing is all that the go command says of a Config. Equal listings give equal programs.
type Listing struct {
	Packages string // as JSON
	Env      environment
}

// Load lists the packages. Faults of single packages are left in Package.Error.
func Load(ctx context.Context, config Config) (*Program, error) {
	listing, err := List(ctx, config)
	if err != nil {
		return nil, err
	}
	return listing.Program(ctx, config)
}

// List is the slow half of Load, which runs the go command.
func List(ctx context.Context, config Config) (Listing, error) {
	var env environment
	envErr := make(chan error, 1)
	go func() { envErr <- env.read(ctx, config) }()
	packages, warnings, err := config.list(ctx, append([]string{"-deps", "-json=" + listedFields, "--"}, config.Patterns...))
	if err := cmp.Or(err, <-envErr); err != nil {
		return Listing{}, err
	}
	if match := unmatched.FindStringSubmatch(warnings); match != nil {
		return Listing{}, fmt.Errorf("the pattern %s matches no packages", match[1])
	}
	return Listing{packages, env}, nil
}

// Program is the other half of Load.
func (l Listing) Program(ctx context.Context, config Config) (*Program, error) {
	entries, err := decode[listed](l.Packages)
	if err != nil {
		return nil, err
	}
	workspace, err := decode[module](l.Env.Workspace)
	if err != nil {
		return nil, err
	}
	overlay, err := readOverlay(config.Dir, cmp.Or(config.Overlay, l.Env.overlay()))
	if err != nil {
		return nil, err
	}
	program := &Program{
		OS: l.Env.GOOS, Arch: l.Env.GOARCH, GoVersion: l.Env.GOVERSION, ReadFile: overlay.readFile,
		onDisk: true, overlay: overlay, workspace: workspace,
	}
	program.link(entries, newCgo(ctx, config, entries))
	if len(program.Roots) == 0 {
		return nil, fmt.Errorf("no packages match %s", strings.Join(config.Patterns, " "))
	}
	return program, nil
}

func (program *Program) link(entries []*listed, cgo *cgo) {
	byPath := map[string]*Package{}
	for _, entry := range entries {
		pkg := &Package{
			Path: entry.ImportPath, Dir: entry.Dir, Std: entry.Standard, Error: entry.Error, module: entry.Module,
			Versioned: entry.Module.versioned(),
			Files:     inDir(entry.Dir, slices.Concat(entry.GoFiles, entry.CgoFiles)),
			unused:    inDir(entry.Dir, slices.Concat(entry.IgnoredGoFiles, entry.TestGoFiles, entry.XTestGoFiles)),
			Imports:   map[string]*Package{},
		}
		if !entry.Standard && len(entry.SFiles) > 0 {
			pkg.Assembly = inDir(entry.Dir, slices.Concat(entry.SFiles, entry.HFiles))
		}
		if entry.Module != nil {
			pkg.Module, pkg.Version = entry.Module.Path, entry.Module.Version
			pkg.GoVersion = "go" + cmp.Or(entry.Module.GoVersion, "1.16") // the go command's default
		}
		if entry.usesCgo() {
			pkg.Compiled = func() ([]string, error) { return cgo.files(entry.ImportPath) }
			entry.Imports = append(entry.Imports, "runtime/cgo", "syscall") // for the generated files
		}
		spellings := map[string]string{}
		for spelling, path := range entry.ImportMap {
			spellings[path] = spelling
		}
		// Only packages listed earlier are linked, so that an import cycle, which is an Error, is cut.
		for _, path := range entry.Imports {
			if imported := byPath[path]; imported != nil && path != "unsafe" {
				pkg.Imports[cmp.Or(spellings[path], path)] = imported
			}
		}
		if pkg.Path == "unsafe" {
			pkg.Files = nil // they are only documentation
		}
		byPath[pkg.Path] = pkg
		program.Packages = append(program.Packages, pkg)
		if !entry.DepOnly {
			program.Roots = append(program.Roots, pkg)
		}
	}
	slices.SortFunc(program.Roots, func(a, b *Package) int { return cmp.Compare(a.Path, b.Path) })
}

func inDir(dir string, names []string) []string {
	for i, name := range names {
		if !filepath.IsAbs(name) {
			names[i] = filepath.Join(dir, name)
		}
	}
	return names
}

// list runs go list, and returns the packages and the warnings.
func (config Config) list(ctx context.Context, args []string) (packages, warnings string, err error) {
	flags := []string{"list", "-e", "-pgo=off", "-buildvcs=false"} // a profile would list packages twice
	if config.Tags != "" {
		flags = append(flags, "-tags="+config.Tags)
	}
	if config.Overlay != "" {
		flags = append(flags, "-overlay="+config.Overlay)
	}
	out, warnings, err := config.runGo(ctx, append(flags, args...))
	return string(out), warnings, err
}

func decode[T any](objects string) ([]*T, error) {
	var entries []*T
	for decoder := json.NewDecoder(strings.NewReader(objects)); decoder.More(); {
		entry := new(T)
		if err := decoder.Decode(entry); err != nil {
			return nil, fmt.Errorf("reading the output of go list: %w", err)
		}
		entries = append(entries, entry)
	}
	return entries, nil
}

func (config Config) runGo(ctx context.Context, args []string) (out []byte, warnings string, err error) {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir = config.Dir
	cmd.Env = append([]string{"GOGC=300"}, cmd.Environ()...) // go list is short-lived; a user's own GOGC comes later, and wins
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err = cmd.Output()
	warnings = strings.TrimSpace(stderr.String())
	switch {
	case errors.Is(err, exec.ErrNotFound):
		err = errors.New("the go command is not in PATH, and is needed to find packages")
	case err != nil && warnings != "":
		err = errors.New(warnings)
	case err != nil:
		err = fmt.Errorf("go %s: %w", args[0], err)
	}
	return out, warnings, err
}
