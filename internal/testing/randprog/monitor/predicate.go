package monitor

import (
	"fmt"
	"maps"
	"slices"
)

// A hole is a value bound by ?x. As a place it stands for itself; an input fills it when it arrives.
type hole int

// A claim is a part of an assertion, with the names in scope there.
type claim struct {
	node  *node
	scope *scope
}

// A holding is what a program owns under a predicate. Every ?u is taken to be a place of its own, which
// is one of the models that a proof must cover.
type holding struct {
	m      *Monitor
	tokens []hole
	claims []claim // permissions, and what cannot be unfolded yet
	filled map[hole]value
	holes  int
	path   string // the steps that led here
}

func (h holding) clone() holding {
	h.tokens, h.claims, h.filled = slices.Clone(h.tokens), slices.Clone(h.claims), maps.Clone(h.filled)
	return h
}

// known returns the scope with inputs filled in, and whether n reads no input that is yet to come.
func (h *holding) known(n *node, s *scope) (*scope, bool) {
	if n.op == "name" {
		if x, ok := s.lookup(n.name).(hole); ok {
			return s.bind(n.name, h.filled[x]), h.filled[x] != nil
		}
	}
	for _, arg := range n.args {
		var ok bool
		s, ok = h.known(arg, s)
		if !ok {
			return s, false
		}
	}
	return s, true
}

func (h *holding) place(n *node, s *scope) hole { return as[hole](s.lookup(n.name)) }

// add takes an assertion apart as far as the inputs so far allow. It returns the scope to its right.
func (h *holding) add(n *node, s *scope) *scope {
	switch n.op {
	case "const":
		return s
	case "&&":
		return h.add(n.args[1], h.add(n.args[0], s))
	case "==>", "?":
		inner, ok := h.known(n.args[0], s)
		switch {
		case !ok:
			h.claims = append(h.claims, claim{n, s})
		case h.m.holds(n.args[0], inner):
			h.add(n.args[1], s)
		case n.op == "?":
			h.add(n.args[2], s)
		}
		return s
	case "forall":
		h.claims = append(h.claims, claim{n, s})
		return s
	case "call":
		call := &node{op: "call", name: n.name, args: slices.Clone(n.args)}
		for i, arg := range call.args {
			if arg.op == "bind" {
				h.holes++
				s, call.args[i] = s.bind(arg.name, hole(h.holes)), &node{op: "name", name: arg.name}
			}
		}
		if n.name == "token" {
			h.tokens = append(h.tokens, h.place(call.args[0], s))
		} else {
			h.claims = append(h.claims, claim{call, s})
		}
		return s
	}
	fail("%s is not an assertion", n.op)
	return nil
}

// settle decides the conditions whose inputs have come, and unfolds the predicates that hold a token.
func (h *holding) settle() {
	for rounds, again := 0, true; again; rounds++ {
		if rounds > 20 {
			fail("a predicate recurs without a permission")
		}
		claims := h.claims
		h.claims, again = nil, false
		for _, c := range claims {
			def, isPred := h.m.defs[c.node.name]
			switch {
			case c.node.op == "==>" || c.node.op == "?":
				_, decided := h.known(c.node.args[0], c.scope)
				again = again || decided
				h.add(c.node, c.scope)
			case c.node.op == "call" && isPred && slices.Contains(h.tokens, h.place(c.node.args[0], c.scope)):
				args := []value{h.place(c.node.args[0], c.scope)}
				for _, arg := range c.node.args[1:] {
					args = append(args, h.value(arg, c.scope))
				}
				h.add(def.body, (*scope)(nil).bindAll(def.params, args))
				again = true
			default:
				h.claims = append(h.claims, c)
			}
		}
	}
}

func (h *holding) value(n *node, s *scope) value {
	s, ok := h.known(n, s)
	if !ok {
		panic(undetermined{})
	}
	return h.m.eval(n, s)
}

// move uses up claim i to trade the tokens at some places for tokens at others.
func (h holding) move(i int, from, to []*node) (holding, bool) {
	s := h.claims[i].scope
	for _, n := range from {
		if !slices.Contains(h.tokens, h.place(n, s)) {
			return h, false
		}
	}
	h = h.clone()
	for _, n := range from {
		h.tokens = slices.DeleteFunc(h.tokens, func(t hole) bool { return t == h.place(n, s) })
	}
	for _, n := range to {
		h.tokens = append(h.tokens, h.place(n, s))
	}
	h.claims = slices.Delete(h.claims, i, i+1)
	h.path += fmt.Sprint(i, ",")
	return h, true
}

func (h holding) step(op string, args []value) []config { return h.stepFrom(0, op, args) }

// stepFrom tries each claim from the first on.
func (h holding) stepFrom(first int, op string, args []value) []config {
	var all []config
	for i := first; i < len(h.claims); i++ {
		c := h.claims[i]
		if c.node.op == "forall" && len(args) > 0 {
			// The program chooses the variable, which is the last output of the body's first permission.
			chosen := h.clone()
			chosen.path += fmt.Sprint("all", i)
			chosen.add(c.node.args[0], c.scope.bind(c.node.name, args[len(args)-1]))
			all = append(all, chosen.stepFrom(len(h.claims), op, args)...)
		}
		if c.node.op != "call" || c.node.name != op || len(c.node.args) != len(args)+2 {
			continue
		}
		if next, ok := h.move(i, c.node.args[:1], c.node.args[len(args)+1:]); ok && next.match(c, args) {
			next.settle()
			all = append(all, next)
		}
	}
	return all
}

// match fills the permission's inputs and compares its outputs.
func (h *holding) match(c claim, args []value) bool {
	for i, got := range args {
		n := c.node.args[i+1]
		if x, ok := c.scope.lookup(n.name).(hole); ok && n.op == "name" && h.filled[x] == nil {
			h.filled[x] = got
		} else if !equal(h.value(n, c.scope), got) {
			return false
		}
	}
	return true
}

func (h holding) silent() []config {
	var all []config
	for i, c := range h.claims {
		sources := map[string]int{"split": 1, "join": 2}[c.node.name]
		if c.node.op != "call" || sources == 0 {
			continue
		}
		if next, ok := h.move(i, c.node.args[:sources], c.node.args[sources:]); ok {
			next.settle()
			all = append(all, next)
		}
	}
	return all
}

func (h holding) key() string { return h.path }
