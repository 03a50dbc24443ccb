package symexec_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"golang.org/x/tools/go/packages"
)

const (
	executor  = "github.com/iglooverify/iglooverify/symexec"
	untrusted = executor + "/internal/search"
)

func isBelow(path, root string) bool { return path == root || strings.HasPrefix(path, root+"/") }

var loadOnce = sync.OnceValues(func() ([]*packages.Package, error) {
	config := &packages.Config{Mode: packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps}
	return packages.Load(config, "./internal/...", "std")
})

// load returns the packages under internal, and the import paths of the standard library.
func load(t *testing.T) (parts []*packages.Package, std []string) {
	loaded, err := loadOnce()
	if err != nil {
		t.Fatal(err)
	}
	for _, pkg := range loaded {
		if isBelow(pkg.PkgPath, executor) {
			parts = append(parts, pkg)
		} else {
			std = append(std, pkg.PkgPath)
		}
	}
	if !slices.ContainsFunc(parts, func(pkg *packages.Package) bool { return pkg.PkgPath == untrusted }) || !slices.Contains(std, "sync") {
		t.Fatal("the packages were not listed")
	}
	return parts, std
}

// chainToUntrusted returns the imports by which a package depends on an untrusted one, or nil.
func chainToUntrusted(pkg *packages.Package, seen map[*packages.Package]bool) []string {
	if isBelow(pkg.PkgPath, untrusted) {
		return []string{pkg.PkgPath}
	} else if seen[pkg] {
		return nil
	}
	seen[pkg] = true
	for _, path := range slices.Sorted(maps.Keys(pkg.Imports)) {
		if chain := chainToUntrusted(pkg.Imports[path], seen); chain != nil {
			return append([]string{pkg.PkgPath}, chain...)
		}
	}
	return nil
}

// Any package that is not below search counts as trusted, a new one too. Go's rule for internal folders keeps all
// other code from importing search, so only Verify can wire it in.
func TestTrustedPackagesImportNoUntrustedOne(t *testing.T) {
	parts, _ := load(t)
	for _, pkg := range parts {
		if chain := chainToUntrusted(pkg, map[*packages.Package]bool{}); len(chain) > 1 {
			t.Errorf("trusted code depends on the search: %s; name what it needs in an interface, as roots.Search does", strings.Join(chain, " imports "))
		}
	}
}

func TestChainToUntrusted(t *testing.T) {
	importing := func(path string, imported *packages.Package) *packages.Package {
		return &packages.Package{PkgPath: path, Imports: map[string]*packages.Package{imported.PkgPath: imported}}
	}
	for last, want := range map[string]int{untrusted + "/infer": 3, untrusted + "light": 0} {
		first := importing("a", importing("b", &packages.Package{PkgPath: last}))
		if chain := chainToUntrusted(first, map[*packages.Package]bool{}); len(chain) != want {
			t.Errorf("the chain to %s is %q", last, chain)
		}
	}
}

var (
	// qualified finds the package in "os.Exit", "(*net/http.Server)." or "sync/atomic.".
	qualified = regexp.MustCompile(`^[(*]*([\w./]+)\.(?:[A-Z]|$)`)
	// exportedName matches a function's or method's bare name, such as "Write" or ".Unlock".
	exportedName = regexp.MustCompile(`^\)?\.?[A-Z][a-z]\w*$`)
)

// namesLibrary reports whether a string is one by which code could recognise a package or a function.
// A message may mention one among other words.
func namesLibrary(text string, std []string) bool {
	if match := qualified.FindStringSubmatch(text); match != nil && !strings.Contains(text, " ") {
		text = match[1]
	}
	return slices.Contains(std, text) || strings.HasPrefix(text, "golang.org/") || exportedName.MatchString(text)
}

// lookalikes are, by package, the strings that say nothing of a checked program's libraries.
var lookalikes = map[string][]string{
	"instructions": {"unsafe.", "String", "StringData", "Slice", "SliceData"}, // built into the language
	"program":      {"runtime."},                                              // in the checker's own stack
}

func TestNoLibraryIsNamed(t *testing.T) {
	parts, std := load(t)
	fset := token.NewFileSet()
	for _, pkg := range parts {
		for _, name := range pkg.GoFiles {
			file, err := parser.ParseFile(fset, name, nil, parser.SkipObjectResolution)
			if err != nil {
				t.Fatal(err)
			}
			ast.Inspect(file, func(node ast.Node) bool {
				if literal, ok := node.(*ast.BasicLit); ok && literal.Kind == token.STRING {
					text, _ := strconv.Unquote(literal.Value)
					if namesLibrary(text, std) && !slices.Contains(lookalikes[pkg.Name], text) {
						t.Errorf("%s: %q names a library or its function: move what is known of it to internal/library", fset.Position(literal.Pos()), text)
					}
				}
				_, isImport := node.(*ast.ImportSpec)
				return !isImport
			})
		}
	}
}

func TestNamesLibrary(t *testing.T) {
	_, std := load(t)
	for text, want := range map[string]bool{
		"sync": true, "net/http": true, "os.Exit": true, "(*sync.Mutex).Lock": true, "*os.File": true, "sync/atomic.": true,
		"golang.org/x/sync/errgroup": true, "ServeHTTP": true, ").Unlock": true,
		"": false, "append": false, "I/O": false, "state.": false, "this waits on a sync.Cond": false,
	} {
		if got := namesLibrary(text, std); got != want {
			t.Errorf("namesLibrary(%q) = %v", text, got)
		}
	}
}
