// Package standalone checks a whole program without go vet.
//
// It type-checks each package from source, in parallel, and keeps only its export data and facts. So it
// compiles nothing, holds the syntax of few packages at a time, and can take any package from the cache.
//
// Each package is a node of the import graph, and goes through three steps. scan hashes its files and looks for
// annotations. markNeeded decides from that which packages need summaries, and which need types. finish waits for the
// imports, and then takes the package's entry and report from the cache, or computes them with package check.
package standalone

import (
	"cmp"
	"context"
	"go/token"
	"go/types"
	"maps"
	"runtime"
	"slices"
	"sync"

	"github.com/iglooverify/iglooverify/internal/debug"
	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/driver/load"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/internal/system/model"
)

// Options say how a program is checked.
type Options struct {
	Solver    check.Solver
	Budget    int
	Megabytes int
	Cache     *cache.Cache
	Brief     bool                  // leave the inferred invariants out of the reports
	Only      string                // as in check.Options
	Debug     *debug.Printer        // may be nil; gets the dumps of the packages that match the patterns
	Models    *model.Options        // nil to leave systems unchecked
	NoProofs  bool                  // leave the code unchecked
	Progress  func(done, total int) // may be nil; is called from many goroutines

	hashes  *hashes
	confirm func() bool // nil unless the list of packages is that of the last run; see Run
}

// confirmed waits until it is known whether the program is the right one. Before that, a run only reads:
// it starts no command and no proof, and stores nothing.
func (o *Options) confirmed() bool { return o.confirm == nil || o.confirm() }

// A Checker checks programs that share a standard library.
type Checker struct {
	fset    *token.FileSet
	workers chan struct{} // a semaphore, which limits how many packages have their syntax in memory

	mu     sync.Mutex
	shared map[*load.Package]*node // see Share
}

// New returns a checker.
func New() *Checker {
	return &Checker{fset: token.NewFileSet(), workers: make(chan struct{}, runtime.GOMAXPROCS(0))}
}

// Share makes the checker summarise the library's packages when they are first needed, and keep them
// for all later programs that import them.
func (c *Checker) Share(library *load.Program) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.shared = c.graph(library, &Options{})
	for _, n := range c.shared {
		n.summarise, n.typed = true, true
	}
}

// graph returns a node for each package of the program.
func (c *Checker) graph(program *load.Program, options *Options) map[*load.Package]*node {
	nodes := map[*load.Package]*node{}
	for _, pkg := range program.Packages {
		n := &node{Package: pkg, checker: c, program: program, options: options, imports: map[string]*node{}}
		for spelling, imported := range pkg.Imports {
			n.imports[spelling] = cmp.Or(nodes[imported], c.shared[imported])
		}
		nodes[pkg] = n
	}
	return nodes
}

// Check checks the program's roots. A cancelled context leaves an error in the run.
func (c *Checker) Check(ctx context.Context, program *load.Program, options Options) *outcome.Run {
	c.mu.Lock()
	byPackage := c.graph(program, &options)
	c.mu.Unlock()
	nodes := make([]*node, len(program.Packages))
	for i, pkg := range program.Packages {
		nodes[i] = byPackage[pkg]
	}
	for _, pkg := range program.Roots {
		byPackage[pkg].root = true
	}
	each(nodes, (*node).scan)
	markNeeded(nodes)

	var mu sync.Mutex
	done := 0
	each(nodes, func(n *node) {
		n.finish(ctx)
		if options.Progress != nil {
			mu.Lock()
			defer mu.Unlock()
			done++
			options.Progress(done, len(nodes))
		}
	})
	if options.Models != nil && options.confirmed() {
		checkModels(ctx, nodes, &options)
	}
	run := collect(ctx, program, nodes)
	run.CodeUnchecked, run.ModelsUnchecked = options.NoProofs, options.Models == nil
	return run
}

// each runs do on all nodes at once. Checker.work limits how many of them compute at a time.
func each(nodes []*node, do func(*node)) {
	var wg sync.WaitGroup
	for _, n := range nodes {
		wg.Go(func() { do(n) })
	}
	wg.Wait()
}

// work runs a task when a worker is free. The task must not wait for another package.
func (c *Checker) work(task func()) {
	c.workers <- struct{}{}
	defer func() { <-c.workers }()
	task()
}

// below returns all packages that n imports, directly or not, each after its own imports.
func (n *node) below() []*node {
	var order []*node
	seen := map[*node]bool{}
	var visit func(*node)
	visit = func(n *node) {
		for _, imported := range n.direct() {
			if !seen[imported] {
				seen[imported] = true
				visit(imported)
				order = append(order, imported)
			}
		}
	}
	visit(n)
	return order
}

// direct returns n's imports in a fixed order.
func (n *node) direct() []*node {
	n.sortImports.Do(func() {
		for _, spelling := range slices.Sorted(maps.Keys(n.imports)) {
			n.sorted = append(n.sorted, n.imports[spelling])
		}
	})
	return n.sorted
}

func (n *node) sizes() types.Sizes { return types.SizesFor("gc", n.program.Arch) }
