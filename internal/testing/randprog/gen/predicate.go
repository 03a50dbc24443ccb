package gen

import (
	"fmt"
	"slices"
	"strings"
)

// A process is an assertion, with the statements that follow it.
type process struct{ spec, code string }

// A processWriter writes the bodies of the predicates P0, P1 and so on, each over a place t and an integer acc.
type processWriter struct {
	*generator
	count int
	jump  string // a format for the statement that goes on with a predicate
}

func (w processWriter) fresh(prefix string) string {
	w.names++
	return fmt.Sprint(prefix, w.names)
}

func (w processWriter) term(vars []string) string {
	x, y := w.oneOf(vars...), w.oneOf(vars...)
	return w.text(w.oneOf(x, x, "$small", x+" + "+y, x+" «+¦-¦*¦/¦%%» «2¦3»", x+" - "+y))
}

// write returns a process that starts at place t. It may recur only after a permission.
func (w processWriter) write(t string, vars []string, size int, mayRecur bool) process {
	if size <= 0 && mayRecur {
		if w.chance(25) {
			return process{"true", "return"}
		}
		next, arg := w.rng.IntN(w.count), w.term(vars)
		return process{fmt.Sprintf("P%d(%s, %s)", next, t, arg), "acc = " + arg + "\n" + strings.ReplaceAll(w.jump, "#", fmt.Sprint(next))}
	}
	u := w.fresh("u")
	then := func(spec, code string, bound ...string) process {
		rest := w.write(u, slices.Concat(vars, bound), size-1, true)
		return process{spec + " && " + rest.spec, code + "\n" + rest.code}
	}
	switch kind := w.rng.IntN(13); {
	case kind < 3:
		e := w.term(vars)
		return then(fmt.Sprintf("Send(%s, %s, ?%s)", t, e, u), strings.ReplaceAll(w.choose("predsend", nil), "$e", e))
	case kind < 5:
		x := w.fresh("x")
		return then(fmt.Sprintf("Recv(%s, ?%s, ?%s)", t, x, u), strings.ReplaceAll(w.choose("predrecv", nil), "$x", x), x)
	case kind < 6:
		x, n := w.fresh("x"), 1+w.rng.IntN(4)
		return then(fmt.Sprintf("Roll(%s, %d, ?%s, ?%s)", t, n, x, u), fmt.Sprintf("%s := roll(%d)\n_ = %[1]s", x, n), x)
	case kind < 7:
		e := w.term(vars)
		return then(fmt.Sprintf("Mark(%s, 0, %s, ?%s)", t, e, u), "//igloo:ghost Mark(0, "+e+")")
	case kind < 8:
		v, low := w.fresh("y"), w.rng.IntN(3)
		p := then(fmt.Sprintf("Send(%s, %s, ?%s)", t, v, u),
			fmt.Sprintf("%s := pick()\nif %[1]s <= %d || %[1]s > 1000 {\nreturn\n}\nsend(%[1]s)", v, low), v)
		return process{fmt.Sprintf("(forall %s int :: %[1]s > %d ==> %s)", v, low, p.spec), p.code}
	case kind < 9:
		spec, code := w.parallel(t, u, vars)
		return then(spec, code)
	}
	left, right := w.write(t, vars, size-1-w.rng.IntN(2), mayRecur), w.write(t, vars, size-2, mayRecur)
	branch := func(cond string) string {
		return "if " + cond + " {\n" + left.code + "\n} else {\n" + right.code + "\n}"
	}
	cond := w.text(w.oneOf(vars...) + " «<¦>¦==¦>=» «1¦2¦3»")
	switch w.rng.IntN(4) {
	case 0:
		return process{"(" + cond + " ? " + left.spec + " : " + right.spec + ")", branch(cond)}
	case 1:
		return process{"(" + cond + " ==> " + left.spec + ") && " + right.spec, branch(cond + " && pick() != 0")}
	}
	return process{left.spec + " && " + right.spec, branch("pick() > 1")}
}

// parallel splits at t into two chains of outputs, and joins them at u. The code interleaves them.
func (w processWriter) parallel(t, u string, vars []string) (spec, code string) {
	places := [2]string{w.fresh("u"), w.fresh("u")}
	spec = fmt.Sprintf("split(%s, ?%s, ?%s)", t, places[0], places[1])
	sides := []int{0, 1, w.rng.IntN(2)}
	w.rng.Shuffle(len(sides), func(i, j int) { sides[i], sides[j] = sides[j], sides[i] })
	var lines []string
	for _, side := range sides {
		e, next := w.term(vars), w.fresh("u")
		if w.chance(50) {
			spec += fmt.Sprintf(" && Send(%s, %s, ?%s)", places[side], e, next)
			lines = append(lines, "send("+e+")")
		} else {
			spec += fmt.Sprintf(" && Note(%s, %d, %s, ?%s)", places[side], side, e, next)
			lines = append(lines, fmt.Sprintf("note(%d, %s)", side, e))
		}
		places[side] = next
	}
	return spec + fmt.Sprintf(" && join(%s, %s, ?%s)", places[0], places[1], u), strings.Join(lines, "\n")
}

// predicates writes one or two co-recursive predicates, and a loop that follows them.
func (g *generator) predicates() string {
	w := processWriter{generator: g, count: 1 + g.rng.IntN(4)/3}
	style := g.oneOf("for", "for", "invariant", "goto", "recursion")
	if w.count > 1 && style != "goto" && style != "recursion" {
		style = "phases"
	}
	w.jump = map[string]string{"goto": "goto S#", "recursion": "follow#(acc)\nreturn", "phases": "phase = #\ncontinue"}[style]
	if w.jump == "" {
		w.jump = "continue"
	}

	var spec, code strings.Builder
	for i := range w.count {
		p := w.write("t", []string{"acc"}, 1+g.rng.IntN(4), false)
		fmt.Fprintf(&spec, "pred P%d(t place, acc int) = %s\n", i, p.spec)
		body := "if acc < -1000 || acc > 1000 {\nreturn\n}\n" + p.code
		switch style {
		case "goto":
			fmt.Fprintf(&code, "goto S%d\nS%[1]d:\n{\n%s\n}\n", i, body)
		case "recursion":
			body, _ = g.expand(body, instance{})
			g.decls = append(g.decls, fmt.Sprintf("//igloo:requires token(?t) && P%d(t, acc)\nfunc follow%[1]d(acc int) {\n%s\n}", i, body))
		default:
			fmt.Fprintf(&code, "if phase == %d {\n%s\n}\n", i, body)
			if w.count == 1 {
				code.Reset()
				code.WriteString(body + "\n")
			}
		}
	}
	loop := map[string]string{
		"for":       "for {\n" + code.String() + "}",
		"invariant": "//igloo:invariant token(?t) && P0(t, acc)\nfor {\n" + code.String() + "}",
		"phases":    "phase := 0\n//igloo:invariant token(?t) && (phase == 0 ? P0(t, acc) : P1(t, acc))\nfor {\n" + code.String() + "}",
		"goto":      code.String(),
		"recursion": "follow0(acc)",
	}[style]
	start := g.text("«a¦$small»")
	g.emit(fmt.Sprintf("//igloo:entry\n//igloo:requires token(?t) && P0(t, %s)\nfunc Run() {\nacc := %[1]s\n%s\n}", start, loop), instance{})
	return spec.String()
}
