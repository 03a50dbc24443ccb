package gen

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
)

type variable struct{ name, kind string }

// A function is the package-level function that is being written.
type function struct {
	isEntry  bool // it is the entry, and gets the parameters that its statements ask for
	random   bool // it has random statements, which may read the entry's a and b
	params   []string
	prologue []string   // declarations made on demand
	vars     []variable // of the parameters and the prologue
	lines    []string
}

// A frame is a block that is open.
type frame struct {
	header string
	line   int // the index of its first line
	vars   []variable
}

var (
	funcHeader = regexp.MustCompile(`\bfunc\b`)
	loopHeader = regexp.MustCompile(`^(\w+: )?for\b`)
)

func (g *generator) visible() []variable {
	vars := slices.Concat(g.globals, g.fn.vars)
	for _, f := range g.frames {
		vars = append(vars, f.vars...)
	}
	return vars
}

// emit writes the lines of a template, and follows its braces to know what is in scope.
func (g *generator) emit(template string, in instance) {
	for line := range strings.SplitSeq(template, "\n") {
		line = strings.TrimSpace(line)
		switch line {
		case "":
		case "$body":
			g.emit("{", in)
			g.statements(1 + g.rng.IntN(2))
			g.emit("}", in)
		case "$stmts":
			g.statements(1 + g.rng.IntN(2))
		case "$loop":
			g.emit(g.choose("loop", nil), instance{})
		case "$jump":
			g.emit(g.jump(), instance{})
		case "$probe":
			if vars := g.visible(); len(vars) > 0 {
				g.probe(vars[g.rng.IntN(len(vars))])
			}
		default:
			g.line(line, in)
		}
	}
}

func (g *generator) line(template string, in instance) {
	isCase := strings.HasPrefix(template, "case ") || template == "default:"
	if template[0] == '}' {
		g.frames = g.frames[:len(g.frames)-1]
	} else if isCase {
		g.frames[len(g.frames)-1].vars = nil
	}
	text, declared := g.expand(template, in)
	g.fn.lines = append(g.fn.lines, text)
	if strings.HasSuffix(text, "{") {
		g.frames = append(g.frames, frame{header: text, line: len(g.fn.lines) - 1})
	}
	for _, v := range declared {
		top := &g.frames[len(g.frames)-1]
		top.vars = append(top.vars, v)
		if !funcHeader.MatchString(text) || !strings.HasSuffix(text, "{") {
			g.fn.lines = append(g.fn.lines, "_ = "+v.name)
		}
	}
}

// statements writes n random statements. Most come from the program's themes.
func (g *generator) statements(n int) {
	g.fn.random = true
	g.nesting++
	for range n {
		g.budget--
		symbol := "stmt"
		if len(g.focus) > 0 && g.chance(75) {
			symbol = g.group + g.oneOf(g.focus...)
		}
		template := g.choose(symbol, func(r *rule) bool {
			return (g.nesting > 2 || g.budget <= 0) && (strings.Contains(r.text, "$stmts") || strings.Contains(r.text, "$body"))
		})
		if g.nesting > 3 || g.budget < -3 {
			template = "@int = $int"
		}
		g.emit(template, instance{})
	}
	g.nesting--
}

// jump returns a statement that leaves the block, and labels a loop if it needs to.
func (g *generator) jump() string {
	var options []string
	loops := map[string]*frame{}
	for i := len(g.frames) - 1; i >= 0; i-- {
		f := &g.frames[i]
		if funcHeader.MatchString(f.header) && !loopHeader.MatchString(f.header) {
			switch {
			case strings.HasSuffix(f.header, " int {"):
				options = append(options, "return $int")
			case strings.HasSuffix(f.header, " bool {"):
				options = append(options, "return $bool")
			default:
				options = append(options, "return")
			}
			break
		}
		if loopHeader.MatchString(f.header) {
			label := fmt.Sprint("L", f.line)
			loops[label] = f
			options = append(options, "break", "continue", "break "+label, "continue "+label)
		}
	}
	jump := g.oneOf(options...)
	_, label, _ := strings.Cut(jump, " ")
	if f := loops[label]; f != nil && !strings.HasPrefix(f.header, label+":") {
		f.header = label + ": " + f.header
		at := f.line
		if strings.HasPrefix(g.fn.lines[at-1], "//igloo:invariant") {
			at--
		}
		g.fn.lines[at] = label + ":\n" + g.fn.lines[at]
	}
	return jump
}

// probe writes operations that show a variable's value.
func (g *generator) probe(v variable) {
	g.emit(g.choose("probe."+v.kind, nil), instance{"%v": v.name})
}

// probeAll shows up to n of the variables in scope.
func (g *generator) probeAll(n int) {
	vars := slices.DeleteFunc(g.visible(), func(v variable) bool { return rules["probe."+v.kind] == nil })
	g.rng.Shuffle(len(vars), func(i, j int) { vars[i], vars[j] = vars[j], vars[i] })
	for _, v := range vars[:min(n, len(vars))] {
		g.probe(v)
	}
}

// finish returns the function's text, with the prologue after its first line that opens a block.
func (f *function) finish() string {
	top := 1 + slices.IndexFunc(f.lines, func(line string) bool { return strings.HasSuffix(line, "{") })
	if f.isEntry {
		f.lines[top-1] = "func Run(" + strings.Join(append([]string{"a, b int"}, f.params...), ", ") + ") {"
	} else if words := gosrc.Words(strings.Join(f.lines[top:], " ")); f.random && (words["a"] || words["b"]) {
		f.prologue = append(f.prologue, "a, b := 2, 1", "_, _ = a, b")
	}
	return strings.Join(slices.Concat(f.lines[:top], f.prologue, f.lines[top:]), "\n")
}
