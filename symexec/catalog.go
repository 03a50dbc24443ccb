package symexec

import (
	"go/types"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
)

// A catalog knows the contracts of all packages, and searches the call graph for what they forbid.
type catalog struct {
	world     spec.World
	index     *effects.Index
	contracts map[string]*spec.Contract
	externs   map[*spec.Contract]bool
	readyMade map[*spec.Contract]bool
	inherited map[*spec.Contract][]*spec.Contract // for a method's contract, those of interfaces that it is a copy of
	ghosts    map[string][]spec.Name              // the ghost operations that each function takes
	opMethods map[string]*spec.Contract           // by the method's name
	lenders   map[string]bool                     // by path
	lockDecls []*spec.Lock
	ignores   []spec.Ignore
	conflicts [][2]*spec.Contract
	hasOps    bool

	inheritedAs map[effects.ID]*types.Signature // for a method with an extern's contract, the signature in the interface

	implementations func() []effects.Implementation

	searches sync.Map // searchKey to []effects.Call
}

type searchKey struct {
	from effects.ID
	goal string
}

func newCatalog(world spec.World, index *effects.Index, pkg *types.Package) *catalog {
	c := &catalog{
		world: maps.Clone(world), index: index, contracts: map[string]*spec.Contract{},
		externs: map[*spec.Contract]bool{}, readyMade: map[*spec.Contract]bool{}, ghosts: map[string][]spec.Name{},
		inherited: map[*spec.Contract][]*spec.Contract{}, inheritedAs: map[effects.ID]*types.Signature{},
	}
	c.implementations = sync.OnceValue(index.Implementations)
	delete(c.world, stdmodel.Path)
	packages := c.world.Sorted()
	for _, pkg := range packages {
		maps.Copy(c.contracts, pkg.Contracts)
		c.ignores, c.lockDecls = append(c.ignores, pkg.Ignores...), append(c.lockDecls, pkg.Locks...)
		for _, site := range pkg.Sites {
			if site.Kind == spec.GhostSite {
				c.ghosts[site.Func] = append(c.ghosts[site.Func], site.Op)
			}
		}
	}
	for _, pkg := range packages {
		for _, name := range slices.Sorted(maps.Keys(pkg.Externs)) {
			if earlier := c.contracts[name]; earlier != nil {
				c.conflicts = append(c.conflicts, [2]*spec.Contract{earlier, pkg.Externs[name]})
			}
			c.contracts[name], c.externs[pkg.Externs[name]] = pkg.Externs[name], true
		}
	}
	c.addReadyMade(packages)
	for _, contract := range c.contracts {
		c.hasOps = c.hasOps || needsToken(contract)
	}
	c.hasOps = c.hasOps || len(c.ghosts) > 0
	c.findOpMethods()
	c.inheritFromInterfaces()
	c.inheritFromExterns(pkg)
	c.findLenders()
	c.trackAnswers()
	return c
}

// addReadyMade turns on the built-in externs of the operations that some specification names.
func (c *catalog) addReadyMade(packages []*spec.Package) {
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
	library := stdmodel.Spec()
	c.world[stdmodel.Path] = library
	used := slices.ContainsFunc(slices.Collect(maps.Keys(named)), func(n spec.Name) bool { return n.Package() == stdmodel.Path })
	for name, extern := range library.Externs {
		if c.contracts[name] == nil && used && (extern.Performs == nil || named[extern.Performs.Op]) {
			c.contracts[name], c.externs[extern], c.readyMade[extern] = extern, true, true
		}
	}
}

// needsToken reports whether only code that holds a token may call a function with this contract.
func needsToken(contract *spec.Contract) bool {
	if contract == nil {
		return false
	}
	if contract.Entry { // it may start one component as a part of another
		return slices.ContainsFunc(contract.Roles, isPart) && slices.ContainsFunc(contract.Roles, func(role *spec.Role) bool { return role.Starts })
	}
	return contract.Performs != nil || len(contract.Roles) > 0 || usesChunks(contract.Requires)
}

// usesChunks reports whether assertions speak of tokens or permissions.
func usesChunks(assertions []*spec.Expr) bool {
	uses := false
	for _, a := range assertions {
		a.Walk(func(e *spec.Expr) { uses = uses || e.Spatial && spec.Token <= e.Op && e.Op <= spec.Join })
	}
	return uses
}

// ignoreAt returns the innermost ignore directive that covers a place, or nil.
func (c *catalog) ignoreAt(at source.Span, overflow bool) *spec.Ignore {
	var found *spec.Ignore
	for i, ignore := range c.ignores {
		if ignore.Overflow == overflow && ignore.Covers.Contains(at) && (found == nil || found.Covers.Contains(ignore.Covers)) {
			found = &c.ignores[i]
		}
	}
	return found
}

func (c *catalog) search(key searchKey, visit func(*effects.Summary, effects.Call, bool) effects.Step) []effects.Call {
	chain, ok := c.searches.Load(key)
	if !ok {
		chain, _ = c.searches.LoadOrStore(key, c.index.Search(key.from, visit))
	}
	return chain.([]effects.Call)
}

// vouchedFor reports whether a function's body is checked or trusted, whoever calls it.
func vouchedFor(contract *spec.Contract) bool {
	return contract != nil && (contract.Trusted || contract.Entry || len(contract.Requires) == 0)
}

// chainToIO returns the calls by which a function does I/O that no annotation accounts for.
func (c *catalog) chainToIO(from effects.ID) []effects.Call {
	if !c.index.MayDoIO(from) {
		return nil
	}
	return c.search(searchKey{from, "I/O"}, func(_ *effects.Summary, call effects.Call, quiet bool) effects.Step {
		switch {
		case quiet || call.Invoke || c.ignoreAt(call.Span, false) != nil || vouchedFor(c.contracts[string(call.Callee)]):
			return effects.Skip
		case call.Callee == "" || c.index.Lookup(call.Callee) == nil:
			return effects.Found
		case !c.index.MayDoIO(call.Callee):
			return effects.Skip
		}
		return effects.Descend
	})
}

// declarationOf returns the name of the declaration that a function or a literal stands in.
func declarationOf(id effects.ID) string {
	name, _, _ := strings.Cut(string(id), "$")
	return name
}

// chainToOp returns the calls by which a function performs an operation.
func (c *catalog) chainToOp(from effects.ID) []effects.Call {
	if !c.hasOps {
		return nil
	}
	return c.search(searchKey{from, "an operation"}, func(caller *effects.Summary, call effects.Call, quiet bool) effects.Step {
		switch contract := c.contracts[string(call.Callee)]; {
		case c.readyMade[contract] && (quiet || call.Invoke || call.Kind == effects.Contracted):
			return effects.Skip // what an interface call reaches has edges of its own
		case c.inherited[contract] != nil && (quiet || !c.callsInherited(caller, call)):
			return effects.Skip
		case needsToken(contract), contract == nil && c.ghosts[string(call.Callee)] != nil:
			return effects.Found
		case vouchedFor(contract) || call.Callee == "":
			return effects.Skip
		}
		return effects.Descend
	})
}

// chainToEntry returns the calls by which a function starts a component, or runs an entry that has a token.
func (c *catalog) chainToEntry(from effects.ID) []effects.Call {
	if !c.hasOps || c.index.Std(from) {
		return nil
	}
	return c.search(searchKey{from, "an entry"}, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		switch contract := c.contracts[string(call.Callee)]; {
		case contract != nil && contract.Entry && (len(contract.Roles) > 0 || usesChunks(contract.Requires)):
			return effects.Found
		case contract != nil || call.Callee == "" || c.index.Std(call.Callee):
			return effects.Skip
		}
		return effects.Descend
	})
}

// opsOf returns the operations that a checked function may perform, or false if it may perform any.
func (c *catalog) opsOf(from effects.ID) (map[spec.Name]bool, bool) {
	ops := map[spec.Name]bool{}
	note := func(id effects.ID) {
		for _, op := range c.ghosts[declarationOf(id)] {
			ops[op] = true
		}
	}
	note(from)
	summary := c.index.Lookup(from)
	open := c.index.Search(from, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		note(call.Callee)
		switch contract := c.contracts[string(call.Callee)]; {
		case contract != nil && contract.Performs != nil:
			ops[contract.Performs.Op] = true
		case contract != nil && (call.Invoke || contract.Trusted) && needsToken(contract):
			return effects.Found
		case contract != nil && contract.Entry && len(contract.Roles) > 0:
			for _, role := range contract.Roles {
				ops[role.Component] = true
			}
		case call.Callee != "" && (contract == nil || !contract.Trusted):
			return effects.Descend
		}
		return effects.Skip
	})
	return ops, summary != nil && open == nil
}

// opMethod returns an interface method of this name that is an operation, if there is one.
func (c *catalog) opMethod(name string) *spec.Contract {
	return c.opMethods[name]
}

func (c *catalog) findOpMethods() {
	c.opMethods = map[string]*spec.Contract{}
	for key, contract := range c.contracts {
		_, name, isMethod := strings.Cut(key, ").")
		if !isMethod || strings.HasPrefix(key, "(*") || !needsToken(contract) || c.index.Lookup(effects.ID(key)) != nil {
			continue
		}
		if found := c.opMethods[name]; found == nil || key < found.Func {
			c.opMethods[name] = contract
		}
	}
}
