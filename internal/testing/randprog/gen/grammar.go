package gen

import (
	"embed"
	"io/fs"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The grammar's format is described in grammar/README.md.
//
//go:embed grammar/*.txt
var grammarFiles embed.FS

// A rule is one way to write a symbol.
type rule struct {
	symbol string
	text   string
	weight int
	themes []string // all must be switched on
}

var rules, library = loadGrammar()

var (
	weightPrefix = regexp.MustCompile(`^(\d+)\* `)
	declaredName = regexp.MustCompile(`(?m)^(?:func|type|var|const) (\w+)`)
)

// loadGrammar returns the rules of each symbol, and the package-level declarations by name.
func loadGrammar() (map[string][]*rule, map[string]*rule) {
	rules := map[string][]*rule{}
	names, _ := fs.Glob(grammarFiles, "grammar/*.txt")
	for _, name := range names {
		data, _ := grammarFiles.ReadFile(name)
		var header []string
		var last *rule
		for line := range strings.SplitSeq(string(data), "\n") {
			switch {
			case line == "" || line[0] == '#':
			case strings.HasPrefix(line, "== "):
				header = strings.Fields(line[3:])
			case line[0] == '\t':
				last.text += "\n" + strings.TrimLeft(line, "\t")
			default:
				last = &rule{symbol: header[0], text: line, weight: 1, themes: header[1:]}
				if m := weightPrefix.FindStringSubmatch(line); m != nil {
					last.weight, _ = strconv.Atoi(m[1])
					last.text = line[len(m[0]):]
				}
				rules[header[0]] = append(rules[header[0]], last)
			}
		}
	}
	library := map[string]*rule{}
	for _, r := range slices.Concat(rules["decl"], rules["decl.anywhere"], rules["decl.foreign"], rules["decl.home"]) {
		library[declaredName.FindStringSubmatch(r.text)[1]] = r
	}
	return rules, library
}

// choose picks a rule of the symbol by weight. Rules that avoid is true of are the last resort.
func (g *generator) choose(symbol string, avoid func(*rule) bool) string {
	var chosen *rule
	total := 0
	for _, r := range rules[symbol] {
		if !g.enabled(r) || avoid != nil && avoid(r) {
			continue
		}
		total += r.weight
		if g.rng.IntN(total) < r.weight {
			chosen = r
		}
	}
	if chosen == nil {
		if avoid == nil {
			panic("gen: no rule for " + symbol)
		}
		return g.choose(symbol, nil)
	}
	if g.used != nil {
		g.used[chosen] = true
	}
	if slices.Contains(chosen.themes, loudTheme) {
		g.themes[loudTheme] = g.chance(againPercent)
	}
	return g.alternatives(chosen.text)
}

func (g *generator) enabled(r *rule) bool {
	for _, theme := range r.themes {
		if !g.themes[theme] {
			return false
		}
	}
	return true
}

var alternative = regexp.MustCompile(`«[^«»]*»`)

// alternatives resolves each «a¦b», innermost first.
func (g *generator) alternatives(text string) string {
	for strings.Contains(text, "«") {
		text = alternative.ReplaceAllStringFunc(text, func(group string) string {
			return g.oneOf(strings.Split(strings.Trim(group, "«»"), "¦")...)
		})
	}
	return text
}

func (g *generator) oneOf(options ...string) string { return options[g.rng.IntN(len(options))] }

func (g *generator) chance(percent int) bool { return g.rng.IntN(100) < percent }
