package memory

import "github.com/iglooverify/iglooverify/internal/core/term"

// InTurn returns a function that restates a term of one iteration of a loop for any other. The loop was entered at the
// given time, and index is the number of that iteration. Each unknown and each object that the iteration made becomes a
// function of turn, the same in every call. So do the regions of objects, since those change as objects age.
func (m *Model) InTurn(time int, index, turn *term.Term) func(*term.Term) *term.Term {
	b, number := m.B, turn
	if index.Op == term.OpSum && len(index.Args) == 1 && b.Sub(index, index.Args[0]).IsConst() { // sums absorb the constant
		index, number = index.Args[0], b.Sub(turn, b.Sub(index, index.Args[0]))
	}
	symbols, objects := map[*term.Func]*term.Func{}, map[*term.Term]*term.Func{}
	perTurn := func(name string, params []*term.Sort, result *term.Sort, points Set) *term.Func {
		f := b.NewFunc(name, append([]*term.Sort{b.IntSort}, params...), result)
		f.Data = &symbol{born: m.clock, points: points}
		return f
	}
	// The new functions take the turn through one more, so that a solver finds one trigger in them all, and not one in each.
	key := b.App(perTurn("turn", nil, b.IntSort, nil), turn)
	return b.Rewriter(func(t *term.Term, args []*term.Term) *term.Term {
		switch {
		case t == index:
			return number
		case t.Op == term.OpLit && t.Sort == m.ref && m.AllocatedAfter(Region(t.Index), time):
			if objects[t] == nil {
				objects[t] = perTurn("object", nil, m.ref, Anywhere)
			}
			return b.App(objects[t], key)
		case t.Op != term.OpApp:
			return nil
		}
		if info, ok := t.Func.Data.(*symbol); ok && info.born <= time && t.Func != m.regionOf {
			return nil
		}
		if symbols[t.Func] == nil {
			symbols[t.Func] = perTurn(t.Func.Name, t.Func.Params, t.Sort, m.Points(t))
			symbols[t.Func].Lo, symbols[t.Func].Hi = t.Func.Lo, t.Func.Hi
		}
		return b.App(symbols[t.Func], append([]*term.Term{key}, args...)...)
	})
}
