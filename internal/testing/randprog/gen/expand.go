package gen

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// An instance is one use of a rule: what its numbered holes and its fresh names stand for.
type instance map[string]string

var (
	hole       = regexp.MustCompile(`%%|%[a-zA-Z]+(?::[a-z]+)?|[$@][a-zA-Z]+\d?`)
	symbolHole = regexp.MustCompile(`\$([a-zA-Z]+)`)
)

// expand fills the holes in text. It also returns the variables that the text declares.
func (g *generator) expand(text string, in instance) (string, []variable) {
	var declared []variable
	text = hole.ReplaceAllStringFunc(text, func(h string) string {
		if h == "%%" {
			return "%"
		}
		if h[0] == '%' {
			name, kind, isVariable := strings.Cut(h, ":")
			if in[name] == "" {
				g.names++
				in[name] = fmt.Sprint(name[1:], g.names)
			}
			if isVariable {
				declared = append(declared, variable{in[name], kind})
			}
			return in[name]
		}
		if fixed := g.fixed[h] + in[h]; fixed != "" {
			return fixed
		}
		symbol := strings.TrimRight(h[1:], "0123456789")
		var out string
		if h[0] == '@' {
			out = g.variable(symbol, in)
		} else {
			out = g.expr(symbol)
		}
		if symbol != h[1:] {
			in[h] = out
		}
		return out
	})
	return text, declared
}

// text expands a template that declares nothing.
func (g *generator) text(template string) string {
	out, _ := g.expand(g.alternatives(template), instance{})
	return out
}

func (g *generator) expr(symbol string) string {
	if symbol == "site" {
		g.sites++
		return fmt.Sprint(g.sites)
	}
	g.depth++
	defer func() { g.depth-- }()
	var avoid func(*rule) bool
	if g.depth >= g.maxDepth {
		avoid = nests
	}
	if g.layout != nil {
		return g.scatter(g.choose(symbol, avoid))
	}
	return g.text(g.choose(symbol, avoid))
}

// wrapped lists the symbols that have no variables, and whose rules wrap each other.
var wrapped = []string{"action", "calc", "deal", "deed", "errand", "format", "handler", "reader", "records", "shown", "task", "writer"}

// nests reports whether a rule has a hole for an expression that may be large, or includes another rule.
func nests(r *rule) bool {
	if strings.Contains(r.text, "\n+") {
		return true
	}
	if !strings.Contains(r.text, "$") {
		return false
	}
	for _, m := range symbolHole.FindAllStringSubmatch(r.text, -1) {
		if rules["var."+m[1]] != nil || strings.HasPrefix(m[1], "spec") || slices.Contains(wrapped, m[1]) {
			return true
		}
	}
	return false
}

// variable returns a variable of the kind, and declares one if there are too few. It mostly avoids
// those that the rule already uses.
func (g *generator) variable(kind string, user instance) string {
	var names, taken []string
	if g.chance(85) {
		taken = slices.Collect(maps.Values(user))
	}
	for _, v := range g.visible() {
		if v.kind == kind && !slices.Contains(taken, v.name) {
			names = append(names, v.name)
		}
	}
	if len(names) > 0 && (len(names) > 2 || g.declaring > 1 || !g.chance(30/len(names))) {
		return g.oneOf(names...)
	}

	// The declaration goes to the top of the function, and sees only what is declared there.
	frames, depth := g.frames, g.depth
	g.frames, g.depth = nil, 0
	g.declaring++
	in := instance{}
	line, _ := g.expand(g.choose("var."+kind, func(r *rule) bool {
		return strings.HasPrefix(r.text, "param ") && !g.fn.isEntry || g.declaring > 2 && strings.Contains(r.text, "@")
	}), in)
	g.declaring--
	g.frames, g.depth = frames, depth

	v := variable{in["%v"], kind}
	if param, ok := strings.CutPrefix(line, "param "); ok {
		g.fn.params = append(g.fn.params, param)
	} else if decl, ok := strings.CutPrefix(line, "global "); ok {
		g.decls, g.globals = append(g.decls, decl), append(g.globals, v)
		return v.name
	} else {
		g.fn.prologue = append(g.fn.prologue, line, "_ = "+v.name)
	}
	g.fn.vars = append(g.fn.vars, v)
	return v.name
}
