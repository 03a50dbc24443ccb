package monitor

import (
	"math/big"
	"slices"
)

// A scope is a chain of bindings, the newest first.
type scope struct {
	name  string
	value value
	outer *scope
}

func (s *scope) bind(name string, v value) *scope { return &scope{name, v, s} }

func (s *scope) bindAll(names []string, values []value) *scope {
	if len(names) != len(values) {
		fail("%d values for %v", len(values), names)
	}
	for i, name := range names {
		s = s.bind(name, values[i])
	}
	return s
}

func (s *scope) lookup(name string) value {
	for ; s != nil; s = s.outer {
		if s.name == name {
			return s.value
		}
	}
	return nil
}

func (m *Monitor) holds(n *node, s *scope) bool { return as[bool](m.eval(n, s)) }

func (m *Monitor) int(n *node, s *scope) *big.Int { return as[*big.Int](m.eval(n, s)) }

func (m *Monitor) items(n *node, s *scope) []*big.Int { return as[collection](m.eval(n, s)).items }

func (m *Monitor) evalAll(nodes []*node, s *scope) []value {
	values := make([]value, len(nodes))
	for i, n := range nodes {
		values[i] = m.eval(n, s)
	}
	return values
}

func (m *Monitor) eval(n *node, s *scope) value {
	switch n.op {
	case "const":
		return n.value
	case "name":
		if v := s.lookup(n.name); v != nil {
			return v
		}
		return m.call(n.name, nil)
	case "call":
		return m.call(n.name, m.evalAll(n.args, s))
	case "!":
		return !m.holds(n.args[0], s)
	case "&&":
		return m.holds(n.args[0], s) && m.holds(n.args[1], s)
	case "||":
		return m.holds(n.args[0], s) || m.holds(n.args[1], s)
	case "==>":
		return !m.holds(n.args[0], s) || m.holds(n.args[1], s)
	case "?":
		if m.holds(n.args[0], s) {
			return m.eval(n.args[1], s)
		}
		return m.eval(n.args[2], s)
	case "in":
		return as[collection](m.eval(n.args[1], s)).find(m.int(n.args[0], s)) >= 0
	case "is":
		return as[variant](m.eval(n.args[0], s)).tag == n.args[1].name
	case ".":
		v := as[variant](m.eval(n.args[0], s))
		if i := slices.Index(m.defs[v.tag].params, n.name); i >= 0 {
			return v.fields[i]
		}
		return zero
	case "index":
		return index(m.eval(n.args[0], s), m.int(n.args[1], s))
	case "slice":
		return slice(m.eval(n.args[0], s), m.int(n.args[1], s), m.int(n.args[2], s))
	case "literal", "pairs", "filter":
		return m.collect(n, s)
	case "forall", "exists":
		return m.quantify(n, s)
	case "bind":
		return fail("?%s stands outside a permission", n.name)
	}
	return operate(n.op, m.eval(n.args[0], s), m.eval(n.args[1], s))
}

func (m *Monitor) collect(n *node, s *scope) collection {
	var c collection
	switch n.op {
	case "literal":
		for _, arg := range n.args {
			c.items = append(c.items, m.int(arg, s))
		}
	case "pairs":
		c.kind = "dict"
		for pair := range slices.Chunk(n.args, 2) {
			c = c.with(m.int(pair[0], s), m.int(pair[1], s))
		}
	case "filter":
		from := as[collection](m.eval(n.args[0], s))
		c.kind = from.kind
		for _, x := range from.items {
			if m.holds(n.args[1], s.bind(n.name, x)) {
				c.items = append(c.items, x)
			}
		}
	}
	return c
}

// quantify decides "forall x int :: x in c ==> e" and "exists x int :: x in c && e".
func (m *Monitor) quantify(n *node, s *scope) bool {
	body, want := n.args[0], n.op == "exists"
	bound := body
	if !want {
		if body.op != "==>" {
			panic(undetermined{})
		}
		bound = body.args[0]
	}
	for _, x := range m.candidates(n.name, bound, s) {
		if m.holds(body, s.bind(n.name, x)) == want {
			return want
		}
	}
	return !want
}

// candidates returns all values of name for which cond can hold. The cond must begin "name in c".
func (m *Monitor) candidates(name string, cond *node, s *scope) []*big.Int {
	for cond.op == "&&" {
		cond = cond.args[0]
	}
	if cond.op != "in" || cond.args[0].op != "name" || cond.args[0].name != name {
		panic(undetermined{})
	}
	return m.items(cond.args[1], s)
}

func (m *Monitor) call(name string, args []value) value {
	if def, ok := m.defs[name]; ok {
		s := (*scope)(nil).bindAll(def.params, args)
		if def.body != nil {
			return m.eval(def.body, s)
		}
		v := variant{tag: name}
		for _, arg := range args {
			v.fields = append(v.fields, as[*big.Int](arg))
		}
		return v
	}
	switch {
	case len(args) != 1:
	case name == "len":
		return integer(length(args[0]))
	case name == "keys":
		return collection{kind: "set", items: as[collection](args[0]).items}
	case (name == "min" || name == "max") && length(args[0]) == 0:
		return zero
	case name == "min":
		return slices.MinFunc(as[collection](args[0]).items, (*big.Int).Cmp)
	case name == "max":
		return slices.MaxFunc(as[collection](args[0]).items, (*big.Int).Cmp)
	}
	return fail("unknown name %s", name)
}

// update returns the scope in which the state has its new values.
func (m *Monitor) update(n *node, s *scope) *scope {
	switch n.op {
	case "block":
		for _, step := range n.args {
			s = m.update(step, s)
		}
	case "if":
		if m.holds(n.args[0], s) {
			return m.update(n.args[1], s)
		}
		return m.update(n.args[2], s)
	case "for":
		before := s
		for _, x := range m.items(n.args[0], before) {
			for _, step := range n.args[1].args {
				s = m.assign(step, before.bind(n.name, x), s)
			}
		}
	case "delete":
		s = s.bind(n.args[0].name, as[collection](m.eval(n.args[0], s)).without(m.int(n.args[1], s)))
	default:
		s = m.assign(n, s, s)
	}
	return s
}

// assign evaluates an assignment's operands in one scope, and stores into another.
func (m *Monitor) assign(n *node, read, s *scope) *scope {
	if n.op != "=" {
		fail("expected an assignment, found %s", n.op)
	}
	half := len(n.args) / 2
	for i, v := range m.evalAll(n.args[half:], read) {
		target := n.args[i]
		if target.op == "index" {
			key := m.int(target.args[1], read)
			target = target.args[0]
			v = as[collection](m.eval(target, s)).with(key, as[*big.Int](v))
		}
		s = s.bind(target.name, like(v, m.eval(target, s)))
	}
	return s
}
