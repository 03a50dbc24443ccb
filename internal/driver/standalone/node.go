package standalone

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"go/types"
	"maps"
	"slices"
	"sync"

	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/driver/load"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

// A node is one package on its way through a run. Each group of fields is written under the sync.Once above it,
// and may be read once that has run. The exception is what markNeeded sets, between scan and finish.
type node struct {
	*load.Package
	checker *Checker
	program *load.Program
	options *Options
	imports map[string]*node // by spelling
	root    bool             // it matches the patterns

	sortImports sync.Once
	sorted      []*node

	indexBelow sync.Once
	byPath     map[string]*node

	scanOnce  sync.Once
	hashes    map[string]cache.Key // of the files, by name; finish adds those that cgo makes
	annotated bool

	seesAnnotations bool // it or a package below it is annotated
	summarise       bool // it sees annotations, or is below a package that does
	typed           bool // it is type-checked, as are all packages below it

	finishOnce sync.Once
	entry      *entry // nil if it or a package below it does not compile, or if nothing is needed of it
	report     finding.Report
	sources    map[string]cache.Key // as in storedReport
	cached     bool
	errors     []outcome.Error

	importOnce sync.Once
	types      *types.Package
	importErr  error
}

// scan hashes the package's files, and looks for annotations.
func (n *node) scan() {
	n.scanOnce.Do(func() {
		if n.Error != nil {
			n.errors = append(n.errors, listError(n.Error))
			return
		}
		n.hashes = map[string]cache.Key{}
		n.annotated = n.hash(n.Files)
		if len(n.Assembly) > 0 {
			n.hash(n.Assembly)
		}
	})
}

// hash adds files to n.hashes, and reports whether any may hold an annotation.
func (n *node) hash(names []string) (annotated bool) {
	n.checker.work(func() {
		for _, name := range names {
			file, err := n.options.hashes.of(n.program, name, n.Std)
			if err != nil {
				n.fail(err)
				return
			}
			n.hashes[name], annotated = file.Hash, annotated || file.Annotated
		}
	})
	return annotated
}

// hashGenerated adds the files that cgo makes. The package's types depend on C headers, which only cgo can find.
func (n *node) hashGenerated() {
	if n.Compiled == nil || n.Std || len(n.errors) > 0 {
		return
	}
	names, err := n.compiled()
	if err != nil {
		n.fail(err)
		return
	}
	n.hash(names)
}

var errOutdated = errors.New("the packages are no longer those that were listed")

// compiled returns the files that the compiler would see.
func (n *node) compiled() ([]string, error) {
	switch {
	case n.Compiled == nil:
		return n.Files, nil
	case !n.options.confirmed():
		return nil, errOutdated
	}
	return n.Compiled()
}

// readFile refuses a file that has changed since the scan, whose results would be cached under the wrong key.
func (n *node) readFile(name string) ([]byte, error) {
	src, err := n.program.ReadFile(name)
	if hash, scanned := n.hashes[name]; err == nil && scanned && hash != sha256.Sum256(src) {
		return nil, fmt.Errorf("%s changed during the run", name)
	}
	return src, err
}

func (n *node) fail(err error) { n.errors = append(n.errors, outcome.Error{Message: err.Error()}) }

// finish gives the node its entry and its report, after doing so for all below it.
func (n *node) finish(ctx context.Context) {
	n.finishOnce.Do(func() {
		n.scan()
		if !n.typed {
			n.checkSyntax()
			return
		}
		n.hashGenerated()
		each(n.direct(), func(imported *node) { imported.finish(ctx) })
		var digests []cache.Key
		for _, imported := range n.direct() {
			if imported.entry == nil {
				return
			}
			digests = append(digests, imported.entry.Digest)
		}
		if len(n.errors) > 0 || ctx.Err() != nil {
			return
		}
		entryKey, reportKey := n.keys(digests)
		n.cached = !n.dumps() && n.fromCache(entryKey, reportKey)
		if n.cached {
			return
		}
		names, err := n.compiled()
		if err != nil {
			n.fail(err)
			return
		}
		n.checker.work(func() {
			if ctx.Err() == nil {
				n.compute(names, digests)
			}
		})
		if n.entry != nil && ctx.Err() == nil && n.options.confirmed() && !slices.ContainsFunc(n.report.Findings, transient) {
			n.options.Cache.Put(entryKey, n.entry)
			if n.seesAnnotations {
				n.options.Cache.Put(reportKey, storedReport{n.report, n.sources})
			}
		}
	})
}

// transient reports whether the same input might not give the finding again.
func transient(f finding.Finding) bool {
	return f.Code == finding.SolverFailed || f.Code == finding.Internal
}

func (n *node) proves() bool { return n.root && n.seesAnnotations && !n.options.NoProofs }

// dumps reports whether the package's stages are printed. They must then run, whatever the cache holds.
func (n *node) dumps() bool { return n.root && n.seesAnnotations && n.options.Debug != nil }

// checksBodies reports whether function bodies are type-checked. Those of the standard library are known to compile.
func (n *node) checksBodies() bool { return n.summarise || n.root || !n.Std }

// keys returns the cache keys of the entry and of the report. They must cover all that those depend on.
// The options of a proof count only for the report, so that another -solver or -func can reuse the entry.
func (n *node) keys(digests []cache.Key) (entryKey, reportKey cache.Key) {
	paths := map[string]string{}
	for spelling, imported := range n.imports {
		paths[spelling] = imported.Path
	}
	entryKey = cache.KeyOf(n.Path, n.Module, n.Version, n.Std, n.Versioned, n.GoVersion, n.program.Arch, n.program.GoVersion, n.Files, n.hashes,
		paths, digests, n.summarise, n.checksBodies())
	if options := n.options; n.proves() {
		return entryKey, cache.KeyOf(entryKey, options.Solver.Identity, options.Budget, options.Megabytes, options.Brief, options.Only)
	}
	return entryKey, cache.KeyOf(entryKey)
}

// A storedReport holds for as long as its key does, and the sources that were read for it.
type storedReport struct {
	Report  finding.Report
	Sources map[string]cache.Key // of packages below, by path
}

func (n *node) fromCache(entryKey, reportKey cache.Key) bool {
	var stored entry
	var report storedReport
	store := n.options.Cache
	if n.seesAnnotations && !store.Get(reportKey, &report) || !store.Get(entryKey, &stored) {
		return false
	}
	if !maps.Equal(report.Sources, n.sourceKeys(slices.Collect(maps.Keys(report.Sources)))) {
		return false
	}
	n.entry, n.report = &stored, report.Report
	return true
}

// sourceKeys returns a hash of the files of each of some packages below.
func (n *node) sourceKeys(paths []string) map[string]cache.Key {
	keys := map[string]cache.Key{}
	for _, path := range paths {
		if dep := n.find(path); dep != nil {
			keys[path] = cache.KeyOf(dep.Files, dep.hashes, dep.GoVersion)
		}
	}
	return keys
}

// compute type-checks the package, and takes it through as many stages as the run needs of it.
func (n *node) compute(names []string, digests []cache.Key) {
	unit, export := n.typeCheck(names)
	defer forgetFiles(unit)
	if len(n.errors) > 0 {
		return
	}
	facts := &check.Facts{Path: n.Path}
	var outline []byte
	if n.summarise && len(unit.Files) > 0 {
		if !n.Std && !n.Versioned || n.annotated {
			outline = check.Outline(unit)
		}
		below := n.below()
		deps := make([]*check.Facts, len(below))
		for i, dep := range below {
			deps[i] = dep.entry.Facts
		}
		unit.Below = n.supply()
		description := check.Describe(unit, deps)
		facts, n.report.Findings = description.Facts, description.Findings
		options := n.options
		if n.dumps() && options.confirmed() {
			description.Dump(options.Debug, options.Only)
		}
		if n.proves() && options.confirmed() {
			n.report = description.Prove(check.Options{
				Solver: options.Solver.Solver, Budget: options.Budget, Megabytes: options.Megabytes, Brief: options.Brief, Only: options.Only, Debug: options.Debug,
				Memory: n.proofMemory(),
			})
		}
		n.sources = n.sourceKeys(description.SourcesRead())
	}
	specification, err := facts.Specification()
	if err != nil {
		n.fail(err)
		return
	}
	digest := cache.KeyOf(n.Path, export, facts.Effects, specification, facts.Malformed, facts.Failure, outsideOf(facts), digests)
	n.entry = &entry{Export: export, Facts: facts, Outline: outline, Digest: digest}
}
