package monitor

// A machine is a component in one state.
type machine struct {
	*component
	m     *Monitor
	fixed *scope // the parameters
	state *scope // the variables, on top of the parameters
}

func (m *Monitor) start(c *component, args []value) machine {
	fixed := (*scope)(nil).bindAll(c.params, args)
	state := fixed
	for _, v := range c.vars {
		initial := v.zero
		if v.init != nil {
			initial = like(m.eval(v.init, state), v.zero)
		}
		state = state.bind(v.name, initial)
	}
	return machine{c, m, fixed, state}
}

// take runs the first enabled clause of op, and returns it.
func (x machine) take(op string, args []value) (machine, *clause) {
	for i := range x.clauses {
		c := &x.clauses[i]
		if c.op != op || len(args) < len(c.outputs) {
			continue
		}
		s := x.state.bindAll(c.outputs, args[:len(c.outputs)])
		if !x.m.holds(c.guard, s) {
			continue
		}
		if len(c.updates.args) > 0 {
			if c.inputs != nil {
				s = s.bindAll(c.inputs, args[len(c.outputs):])
			}
			s = x.m.update(c.updates, s)
			x.state = x.fixed
			for _, v := range x.vars {
				x.state = x.state.bind(v.name, s.lookup(v.name))
			}
		}
		return x, c
	}
	return x, nil
}

func (x machine) step(op string, args []value) []config {
	if next, c := x.take(op, args); c != nil {
		return []config{next}
	}
	return nil
}

func (x machine) silent() []config {
	var all []config
	try := func(op string, args ...value) {
		if next, c := x.take(op, args); c != nil && c.auto {
			all = append(all, next)
		}
	}
	for _, c := range x.clauses {
		switch {
		case !c.auto:
		case len(c.outputs) == 0:
			try(c.op)
		default:
			for _, v := range x.m.candidates(c.outputs[0], c.guard, x.state) {
				try(c.op, v)
			}
		}
	}
	return all
}

func (x machine) key() string {
	var key []byte
	for s := x.state; s != x.fixed; s = s.outer {
		key = appendKey(key, s.value)
	}
	return string(key)
}
