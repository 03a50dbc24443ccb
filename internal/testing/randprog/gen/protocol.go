package gen

import (
	"fmt"
	"regexp"
	"strings"
)

// A facet is a piece of a component, with the Go code that mirrors it. Its fields are listed in grammar/README.md.
type facet map[string]string

func (g *generator) facet(number int) facet {
	text := g.choose("facet", nil)
	text = strings.NewReplacer("$k", fmt.Sprint(number), "'", fmt.Sprint(number)).Replace(text)
	text, _ = g.expand(text, instance{})
	f := facet{}
	for line := range strings.SplitSeq(text, "\n") {
		field, value, _ := strings.Cut(line, ": ")
		if f[field] != "" {
			value = f[field] + "\n" + value
		}
		f[field] = value
	}
	return f
}

// gather joins one field of all the facets.
func gather(facets []facet, field, separator string) string {
	var parts []string
	for _, f := range facets {
		if f[field] != "" {
			parts = append(parts, f[field])
		}
	}
	return strings.Join(parts, separator)
}

func protocolSpec(facets []facet) string {
	clause := func(head, updates string) string {
		if updates != "" {
			head += " { " + strings.ReplaceAll(updates, "\n", "; ") + " }"
		}
		return head + "\n"
	}
	body := gather(facets, "state", "\n") + "\n" + gather(facets, "clause", "\n") + "\n" +
		clause("on Recv() (v)", gather(facets, "onrecv", "\n"))
	for i, f := range facets {
		head := "on Send(v) if "
		if i > 0 {
			head = fmt.Sprintf("on Note(k, v) if k == %d && ", i)
		}
		body += clause(head+f["guard"], f["onsend"])
	}
	return gather(facets, "decl", "\n") + "\n\ncomponent Spec(a int, b int) {\n\t" +
		strings.ReplaceAll(strings.TrimSpace(body), "\n", "\n\t") + "\n}\n"
}

// sendStep returns the statements that perform a facet's output when it is ready.
func (g *generator) sendStep(f facet, number int) string {
	symbol := "sendstep"
	if number > 0 {
		symbol = "notestep"
	}
	step := strings.NewReplacer("$k", fmt.Sprint(number), "$after", f["sent"]).Replace(g.choose(symbol, nil))
	return "if " + f["ready"] + " {\nw := " + f["value"] + "\n" + f["before"] + "\n" + step + "\n}"
}

var fieldMark = regexp.MustCompile(`#(\w)`)

// protocol writes a component of one to three facets, and an event loop that keeps it.
func (g *generator) protocol() string {
	var facets []facet
	for i := range 1 + g.rng.IntN(5)/3 + g.rng.IntN(8)/7 {
		facets = append(facets, g.facet(i))
	}
	steps := []string{strings.ReplaceAll(g.choose("recvstep", nil), "$after", "_ = v\n"+gather(facets, "received", "\n"))}
	for i, f := range facets {
		steps = append(steps, g.sendStep(f, i))
	}
	g.rng.Shuffle(len(steps), func(i, j int) { steps[i], steps[j] = steps[j], steps[i] })

	// The Go state lives in locals, or in the fields of a struct.
	layout := g.oneOf("locals", "locals", "locals", "closures", "fields", "methods", "contracts")
	inStruct := layout != "locals" && layout != "closures"
	place := func(text string) string {
		if inStruct {
			return fieldMark.ReplaceAllString(text, "n.$1")
		}
		return fieldMark.ReplaceAllString(text, "$1")
	}
	invariant := place(strings.ReplaceAll(gather(facets, "invariant", "\n"), "\n", " && "))
	limit := gather(facets, "limit", " || ")

	setup := ""
	if inStruct {
		g.decls = append(g.decls, "type peer struct {\n"+gather(facets, "var", "\n")+"\n}")
		setup = g.oneOf("n := &peer{}", "var n peer") + "\n_ = n\n"
	} else {
		for v := range strings.Lines(gather(facets, "var", "\n")) {
			setup += "var " + v + "\n_ = " + strings.Fields(v)[0] + "\n"
		}
	}
	setup += gather(facets, "setup", "\n") + "\n"
	for i, step := range steps {
		// A step that stands in a function of its own stops the run by panicking.
		inner := strings.NewReplacer("\nreturn\n", "\npanic(0)\n").Replace(step)
		name := fmt.Sprint("step", i)
		switch layout {
		case "closures":
			setup += name + " := func() {\n" + inner + "\n}\n"
			steps[i] = name + "()"
		case "methods", "contracts":
			contract := ""
			if layout == "contracts" && invariant != "" {
				contract = "//igloo:within Spec(a, b)\n//igloo:requires " + invariant + "\n//igloo:ensures " + invariant + "\n"
				if limit != "" {
					inner = "if " + limit + " {\npanic(0)\n}\n" + inner
				}
			}
			g.decls = append(g.decls, place(contract+"func (n *peer) "+name+"(a, b int) {\n"+inner+"\n}"))
			steps[i] = "n." + name + "(a, b)"
		}
	}

	body := g.schedule(steps)
	if limit != "" {
		body = "if " + limit + " {\nreturn\n}\n" + body
	}
	if g.chance(25) {
		g.switchOn(g.oneOf("pointers", "structs", "slices", "maps", "control", "closures", "defer"))
		body += "\n$body"
	}
	written := ""
	if invariant != "" && g.chance(30) {
		written = "//igloo:invariant " + invariant
	}
	loop := strings.NewReplacer("$invariant", written, "$steps", body).Replace(g.choose("eventloop", nil))
	g.budget = 2
	g.emit(place("//igloo:implements Spec(a, b)\nfunc Run() {\n"+setup+loop+"\n}"), instance{})
	return protocolSpec(facets)
}

// schedule puts the steps in a row, or lets the environment pick among them.
func (g *generator) schedule(steps []string) string {
	if g.chance(50) {
		return "{\n" + strings.Join(steps, "\n}\n{\n") + "\n}"
	}
	text := "switch pick() {\n"
	for i, step := range steps[1:] {
		text += fmt.Sprintf("case %d, %d:\n%s\n", i, i+3, step)
	}
	return text + "default:\n" + steps[0] + "\n}"
}
