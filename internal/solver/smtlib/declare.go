package smtlib

import (
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

func constructor(s *term.Sort, variant int) string { return fmt.Sprintf("c%d_%d", s.ID, variant) }

func selector(s *term.Sort, variant, field int) string {
	return fmt.Sprintf("g%d_%d_%d", s.ID, variant, field)
}

// first reports whether this is the first time that key is seen.
func (e *encoder) first(key string) bool {
	seen := e.declared[key]
	e.declared[key] = true
	return !seen
}

// sort returns the name of s, after declaring it.
func (e *encoder) sort(s *term.Sort) string {
	switch s.Kind {
	case term.BoolKind:
		return "Bool"
	case term.IntKind, term.OpaqueKind: // integers are infinite, and distinct as literals must be
		return "Int"
	case term.MapKind:
		e.nested = e.nested || s.Key.Kind == term.SeqKind || s.Elem.Kind == term.SeqKind
		return call("Array", e.sort(s.Key), e.sort(s.Elem))
	}
	name := fmt.Sprint("S", s.ID)
	switch {
	case e.declared[name]:
	case s.Kind == term.DataKind:
		e.declareDatatypes(s)
	default:
		e.declared[name], e.sequences = true, append(e.sequences, s)
		e.nested = e.nested || s.Elem.Kind == term.SeqKind
		fmt.Fprintf(&e.out, "(declare-sort %s 0)\n", name)
	}
	return name
}

// declareDatatypes declares s together with the new datatypes that it holds, which may hold it.
func (e *encoder) declareDatatypes(s *term.Sort) {
	var group []*term.Sort
	var collect func(*term.Sort)
	collect = func(s *term.Sort) {
		if s.Kind == term.MapKind {
			collect(s.Key)
			collect(s.Elem)
		}
		if s.Kind == term.DataKind && e.first(fmt.Sprint("S", s.ID)) {
			for _, v := range s.Variants {
				for _, f := range v.Fields {
					collect(f.Sort)
					e.nested = e.nested || f.Sort.Kind == term.SeqKind
				}
			}
			group = append(group, s)
		}
	}
	collect(s)
	for len(group) > 0 {
		// The sorts are in post-order. Declare the shortest prefix that needs none of the rest.
		n := 1
		for slices.ContainsFunc(group[:n], func(s *term.Sort) bool { return holdsAny(s, group[n:]) }) {
			n++
		}
		heads := each(group[:n], func(s *term.Sort) string { return call(e.sort(s), "0") })
		bodies := each(group[:n], e.variants)
		fmt.Fprintf(&e.out, "(declare-datatypes (%s) (%s))\n", strings.Join(heads, " "), strings.Join(bodies, " "))
		group = group[n:]
	}
}

// holdsAny reports whether a field of s is one of the sorts, or a map of them.
func holdsAny(s *term.Sort, sorts []*term.Sort) bool {
	var is func(*term.Sort) bool
	is = func(s *term.Sort) bool {
		return slices.Contains(sorts, s) || s.Kind == term.MapKind && (is(s.Key) || is(s.Elem))
	}
	return slices.ContainsFunc(s.Variants, func(v term.Variant) bool {
		return slices.ContainsFunc(v.Fields, func(f term.Field) bool { return is(f.Sort) })
	})
}

func (e *encoder) variants(s *term.Sort) string {
	var all []string
	for i, v := range s.Variants {
		parts := []string{constructor(s, i)}
		for j, f := range v.Fields {
			parts = append(parts, call(selector(s, i, j), e.sort(f.Sort)))
		}
		all = append(all, "("+strings.Join(parts, " ")+")")
	}
	return "(" + strings.Join(all, " ") + ")"
}

// reaches reports whether a value of sort s may hold one of that kind.
func reaches(s *term.Sort, kind term.SortKind, seen map[*term.Sort]bool) bool {
	if s == nil || seen[s] {
		return false
	}
	seen[s] = true
	return s.Kind == kind || reaches(s.Key, kind, seen) || reaches(s.Elem, kind, seen) ||
		slices.ContainsFunc(s.Variants, func(v term.Variant) bool {
			return slices.ContainsFunc(v.Fields, func(f term.Field) bool { return reaches(f.Sort, kind, seen) })
		})
}

func (e *encoder) declare(symbol string, params []*term.Sort, result *term.Sort) string {
	if e.first(symbol) {
		domain, codomain := strings.Join(each(params, e.sort), " "), e.sort(result)
		fmt.Fprintf(&e.out, "(declare-fun %s (%s) %s)\n", symbol, domain, codomain)
	}
	return symbol
}

// An axiom says what holds of self, the application of a function to args.
type axiom func(self string, args []string) string

// applyWithAxiom applies an uninterpreted function and asserts its axiom: of these
// arguments if they are closed, and otherwise of all arguments.
func (e *encoder) applyWithAxiom(symbol string, args []*term.Term, result *term.Sort, holds axiom) string {
	var params []*term.Sort
	for _, a := range args {
		params = append(params, a.Sort)
	}
	e.declare(symbol, params, result)
	if holds == nil {
		return call(symbol, each(args, e.expr)...)
	}
	texts := each(args, e.name)
	self := call(symbol, texts...)
	if !slices.ContainsFunc(args, func(a *term.Term) bool { return !a.Closed() }) {
		e.assert(holds(self, texts))
	} else if e.first("law of " + symbol) {
		var vars, binders []string
		for i, p := range params {
			vars = append(vars, fmt.Sprint("a", i))
			binders = append(binders, call(vars[i], e.sort(p)))
		}
		general := call(symbol, vars...)
		e.assert(fmt.Sprintf("(forall (%s) (! %s :pattern (%s)))", strings.Join(binders, " "), holds(general, vars), general))
	}
	return self
}

// lifted turns a binder into a function of its free variables.
func (e *encoder) lifted(t *term.Term, definition func(self string) string) string {
	symbol := fmt.Sprint("l", t.ID)
	return e.applyWithAxiom(symbol, t.Free(), t.Sort, func(self string, args []string) string {
		if len(args) == 0 {
			return definition(self)
		}
		var bindings []string
		for i, v := range t.Free() {
			bindings = append(bindings, call(e.expr(v), args[i]))
		}
		return call("let", "("+strings.Join(bindings, " ")+")", definition(self))
	})
}

func conjunction(parts ...string) string {
	if len(parts) == 1 {
		return parts[0]
	}
	return call("and", append(parts, "true", "true")[:max(2, len(parts))]...)
}

func (e *encoder) application(t *term.Term) string {
	f := t.Func
	symbol := fmt.Sprint("f", f.ID)
	if f.Lo == nil && f.Hi == nil && !f.Injective {
		return e.applyWithAxiom(symbol, t.Args, t.Sort, nil)
	}
	return e.applyWithAxiom(symbol, t.Args, t.Sort, func(self string, args []string) string {
		parts := within(self, f.Lo, f.Hi)
		for i := 0; f.Injective && i < len(args); i++ {
			inverse := e.declare(fmt.Sprintf("i%d_%d", f.ID, i), []*term.Sort{f.Result}, f.Params[i])
			parts = append(parts, call("=", call(inverse, self), args[i]))
		}
		return conjunction(parts...)
	})
}
