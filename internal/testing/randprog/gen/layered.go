package gen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
)

// Two themes also change where the entry and its specification lie.
const (
	wiringTheme = "wiring" // the specification is in package main, so the program is closed
	proveTheme  = "prove"  // the entry lies below the specification, which names it in a prove
)

var layeredThemes = Themes(Layered)

// A layout is a program of the family Layered as it is being written.
type layout struct {
	here     int        // the package of the code that is being expanded
	decls    [][]string // of each package
	params   []string   // of the entry; main has a maker for each type
	startups []string   // statements that main runs before the entry
}

// layered writes an entry whose helpers, types and variables lie in other packages, and a main that wires them up.
func (g *generator) layered(options Options) Draft {
	g.group, g.maxDepth = groups[Layered], 3+g.rng.IntN(3)
	g.themes[loudTheme] = g.chance(loudPercent) || options.Mutate && g.chance(70)
	if options.Theme != "" {
		g.switchOn(options.Theme)
	}
	for range []int{1, 1, 2, 2, 3}[g.rng.IntN(5)] - len(g.focus) {
		g.switchOn(g.oneOf(layeredThemes...))
	}
	specified := gosrc.Home
	if g.themes[wiringTheme] || g.chance(20) {
		specified = gosrc.Main
	}
	entry := specified
	if g.themes[proveTheme] {
		entry = g.between(gosrc.Dep, min(specified-1, gosrc.Home))
	}
	l := &layout{here: entry, decls: make([][]string, len(gosrc.Packages))}
	g.layout = l
	l.declare(specified, gosrc.SpecMarker)

	body := []string{g.text("v := «a & 1¦a & 1¦a & 3¦min(max(a, 0), 2)»; _ = v")}
	for _, theme := range g.focus {
		body = append(body, g.expr(g.group+theme))
	}
	if g.chance(30) {
		body = append(body, g.expr("deal"))
	}
	if len(l.startups) > 0 {
		l.params = append(l.params, "_ Setup")
		l.declare(entry, "type Setup int")
		l.declare(gosrc.Main, "func NewSetup(k, n int) Setup {\n"+strings.Join(l.startups, "\n")+"\nreturn 0\n}")
	}
	params, args := "", ""
	for _, param := range l.params {
		params, args = params+", "+param, args+", New"+strings.TrimPrefix(strings.Fields(param)[1], "*")+"(k, k/4)"
	}
	l.declare(entry, fmt.Sprintf("//igloo:implements Spec(a, b)\nfunc Run(a, b int%s) {\n%s\nEmit(%d, 0)\n}", params, strings.Join(body, "\n"), LastSite))
	l.declare(gosrc.Main, "func main() {\nfor k := range 8 {\nRun(k, k"+args+")\n}\n}")
	g.addEmit()

	// The packages stand in the order of their initialization, which the runner keeps when it makes them one.
	d := Draft{Family: Layered, Themes: g.focus}
	for pkg, decls := range l.decls {
		if len(decls) > 0 {
			d.Code += gosrc.Packages[pkg].Marker() + "\n\n" + strings.Join(decls, "\n\n") + "\n\n"
		}
	}
	return d
}

func (l *layout) declare(pkg int, text string) { l.decls[pkg] = append(l.decls[pkg], text) }

// addEmit declares the program's one operation, below all the code that performs it.
func (g *generator) addEmit() {
	uses := func(word string) int {
		return slices.IndexFunc(g.layout.decls, func(decls []string) bool { return gosrc.Words(strings.Join(decls, "\n"))[word] })
	}
	contract, highest := "//igloo:performs Note(k, v)", min(uses("Emit"), gosrc.Lib)
	if uses("Note") < 0 && g.chance(25) {
		contract = "//extern func Emit(k, v int); performs Note(k, v)"
	}
	g.layout.declare(g.between(gosrc.Core, highest), contract+"\nfunc Emit(k, v int) {\n//really: env.Do(\"Note\", k, v)\n}")
}

func (g *generator) between(lowest, highest int) int {
	return lowest + g.rng.IntN(max(highest-lowest, 0)+1)
}

// places draws a package for each name that a rule may put its declarations under.
func (g *generator) places() map[string]int {
	here := g.layout.here
	mid := min(here, gosrc.Plug)
	if g.chance(85) {
		mid = g.between(gosrc.Core, here-1)
	}
	own := g.between(gosrc.Lib, min(here, gosrc.Plug))
	return map[string]int{
		"low": g.between(gosrc.Core, mid), "mid": mid, "far": g.between(mid, gosrc.Main), "early": g.between(mid, gosrc.Plug), "main": gosrc.Main,
		"below": g.between(gosrc.Core, min(here, gosrc.Lib)), "own": own, "above": g.between(own, gosrc.Plug), "any": g.between(gosrc.Core, own),
	}
}

// scatter puts the declarations of a rule into their packages, and returns the text before them, which stays where it is.
func (g *generator) scatter(rule string) string {
	l, places, in := g.layout, g.places(), instance{}
	here := l.here
	defer func() { l.here = here }()
	parts := strings.Split(g.include(rule), "\nin ")
	text, _ := g.expand(parts[0], in)
	for _, part := range parts[1:] {
		place, code, _ := strings.Cut(part, ":")
		pkg, isPackage := places[place]
		l.here = pkg
		if !isPackage {
			l.here = gosrc.Main
		}
		code, _ = g.expand(strings.TrimSpace(code), in)
		switch {
		case isPackage:
			l.declare(pkg, code)
		case place == "params":
			l.params = append(l.params, code)
		case place == "startup":
			l.startups = append(l.startups, code)
		default:
			panic("gen: unknown place " + place)
		}
	}
	return text
}

// include replaces each line "+symbol" with a rule of that symbol, which so shares the names of the rule around it.
func (g *generator) include(rule string) string {
	lines := strings.Split(rule, "\n")
	for i, line := range lines {
		if symbol, ok := strings.CutPrefix(line, "+"); ok {
			lines[i] = g.include(g.choose(symbol, nil))
		}
	}
	return strings.Join(lines, "\n")
}
