package gen

import "strings"

// model writes a component of random guards and updates, and a short program that steps it.
// It returns the component and some terms over its state.
func (g *generator) model() (string, []string) {
	for _, theme := range []string{"set", "mset", "seq", "dict", "option", "sum", "text"} {
		g.themes["with"+theme] = g.chance(35)
	}
	g.maxDepth = 2 + g.rng.IntN(2)
	var spec strings.Builder
	spec.WriteString("component Spec(a int, b int) {\n")
	for _, r := range rules["state"] {
		if g.enabled(r) {
			spec.WriteString("\t" + g.text(r.text) + "\n")
		}
	}
	g.fixed["$arg"] = "v"
	for _, head := range []string{"on Send(v) if $specbool", "on Send(v) if $specbool", "on Send(v)", "on Mark(k, v)", "on Recv() (v)"} {
		if strings.Contains(head, " if ") && g.chance(40) {
			continue
		}
		spec.WriteString("\t" + g.text(head) + " {\n")
		for range 1 + g.rng.IntN(3) {
			spec.WriteString("\t\t" + g.text(g.choose("update", nil)) + "\n")
		}
		spec.WriteString("\t}\n")
	}
	spec.WriteString("\ton Note(k, v) if " + Verdict + "\n}\n")

	g.fixed["$arg"] = "a"
	var terms []string
	for range 1 + g.rng.IntN(4) {
		terms = append(terms, g.expr("specint"))
	}
	g.emit("//igloo:implements Spec(a, b)\nfunc Run() {", nil)
	for range 1 + g.rng.IntN(5) {
		g.emit(g.choose("modelstep", nil), instance{})
	}
	g.emit("note(0, 0)\n}", nil)

	text := spec.String()
	for _, r := range rules["specdecl"] {
		name := strings.FieldsFunc(r.text, func(r rune) bool { return r == ' ' || r == '(' })[1]
		if strings.Contains(text+strings.Join(terms, " "), name) {
			text = r.text + "\n\n" + text
		}
	}
	return text, terms
}
