// Package catalog knows the contract of each function that one package can see, and searches the call graph for what
// those forbid.
//
// A contract is written on the function, stated for it by an extern, ready-made, or inherited from an interface's method.
// The searches go through effect summaries, so they cover other packages too. Each returns a chain of calls, which a
// finding shows as its notes. Nothing here looks at SSA, or executes anything.
package catalog

import (
	"go/types"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/library/packs"
)

// A Catalog is the contracts that one package sees. It does not change once New has returned, but for its caches.
type Catalog struct {
	World     spec.World
	Effects   *effects.Index
	Contracts map[string]*spec.Contract
	Externs   map[*spec.Contract]bool
	ReadyMade map[*spec.Contract]bool
	Clients   map[*spec.Contract]ClientFunc       // those of the ready-made ones that come from a pack
	Queued    map[*spec.Contract]*spec.Contract   // what a client's operation is on a value that only queues
	Spellings map[string]*spec.Contract           // ready-made, but only in checked code that no ignore io covers
	Described map[string]*spec.Contract           // what is known of a call besides its summary
	Inherited map[*spec.Contract][]*spec.Contract // for a method's contract, those of interfaces that it is a copy of
	Ghosts    map[string][]spec.Name              // the ghost operations that each function takes; empty if it only reads the state
	opMethods map[string]*spec.Contract           // by the method's name
	Lenders   map[string]bool                     // by path
	LockDecls []*spec.Lock
	Ignores   []spec.Ignore
	Quiet     []spec.Quiet             // the user's and the packs'
	Releases  map[string]packs.Release // by path, of the packages whose module has a pack in some version
	Conflicts [][2]*spec.Contract
	HasOps    bool
	Hooks     Hooks

	TypeContracts []*spec.TypeContract
	HasHandlers   bool // some contract is one that IsHandler accepts

	View       View
	OnlyInView map[*spec.Contract]bool // the ready-made externs that no specification of the user's has turned on
	Unverified map[spec.Name]bool      // the operations that code outside the entries may perform

	QuietPacks []*packs.Pack // those that describe some package of the program by its signatures

	// HasOwnStreamContracts is set if the user has a contract that a wrapper's call of its stream would pass by.
	HasOwnStreamContracts bool

	Implementations func() []effects.Implementation

	declared []spec.Quiet // the user's

	named       map[spec.Name]bool    // the operations that some specification names
	inheritedAs map[effects.ID]string // for a method with an extern's contract, the interface's method

	searches *sync.Map // searchKey to []effects.Call
	hiddenIO *sync.Map // effects.ID to []PieceOfIO

	path      string    // of the package that sees it
	openings  *sync.Map // a path to a func() *FieldOpenings
	fieldUses *sync.Map // effects.ID to FieldUse
}

// New returns the catalog that one package sees. mayImplement returns the paths of the packages below that may have an implementation.
func New(world spec.World, index *effects.Index, pkg *types.Package, mayImplement func(*types.Interface) []string, view View) *Catalog {
	c := &Catalog{
		World: maps.Clone(world), Effects: index, path: pkg.Path(), Contracts: map[string]*spec.Contract{},
		Externs: map[*spec.Contract]bool{}, ReadyMade: map[*spec.Contract]bool{}, Ghosts: map[string][]spec.Name{},
		Inherited: map[*spec.Contract][]*spec.Contract{}, inheritedAs: map[effects.ID]string{},
		Clients: map[*spec.Contract]ClientFunc{}, Queued: map[*spec.Contract]*spec.Contract{},
		Spellings: map[string]*spec.Contract{}, Described: map[string]*spec.Contract{},
		View: view, OnlyInView: map[*spec.Contract]bool{}, Unverified: map[spec.Name]bool{},
		searches: new(sync.Map), hiddenIO: new(sync.Map), openings: new(sync.Map), fieldUses: new(sync.Map),
	}
	c.Implementations = sync.OnceValue(index.Implementations)
	delete(c.World, library.OperationsPath)
	packages := c.World.Sorted()
	for _, pkg := range packages {
		for name, contract := range pkg.Contracts {
			if view.hides(contract, pkg) {
				continue
			}
			if earlier := c.Contracts[name]; earlier != nil { // two packages have a prove for it
				c.Conflicts = append(c.Conflicts, [2]*spec.Contract{earlier, contract})
			}
			c.Contracts[name] = contract
		}
		c.Ignores, c.LockDecls = append(c.Ignores, pkg.Ignores...), append(c.LockDecls, pkg.Locks...)
		c.Quiet, c.TypeContracts = append(c.Quiet, pkg.Quiet...), append(c.TypeContracts, pkg.TypeContracts...)
		for _, declared := range pkg.Unverified {
			for _, op := range declared.Ops {
				c.Unverified[op] = true
			}
		}
		for _, site := range pkg.Sites {
			if site.Kind == spec.GhostSite {
				c.Ghosts[site.Owner()] = append(c.Ghosts[site.Owner()], site.Op)
			}
		}
	}
	for _, pkg := range packages {
		for _, name := range slices.Sorted(maps.Keys(pkg.Externs)) {
			if earlier := c.Contracts[name]; earlier != nil {
				c.Conflicts = append(c.Conflicts, [2]*spec.Contract{earlier, pkg.Externs[name]})
			}
			c.Contracts[name], c.Externs[pkg.Externs[name]] = pkg.Externs[name], true
		}
	}
	c.dropProvedWorkers()
	c.addHooks()
	c.addPacks()
	c.findStateReaders(pkg)
	named := namedOperations(packages)
	c.addReadyMade(named)
	byUser, namedByUser := maps.Clone(c.ReadyMade), maps.Clone(named)
	maps.Copy(named, view.operations())
	c.named = named
	c.addReadyMade(named)
	c.addClients(pkg, named, true)
	for _, contract := range c.Contracts {
		c.HasOps = c.HasOps || NeedsToken(contract) || IsUnverified(contract)
	}
	c.HasOps = c.HasOps || len(c.Ghosts) > 0
	c.findOpMethods()
	c.findOwnStreamContracts()
	c.inheritFromInterfaces()
	c.inheritFromExterns(pkg, mayImplement)
	c.inheritFromHooks()
	c.addClients(pkg, named, false) // an inherited operation comes before these
	for extern := range c.ReadyMade {
		c.OnlyInView[extern] = view.Components != "" && !byUser[extern] && (extern.Performs == nil || !namedByUser[extern.Performs.Op])
	}
	c.HasHandlers = slices.ContainsFunc(slices.Collect(maps.Values(c.Contracts)), IsHandler)
	c.findLenders()
	c.trackAnswers()
	return c
}

// namedOperations returns the operations that some specification names, among other declarations.
func namedOperations(packages []*spec.Package) map[spec.Name]bool {
	named := map[spec.Name]bool{}
	note := func(exprs ...*spec.Expr) {
		for _, e := range exprs {
			e.Walk(func(part *spec.Expr) { named[part.Decl] = true })
		}
	}
	for _, pkg := range packages {
		for _, component := range pkg.Components {
			for _, clause := range component.Clauses {
				named[clause.Op] = true
			}
		}
		for _, pred := range pkg.Preds {
			note(pred.Body)
		}
		for _, contract := range pkg.Contracts {
			note(contract.Requires...)
		}
	}
	delete(named, "")
	return named
}

// addReadyMade turns on the built-in externs of the named operations.
func (c *Catalog) addReadyMade(named map[spec.Name]bool) {
	operations := library.Operations()
	c.World[library.OperationsPath] = operations
	used := slices.ContainsFunc(slices.Collect(maps.Keys(named)), func(n spec.Name) bool { return n.Package() == library.OperationsPath })
	for name, extern := range operations.Externs {
		if c.Contracts[name] != nil || !used || extern.Performs != nil && !named[extern.Performs.Op] {
			continue
		}
		c.Externs[extern], c.ReadyMade[extern] = true, true
		switch known := library.Lookup(name); {
		case known.Has(library.Described):
			c.Described[name] = extern
		case known.Has(library.Spelling):
			c.Spellings[name] = extern
		default:
			c.Contracts[name] = extern
		}
	}
}

// OutputsOf returns the outputs of an operation, or the parameters of a component, since starting one is a step too.
func (c *Catalog) OutputsOf(name spec.Name) []spec.Var {
	if op := c.World.Op(name); op != nil {
		return op.Outputs
	}
	return c.World.Component(name).Params
}

// IgnoreAt returns the innermost ignore directive that covers a place, or nil.
func (c *Catalog) IgnoreAt(at source.Span, overflow bool) *spec.Ignore {
	var found *spec.Ignore
	for i, ignore := range c.Ignores {
		if ignore.Overflow == overflow && ignore.Covers.Contains(at) && (found == nil || found.Covers.Contains(ignore.Covers)) {
			found = &c.Ignores[i]
		}
	}
	return found
}

// OpMethod returns an interface method of this name that is an operation, if there is one.
func (c *Catalog) OpMethod(name string) *spec.Contract {
	return c.opMethods[name]
}

func (c *Catalog) findOpMethods() {
	c.opMethods = map[string]*spec.Contract{}
	for key, contract := range c.Contracts {
		_, name, isMethod := strings.Cut(key, ").")
		if !isMethod || contract.Hook || strings.HasPrefix(key, "(*") || !NeedsToken(contract) || c.IsClientCall(contract) || c.Effects.Lookup(effects.ID(key)) != nil {
			continue
		}
		if found := c.opMethods[name]; found == nil || key < found.Func {
			c.opMethods[name] = contract
		}
	}
}

// DependsOnHandle reports whether a contract applies to a call only if its first argument is a handle.
func (c *Catalog) DependsOnHandle(contract *spec.Contract) bool {
	return c.ReadyMade[contract] && !c.IsClientCall(contract) || c.Inherited[contract] != nil
}
