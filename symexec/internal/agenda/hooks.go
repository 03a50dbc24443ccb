package agenda

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/iospec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// placeOf returns where a finding about some use of a hook stands, if that use is this package's to check: it is in its
// text, or in that of a package below which does not know the contract.
func (p *agenda) placeOf(use catalog.HookStore) (source.Span, bool) {
	path, home := use.In.Package(), p.homeOf(use.Hook)
	switch {
	case path == p.Pkg.Path():
		return use.Span, true
	case !p.Externs[use.Hook] || slices.Contains(p.Linker.Below(path), home) || path == home:
		return source.Span{}, false
	case home == p.Pkg.Path():
		return use.Hook.Span, true
	}
	return p.SpanAt(p.Files[0].Name.Pos()), !slices.Contains(p.Linker.Below(home), path)
}

// storedRoots returns the functions that are put into hooks, and are yet to be checked against their contracts.
func (p *agenda) storedRoots() (roots []*exec.Root) {
	for _, store := range p.Hooks.Stores {
		key := [2]string{string(store.Func), store.Hook.Func}
		at, isOurs := p.placeOf(store)
		if !isOurs || p.checked[key] || !p.isKnown(store) {
			continue
		}
		p.checked[key] = true
		reason := finding.Note{Span: at, Text: fmt.Sprintf("%s must keep the contract of %s, as it is put there", p.NameIn(string(store.Func)), p.NameIn(store.Hook.Func))}
		r := &exec.Root{Program: p.Program, Name: string(store.Func), Span: at, Contract: store.Contract(), Stored: true, Reason: reason}
		if store.Func.Package() == p.Pkg.Path() && p.Effects.Lookup(store.Func) != nil {
			r.Span = p.Effects.Lookup(store.Func).Span
		}
		if r.Contract.Performs != nil && p.Contracts[r.Name] == nil && !p.Effects.Std(store.Func) && p.TakesSteps(store.Func) { // an adapter
			r.Contract = chunks.ContractOf(r.Contract, p.World.Op(r.Contract.Performs.Op))
		}
		roots = append(roots, r)
	}
	return roots
}

// isKnown reports whether a store is of a function with a body or a contract, and not of a method of some interface's value.
func (p *agenda) isKnown(store catalog.HookStore) bool {
	return p.Effects.Lookup(store.Func) != nil || store.Hook.Trusted && p.Contracts[string(store.Func)] != nil
}

// checkHooks reports the uses of hooks after which a call might not be what the contract says.
func (p *agenda) checkHooks() (findings []finding.Finding) {
	report := func(use catalog.HookStore, remedy, format string, args ...any) {
		at, isOurs := p.placeOf(use)
		f := finding.Finding{Code: finding.Conformance, Span: at, Func: string(use.In), Message: fmt.Sprintf(format, args...), Notes: []finding.Note{{Text: remedy}}}
		if at != use.Span {
			f.Notes = slices.Insert(f.Notes, 0, finding.Note{Span: use.Span, Text: "that is"})
		}
		if isOurs {
			findings = append(findings, f)
		}
	}
	for _, use := range p.Hooks.Addressed {
		report(use, "read and assign it by its own name, or put the contract on a func type and give the field that type",
			"this takes the address of %s, or converts what holds it, so it could be called or set without its contract", p.NameIn(use.Hook.Func))
	}
	for _, store := range p.Hooks.Stores {
		switch name := p.NameIn(store.Hook.Func); {
		case store.From != nil && iospec.Fingerprint(p.World, store.From) != iospec.Fingerprint(p.World, store.Hook):
			report(store, "give both the same directives, or wrap the one in a function literal", "%s has another contract than %s", p.NameIn(store.From.Func), name)
		case store.From == nil && !p.isKnown(store) && !store.Hook.Trusted:
			report(store, "name the function here, or put the contract on a func type and pass the value as that", "this function is not known, so it may not keep the contract of %s", name)
		}
	}
	for _, hook := range p.Own.Externs {
		if path := effects.ID(hook.Func).Package(); hook.Hook && (p.IsStandard(path) || p.Effects.IsOpaque(path)) {
			findings = append(findings, finding.Finding{
				Code: finding.Unsupported, Span: hook.Span, Message: fmt.Sprintf("%s can have no contract, as the calls that package %s makes of it are not followed", p.NameIn(hook.Func), path),
				Notes: []finding.Note{{Text: "give the contract to the function that you put there"}},
			})
		}
	}
	return findings
}
