// Package gen writes random Go programs, from a seed and the grammar under grammar/.
package gen

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
)

// A Family is a way of making a program and its specification.
type Family string

const (
	Values     Family = "values"     // any Go code; the specification is fitted to its runs afterwards
	Models     Family = "models"     // a component of random expressions, whose last guard is fitted afterwards
	Protocols  Family = "protocols"  // a component with an event loop that mirrors it, and perhaps one mutation
	Predicates Family = "predicates" // predicates with code that follows them, and perhaps one mutation
	Sharing    Family = "sharing"    // goroutines that share a component through locks and channels, and perhaps one mutation
	Boundary   Family = "boundary"   // several packages that meet libraries and handles; the specification is fitted to the runs
	Layered    Family = "layered"    // helpers in many packages, which main wires up; the specification is fitted to the runs
)

// Goroutines is the theme that only Options can switch on.
const Goroutines = "goroutines"

// Families lists the sequential families, each as often as it is drawn.
var Families = []Family{Values, Values, Values, Values, Values, Values, Protocols, Protocols, Predicates, Models}

// A Draft is a program whose specification may still have to be fitted.
type Draft struct {
	gosrc.Program
	Family Family
	Themes []string
	Terms  []string // for Models: integer expressions over the component's state
}

// Verdict stands in a Models specification where the fitted guard goes.
const Verdict = "VERDICT"

// LastSite marks the operation that ends a Values program, which shows only that the end was reached.
const LastSite = 99

// Options narrow what is generated. The zero value gives everything.
type Options struct {
	Family Family
	Theme  string // for Values, Boundary and Layered: a theme that every program has
	Mutate bool   // where there may be one, make a mutation
}

type generator struct {
	rng    *rand.Rand
	themes map[string]bool
	group  string            // what the symbols of the themes' statements start with
	focus  []string          // the themes that statements are drawn from
	fixed  map[string]string // holes with one meaning in the whole program
	used   map[*rule]bool    // kept only by tests

	decls   []string
	globals []variable
	fn      *function
	frames  []frame
	layout  *layout // only in the family Layered

	names, sites    int
	depth, maxDepth int // of expressions
	nesting, budget int // of statements
	declaring       int
}

// groups has the start of the symbols that are a family's themes.
var groups = map[Family]string{Values: "stmt.", Boundary: "meet.", Layered: "span."}

// Themes returns the names of a family's groups of statements.
func Themes(family Family) []string {
	var themes []string
	for _, symbol := range slices.Sorted(maps.Keys(rules)) {
		if theme, ok := strings.CutPrefix(symbol, groups[family]); ok && groups[family] != "" {
			themes = append(themes, theme)
		}
	}
	return themes
}

var sequentialThemes = slices.DeleteFunc(Themes(Values), func(theme string) bool { return theme == Goroutines })

// New returns the program of a seed. Drafts that Go rejects, as for a constant that overflows, are drawn again.
func New(seed uint64, options Options) (Draft, error) {
	rng := rand.New(rand.NewPCG(seed, 1))
	if options.Family == "" {
		options.Family = Families[rng.IntN(len(Families))]
	}
	var err error
	for range 50 {
		d := (&generator{rng: rng}).draft(options)
		err = d.Compiles()
		if err == nil {
			return d, nil
		}
	}
	return Draft{}, fmt.Errorf("seed %d gives no program that compiles: %w", seed, err)
}

func (g *generator) draft(options Options) Draft {
	g.themes, g.fixed, g.maxDepth = map[string]bool{}, map[string]string{}, 2
	g.fn, g.group = &function{isEntry: true}, groups[Values]
	g.fixed["$N"], g.fixed["$M"] = g.expr("integer"), g.expr("integer")
	d := Draft{Family: options.Family}
	switch d.Family {
	case Values:
		g.values(options.Theme)
	case Boundary:
		return g.boundary(options.Theme)
	case Layered:
		return g.layered(options)
	case Models:
		d.Spec, d.Terms = g.model()
	case Protocols:
		d.Spec = g.protocol()
	case Predicates:
		d.Spec = g.predicates()
	case Sharing:
		spec, code, _ := strings.Cut(g.choose("sharing", nil), "\n--\n")
		types, code, _ := strings.Cut(code, "--\n")
		d.Spec, g.decls = spec, []string{types}
		contract := "//igloo:implements Spec(a, b)"
		if strings.HasPrefix(spec, "pred") {
			contract = "//igloo:entry\n//igloo:requires token(?t) && Spec(t, a, b)"
		}
		g.emit(contract+"\nfunc Run() {\n"+code+"\n}", instance{})
	default:
		panic("gen: unknown family " + d.Family)
	}
	d.Themes = g.focus
	g.decls = append(g.decls, g.fn.finish())
	g.addLibrary()
	d.Code = strings.Join(g.decls, "\n\n") + "\n"
	if d.Family != Values && d.Family != Models && (g.chance(50) || options.Mutate) {
		d.Program = g.mutate(d.Program)
	}
	return d
}

func (g *generator) switchOn(theme string) {
	if !g.themes[theme] {
		g.themes[theme], g.focus = true, append(g.focus, theme)
	}
}

// values writes statements of a few themes, so that they meet, and then shows the variables.
func (g *generator) values(theme string) {
	if theme != "" {
		g.switchOn(theme)
	}
	for range 1 + g.rng.IntN(3) - len(g.focus) {
		g.switchOn(g.oneOf(sequentialThemes...))
	}
	g.budget = 2 + g.rng.IntN(7)
	g.emit("//igloo:implements Spec(a, b)\nfunc Run() {", nil)
	if g.chance(60) {
		g.fn.vars = append(g.fn.vars, variable{"a", "int"})
	}
	before, after, _ := strings.Cut(g.choose("wrapper", nil), "$all")
	g.emit(before, nil)
	for g.budget > 0 {
		g.statements(1)
		if g.chance(15) {
			g.emit("$probe", nil)
		}
	}
	if strings.Contains(after, "$probe") {
		g.probeAll(1)
	}
	g.emit(after, nil)
	g.probeAll(6)
	g.emit(fmt.Sprintf("note(%d, 0)\n}", LastSite), nil)
}

// hidden matches what only the runner compiles. It may name a declaration of any package, so it is no use.
var hidden = regexp.MustCompile(`//really: .*`)

// A use says that one of the program's declarations names another, which a rule gave.
type use struct {
	by, of int
	rule   *rule
}

// addLibrary writes the declarations that the program names, and those that they name.
func (g *generator) addLibrary() (uses []use) {
	// Only the entry calls functions with random bodies, or nearly every program would be recursive.
	g.focus = slices.DeleteFunc(slices.Clone(g.focus), func(theme string) bool { return theme == "calls" })
	added := map[*rule]int{}
	for i := 0; i < len(g.decls); i++ {
		for _, word := range slices.Sorted(maps.Keys(gosrc.Words(hidden.ReplaceAllString(g.decls[i], "")))) {
			r := library[word]
			if r == nil || r.symbol != "decl" && g.group != groups[Boundary] {
				continue
			}
			if _, ok := added[r]; !ok {
				added[r] = len(g.decls)
				if g.used != nil {
					g.used[r] = true
				}
				g.fn, g.frames, g.budget = &function{}, nil, 2
				g.emit(g.alternatives(r.text), instance{})
				g.decls = append(g.decls, g.fn.finish())
			}
			uses = append(uses, use{i, added[r], r})
		}
	}
	return uses
}
