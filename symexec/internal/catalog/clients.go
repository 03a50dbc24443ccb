package catalog

import (
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library/packs"
)

// A client is a library, such as pgx, whose pack has ready-made operations. Each function that the pack describes gets
// a ready-made contract. That of a detour has a performs line with no outputs: every search then finds it as an operation,
// and a proof that meets it has a finding.

// A ClientFunc is what a pack says of a function that has a contract from it.
type ClientFunc struct {
	*packs.Client
	Kind packs.Kind // zero for an extern
}

// ClientOf returns the client that a package belongs to, or nil.
func (c *Catalog) ClientOf(path string) *packs.Client {
	if pack := c.PackOf(path); pack != nil {
		return pack.Client
	}
	return nil
}

// BelongsToClient reports whether a function is a client's own, or has a contract from its pack as generated code does.
func (c *Catalog) BelongsToClient(id effects.ID) bool {
	return c.ClientOf(id.Package()) != nil || c.IsClientCall(c.Contracts[string(id)])
}

// IsClientCall reports whether a contract is one that a client's pack has given.
func (c *Catalog) IsClientCall(contract *spec.Contract) bool {
	return c.Clients[contract].Client != nil
}

// addClients gives the clients' functions their contracts: those that are steps, or else the others.
func (c *Catalog) addClients(pkg *types.Package, named map[spec.Name]bool, steps bool) {
	byClient := map[*packs.Client][]string{}
	for path := range c.Releases {
		if client := c.ClientOf(path); client != nil {
			byClient[client] = append(byClient[client], path)
		}
	}
	for client, paths := range byClient {
		functions, externs := c.functionsOf(client, paths), client.Typed().Externs
		if client.Generated != nil && steps {
			externs = maps.Clone(externs)
			for name, extern := range c.generatedExterns(client, pkg) {
				functions[effects.ID(name)], externs[name] = nil, extern
			}
		}
		for id, describedAs := range functions {
			contract, kind := c.contractFrom(client, externs, append(describedAs, id), named)
			if contract == nil || (contract.Performs != nil) != steps || c.Contracts[string(id)] != nil {
				continue
			}
			contract.Func, contract.Trusted = string(id), true
			c.Contracts[contract.Func] = contract
			c.addClientContract(contract, ClientFunc{client, kind})
		}
	}
	c.searches.Clear()
}

func (c *Catalog) addClientContract(contract *spec.Contract, described ClientFunc) {
	c.Clients[contract], c.Externs[contract], c.ReadyMade[contract] = described, true, true
	if described.Kind != 0 || contract.Performs == nil || described.Queued[contract.Performs.Op] == "" {
		return
	}
	queued := &spec.Contract{
		Func: contract.Func, Trusted: true, Ensures: contract.Ensures,
		Performs: &spec.Performs{Op: described.Queued[contract.Performs.Op], Outputs: contract.Performs.Outputs},
	}
	c.Queued[contract] = queued
	c.addClientContract(queued, described)
}

// generatedExterns returns those of the generated code that a package can see. The methods in the package itself are executed.
func (c *Catalog) generatedExterns(client *packs.Client, from *types.Package) map[string]*spec.Contract {
	externs := map[string]*spec.Contract{}
	for _, pkg := range visiblePackages(from) {
		for name, extern := range client.Generated(client.Typed(), pkg) {
			if isConcrete := strings.HasPrefix(name, "(*"); !isConcrete || pkg != from && c.Effects.Lookup(effects.ID(name)) != nil {
				externs[name] = extern
			}
		}
	}
	return externs
}

// functionsOf returns what other code can call in some packages of a client, each with the interfaces' methods that it implements.
func (c *Catalog) functionsOf(client *packs.Client, paths []string) map[effects.ID][]effects.ID {
	functions := map[effects.ID][]effects.ID{}
	for _, path := range paths {
		for _, id := range c.Effects.IDs(path) {
			if declarationOf(id) == string(id) && token.IsExported(DeclaredBy(id).Member) {
				functions[id] = nil
			}
		}
	}
	interfaces := client.Typed().Interfaces
	for _, name := range slices.Sorted(maps.Keys(interfaces)) {
		if !slices.Contains(paths, effects.ID(name).Package()) {
			continue
		}
		for _, method := range interfaces[name].Methods {
			abstract := effects.ID("(" + name + ")." + method)
			functions[abstract] = nil
			for _, receiver := range interfaces[name].Receivers {
				id := effects.ID("(" + receiver + ")." + method)
				if earlier, exists := functions[id]; exists {
					functions[id] = append(earlier, abstract)
				}
			}
		}
	}
	return functions
}

// contractFrom returns a new contract for the function that is the last of some names, or nil.
func (c *Catalog) contractFrom(client *packs.Client, externs map[string]*spec.Contract, names []effects.ID, named map[spec.Name]bool) (*spec.Contract, packs.Kind) {
	var extern *spec.Contract
	for _, name := range names {
		if other := externs[string(name)]; other != nil && (extern == nil || other.Performs != nil) {
			extern = other
		}
	}
	if extern != nil && (extern.Performs == nil || named[extern.Performs.Op] || named[client.Queued[extern.Performs.Op]]) {
		return new(*extern), 0
	}
	for _, rule := range slices.Backward(client.Rules) {
		matches, exactly := ruleNames(rule, names...)
		op := slices.IndexFunc(rule.Ops, func(op spec.Name) bool { return named[op] })
		switch {
		case !matches:
		case rule.Kind == packs.Unobserved:
			return &spec.Contract{}, rule.Kind
		case rule.Kind != packs.Detour:
			return nil, 0
		case op >= 0 && (exactly || extern == nil && c.mayReachServer(names[len(names)-1])):
			return &spec.Contract{Performs: &spec.Performs{Op: rule.Ops[op]}}, rule.Kind
		}
	}
	return nil, 0
}

func ruleNames(rule packs.Rule, names ...effects.ID) (matches, exactly bool) {
	for _, name := range names {
		function := DeclaredBy(name)
		some, spelt := rule.Matches(function.Package, function.Type, function.Member)
		matches, exactly = matches || some, exactly || spelt
	}
	return matches, exactly
}

// mayReachServer reports whether a function does I/O, or calls code that its arguments hold.
func (c *Catalog) mayReachServer(id effects.ID) bool {
	return c.Effects.MayDoIO(id) || slices.ContainsFunc(c.Effects.Lookup(id).Params, func(param effects.Param) bool {
		return slices.ContainsFunc(param.Callback, func(callback effects.Callback) bool { return !callback.Benign() })
	})
}

// kindOf returns the kind that a client's rules give a function or the one that a literal stands in, but for the detours.
func kindOf(client *packs.Client, id effects.ID) (kind packs.Kind) {
	for _, rule := range client.Rules {
		if matches, _ := ruleNames(rule, id); matches && rule.Kind != packs.Detour {
			kind = rule.Kind
		}
	}
	return kind
}

// isInsideClient reports whether a function's call of its own library is no step, as those of a connection's
// handshake are not. That of an exported function is one, unless a rule says otherwise.
func (c *Catalog) isInsideClient(id effects.ID, call effects.Call) bool {
	client := c.ClientOf(id.Package())
	if client == nil || call.Kind == effects.Escaped {
		return client != nil
	}
	kind, function := kindOf(client, id), DeclaredBy(id)
	isWrapper := c.Effects.Lookup(effects.ID(declarationOf(id))) == nil // of a method value
	return kind != packs.Composite && (kind != 0 || isWrapper || function.Type != "" || !token.IsExported(function.Member))
}

// hidesClientState reports whether executing a function would read what its library's contracts leave out of their
// writes: the unexported fields of a handle.
func (c *Catalog) hidesClientState(id effects.ID) bool {
	client := c.ClientOf(id.Package())
	return client != nil && kindOf(client, id) != packs.Composite
}

// AssumedAt returns what a step by a client's contract rests on.
func (c *Catalog) AssumedAt(contract *spec.Contract) []packs.Assumption {
	assumed := []packs.Assumption{{Text: packs.AssumedOfHooks}}
	for _, assumption := range c.Clients[contract].Assumes {
		if slices.Contains(assumption.Ops, contract.Performs.Op) && (assumption.IfNamed == "" || c.named[assumption.IfNamed]) {
			assumed = append(assumed, assumption)
		}
	}
	return assumed
}

// AssumedOfCall returns what any call of a client's function rests on, unless the user has given it a contract.
func (c *Catalog) AssumedOfCall(id effects.ID) (assumed []string) {
	if client, contract := c.ClientOf(id.Package()), c.Contracts[string(id)]; client != nil && (contract == nil || c.IsClientCall(contract)) {
		for _, assumption := range client.Assumes {
			if matches, _ := ruleNames(assumption.At, id); matches {
				assumed = append(assumed, assumption.Text)
			}
		}
	}
	return assumed
}

// IsQueued reports whether a contract is that of a call which only queues, so that its results are filled in later.
func (c *Catalog) IsQueued(contract *spec.Contract) bool {
	return c.Queued[c.Contracts[contract.Func]] == contract
}
