package reuse

import (
	"go/types"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/gocode/link"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// code answers what proofs ask of a program, each answer as a hash without places.
type code struct {
	*program.Program
	shared   func() digest
	answers  sync.Map // program.Fact to digest
	versions sync.Map // import path to digest
	own      sync.Map // effects.ID to the digest of its own contract and summary
	tokens   sync.Map // effects.ID to those of its body
}

func newCode(p *program.Program) *code {
	c := &code{Program: p}
	c.shared = sync.OnceValue(c.hashShared)
	return c
}

// hashShared covers what any proof may read without asking: all declarations of Go, the standard library, the
// specifications but for the contracts of checked functions, and what is worked out from all of those.
func (c *code) hashShared() digest {
	var parts []any
	for _, path := range c.Linker.Paths() {
		if c.IsStandard(path) {
			parts = append(parts, c.Linker.Identity(path))
			continue
		}
		m := c.Linker.Manifest(path)
		parts = append(parts, path, m.Module, m.GoVersion, m.Declarations, m.Assigns)
		if c.Pkg.Name() == "main" { // they say which packages may add to an interface
			parts = append(parts, m.Methods)
		}
		if m.Declarations == nil { // it has no source, so only its export data tells
			parts = append(parts, describeTypes(logic.FindPackage(c.Pkg, path)))
		}
	}
	for _, pkg := range c.World.Sorted() {
		rest := *pkg
		rest.Contracts, rest.Externs, rest.Sites, rest.Ignores, rest.Channels = nil, nil, nil, nil, nil
		parts = append(parts, len(pkg.Channels), len(pkg.Sites) > 0)
		if pkg.Path != library.OperationsPath { // which is a part of this executable
			parts = append(parts, rest)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(c.Contracts)) {
		contract := c.Contracts[name]
		parts = append(parts, name, c.ReadyMade[contract], c.Externs[contract], len(c.Inherited[contract]))
		for _, role := range contract.Roles { // they say what "state" means in a helper
			parts = append(parts, role.Component)
		}
		if !c.ReadyMade[contract] && (contract.Trusted || c.Effects.Lookup(effects.ID(name)) == nil || c.Effects.Std(effects.ID(name))) {
			parts = append(parts, contract)
		}
	}
	conversions := map[string]bool{}
	for _, conversion := range c.Conversions {
		conversions[conversion.From.String()+" "+conversion.Method.FullName()] = true
	}
	return hashOf(parts, conversions, c.Ghosts, c.Lenders, c.Releases, c.HasOps, c.Hooks.Held, c.hookUses(), len(c.Ignores) > 0, c.Implementations())
}

// hookUses returns, without places, which function goes into which hook, and which of those go elsewhere too.
func (c *code) hookUses() map[string]bool {
	uses := map[string]bool{}
	for _, store := range c.Hooks.Stores {
		uses[string(store.Func)+" into "+store.Hook.Func] = true
	}
	for loose := range c.Hooks.Loose {
		uses[string(loose[1])+" loose in "+string(loose[0])] = true
	}
	return uses
}

func describeTypes(pkg *types.Package) (objects []string) {
	if pkg == nil {
		return nil
	}
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		objects = append(objects, object.String(), types.NewMethodSet(types.NewPointer(object.Type())).String())
		if constant, ok := object.(*types.Const); ok {
			objects = append(objects, constant.Val().ExactString())
		}
	}
	return objects
}

func (c *code) keyOf(r *exec.Root) digest {
	method := ""
	if r.Method != nil {
		method = r.Receiver.String() + " " + r.Method.FullName()
	}
	return hashOf(c.shared(), r.Name, r.Contract, method, r.Reason.Text, r.Stored, r.Wraps, r.Answers, r.Races, r.Type, r.Home)
}

// isShared reports whether hashShared covers a fact.
func (c *code) isShared(fact program.Fact) bool {
	return c.IsStandard(sourceOf(fact)) && !c.isProved(fact) || fact.Kind == program.SummaryOf && c.Effects.Std(effects.ID(fact.Name))
}

// isProved reports whether a fact is the body of a function that a prove names, in which the report may have places.
func (c *code) isProved(fact program.Fact) bool {
	return fact.Kind == program.BodyOf && c.Own.Contracts[fact.Name] != nil
}

// sourceOf returns the package whose source alone settles a fact, or "".
func sourceOf(fact program.Fact) string {
	switch fact.Kind {
	case program.BodyOf, program.UseOfVariable:
		return effects.ID(fact.Name).Package()
	case program.BodiesOf:
		return fact.Name
	}
	return ""
}

// version changes with a package's source. How that uses a variable also depends on what it calls, so those below count too.
func (c *code) version(path string) digest {
	known, ok := c.versions.Load(path)
	if !ok {
		var sources [][]byte
		for _, below := range c.Linker.Below(path) {
			if !c.IsStandard(below) {
				sources = append(sources, c.Linker.Identity(below))
			}
		}
		known, _ = c.versions.LoadOrStore(path, hashOf(c.Linker.Version(path), sources))
	}
	return known.(digest)
}

// answer returns the zero digest for a fact that cannot be had.
func (c *code) answer(fact program.Fact) digest {
	known, ok := c.answers.Load(fact)
	if !ok {
		known, _ = c.answers.LoadOrStore(fact, c.workOut(fact))
	}
	return known.(digest)
}

func (c *code) workOut(fact program.Fact) digest {
	id := effects.ID(fact.Name)
	switch fact.Kind {
	case program.SummaryOf:
		return c.hashBelow(id)
	case program.ContractOfFunc:
		return c.hashOwn(id)
	case program.BodyOf:
		if body, ok := c.bodyOf(id); ok {
			return hashOf(body.Hash())
		} else if c.Linker.Text(id.Package()) != nil && strings.HasSuffix(fact.Name, ".init") { // a literal in a variable's declaration
			return hashOf()
		}
	case program.BodiesOf:
		if text := c.Linker.Text(fact.Name); text != nil {
			return hashOf(text.Bodies())
		}
	case program.UseOfVariable:
		return c.hashUse(id)
	case program.CodeMade:
		return hashOf(c.For(catalog.ViewNamed(fact.Name)).MadeCode())
	case program.VariablesShared:
		return hashOf(c.GlobalsMayBeArguments())
	}
	return digest{}
}

func (c *code) bodyOf(id effects.ID) (link.Body, bool) {
	text := c.Linker.Text(id.Package())
	if text == nil {
		return link.Body{}, false
	}
	receiver, method, isMethod := strings.Cut(strings.TrimLeft(string(id), "(*"), ").")
	name, _, _ := strings.Cut(strings.TrimPrefix(receiver, id.Package()+"."), "[")
	if isMethod {
		name += "." + method
	}
	return text.Body(name)
}

// hashBelow covers a function's contract and summary, and those of all that it leads to outside the standard library.
func (c *code) hashBelow(from effects.ID) digest {
	var parts []digest
	seen := map[effects.ID]bool{from: true}
	for work := []effects.ID{from}; len(work) > 0; work = work[1:] {
		parts = append(parts, c.hashOwn(work[0]))
		for _, call := range c.CallsOf(work[0]) {
			if !seen[call.Callee] && call.Callee != "" && !c.Effects.Std(call.Callee) {
				seen[call.Callee], work = true, append(work, call.Callee)
			}
		}
	}
	return hashOf(parts)
}

func (c *code) hashOwn(id effects.ID) digest {
	if known, ok := c.own.Load(id); ok {
		return known.(digest)
	}
	var ignores []anchor
	for _, call := range c.CallsOf(id) {
		ignores = append(ignores, c.anchorOfIgnore(c.IgnoreAt(call.Span, false)))
	}
	declared := c.ignoresOf(string(id))
	pkg := c.World[id.Package()]
	hasSites := pkg != nil && slices.ContainsFunc(pkg.Sites, func(site *spec.Site) bool { return site.Func == string(id) })
	known, _ := c.own.LoadOrStore(id, hashOf(id, c.Effects.Lookup(id), c.Contracts[string(id)], ignores, declared, hasSites))
	return known.(digest)
}

func (c *code) hashUse(variable effects.ID) digest {
	path := variable.Package()
	p, err := c.With([]string{path})
	if err != nil {
		return digest{}
	}
	if global := p.GlobalNamed(path, strings.TrimPrefix(string(variable), path+".")); global != nil {
		return hashOf(p.UseOf(global))
	}
	return digest{}
}

// showsAll reports whether some conversions are among those that the package's text shows, which are checked in any case.
func (c *code) showsAll(conversions map[program.Conversion]bool) bool {
	for conversion := range conversions {
		if !slices.ContainsFunc(c.Conversions, func(shown program.Conversion) bool {
			return shown.Method.FullName() == conversion.Method.FullName() && shown.HasTypeOf(conversion)
		}) {
			return false
		}
	}
	return true
}
