package gen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
)

// Two themes have no statements of their own in the entry, but change the program's outline.
const (
	handlerTheme = "http" // the entry is an HTTP handler
	mainTheme    = "main" // a package main runs code outside every entry
)

// loudTheme lets the code that libraries call do I/O, and lets libraries be given handles. Most such programs are
// refused whatever their specification, so the others only write memory. It usually ends with its first use, because
// I/O that the checker sees hides I/O that it misses.
const (
	loudTheme    = "loud"
	loudPercent  = 40
	againPercent = 25
)

// Wrappers is the theme of the wrappers that are followed. Where it is asked for, it stands alone.
const Wrappers = "wrappers"

var boundaryThemes = Themes(Boundary)

// boundary writes a few statements that meet libraries, and spreads the declarations that they need over packages.
// The statements are few because one that is rightly refused hides what the checker makes of the others.
func (g *generator) boundary(theme string) Draft {
	g.group, g.maxDepth = groups[Boundary], 3+g.rng.IntN(2)
	loudness := g.rng.IntN(100)
	if theme != "" {
		g.switchOn(theme)
	}
	themes := []int{1, 1, 2, 2, 3}[g.rng.IntN(5)]
	if theme == Wrappers {
		themes, loudness = 1, 100
	}
	for range themes - len(g.focus) {
		g.switchOn(g.oneOf(boundaryThemes...))
	}
	// An adapter can be taken for an operation only if it is round a handle.
	g.themes[loudTheme] = loudness < loudPercent || g.themes["adapters"] && loudness < 2*loudPercent
	d := Draft{Family: Boundary, Themes: slices.Clone(g.focus)}
	g.focus = slices.DeleteFunc(g.focus, func(theme string) bool { return theme == mainTheme })
	g.nest()

	if g.themes[handlerTheme] {
		g.fn.isEntry = false
		g.emit("//igloo:implements Spec(r.ProtoMajor, r.ProtoMinor)\nfunc Run(w http.ResponseWriter, r *http.Request) {", nil)
		g.fn.prologue = []string{"a, b := r.ProtoMajor, r.ProtoMinor", "_, _ = a, b"}
		g.fn.vars = []variable{{"w", "response"}}
	} else {
		g.emit("//igloo:implements Spec(a, b)\nfunc Run() {", nil)
	}
	before, after, _ := strings.Cut(g.choose("surround", nil), "$all")
	g.emit(before, nil)
	g.budget = len(g.focus) + g.rng.IntN(2)
	for _, theme := range g.focus {
		g.budget--
		g.emit(g.choose(g.group+theme, nil), instance{})
	}
	for g.budget > 0 {
		g.statements(1)
	}
	if after != "" {
		g.probeAll(3)
	}
	g.emit(after, nil)
	g.probeAll(6)
	g.emit(fmt.Sprintf("note(%d, 0)\n}", LastSite), nil)
	g.fn.random = false
	g.decls = append(g.decls, g.fn.finish())
	homes := slices.Repeat([]int{gosrc.Home}, len(g.decls))

	if g.themes[mainTheme] {
		g.fixed["$entry"] = g.entryCall()
		g.fn, g.frames, g.globals = &function{}, nil, nil
		g.emit("func main() {\n"+g.choose(g.group+mainTheme, nil)+"\n}", instance{})
		g.decls = append(g.decls, g.fn.finish())
		if g.chance(25) {
			g.decls = append(g.decls, g.text("func init() { $startup }"))
		}
		homes = append(homes, slices.Repeat([]int{gosrc.Main}, len(g.decls)-len(homes))...)
	}
	d.Code = g.spread(homes, g.addLibrary())
	return d
}

// entryCall returns a statement of main that starts the entry.
func (g *generator) entryCall() string {
	if g.themes[handlerTheme] {
		return `http.HandleFunc("/", Run)`
	}
	call := "Run(1, 2"
	for _, param := range g.fn.params {
		_, paramType, _ := strings.Cut(param, " ")
		call += ", *new(" + paramType + ")"
	}
	return call + ")"
}

// nest gives the program its one nest of containers, such as a map of slices of structs. Round each kind of leaf it makes
// a type or a value, and it makes the documents that a decoder turns into such a value.
func (g *generator) nest() {
	layers := make([][]string, g.rng.IntN(4))
	for i := range layers {
		layers[i] = strings.Split(g.choose("layer", nil), "\n")
	}
	const typeLine, valueLine, jsonLine, xmlLine = 0, 1, 2, 3
	around := func(line int, leafType, leaf string) string {
		for _, layer := range layers {
			leaf = strings.NewReplacer("TYPE", leafType, "INNER", leaf).Replace(layer[line])
			leafType = strings.ReplaceAll(layer[typeLine], "TYPE", leafType)
		}
		return leaf
	}
	g.fixed["$keys"] = around(typeLine, "Key", "Key")
	g.fixed["$plains"] = around(valueLine, "Plain", "Plain{}")
	g.fixed["$labels"] = around(valueLine, "Label", "Label{}")
	g.fixed["$jsonKeys"] = around(jsonLine, "", `"7"`)
	g.fixed["$xmlKeys"] = around(xmlLine, "", "7")
}

// spread returns the program's code, with each declaration of the library in a random package that its users can import.
// The first declarations have the homes given.
func (g *generator) spread(homes []int, uses []use) string {
	// A declaration that names the wire, or anything else of Home, stays there.
	lowest := make([]int, len(g.decls))
	homes = append(homes, make([]int, len(g.decls)-len(homes))...)
	for _, u := range uses {
		switch u.rule.symbol {
		case "decl.foreign":
			homes[u.of] = g.between(gosrc.Dep, gosrc.Lib)
		case "decl.anywhere":
			homes[u.of] = min(g.between(gosrc.Dep, gosrc.Home+1), gosrc.Home)
		default:
			homes[u.of], lowest[u.of] = gosrc.Home, gosrc.Home
		}
	}
	for range g.decls {
		for _, u := range uses {
			lowest[u.by] = max(lowest[u.by], lowest[u.of])
			homes[u.by] = max(homes[u.by], lowest[u.by])
			homes[u.of] = max(min(homes[u.of], homes[u.by]), lowest[u.of])
		}
	}

	var parts []string
	for _, pkg := range []int{gosrc.Home, gosrc.Lib, gosrc.Dep, gosrc.Main} {
		if pkg != gosrc.Home && slices.Contains(homes, pkg) {
			parts = append(parts, gosrc.Packages[pkg].Marker())
		}
		for i, decl := range g.decls {
			if homes[i] == pkg {
				parts = append(parts, decl)
			}
		}
	}
	return strings.Join(parts, "\n\n") + "\n"
}
