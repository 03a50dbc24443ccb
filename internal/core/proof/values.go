package proof

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/term"
)

// unknown stands for a value that cannot be shown.
const unknown = "…"

// How much of a value is shown.
const (
	shownDepth    = 3
	shownElements = 6
	shownBytes    = 64
)

// A reader writes terms as their values in a model. With no model, it collects the terms that it would need.
type reader struct {
	b     *term.Builder
	asked []*term.Term
	seen  map[*term.Term]bool
	model map[*term.Term]*term.Term
}

func (r *reader) fill(values []*term.Term) {
	r.model = map[*term.Term]*term.Term{}
	for i, asked := range r.asked {
		r.model[asked] = values[i]
	}
}

func isScalar(b *term.Builder, sort *term.Sort) bool {
	return sort == b.BoolSort || sort == b.IntSort || sort == b.StringSort
}

// isSpecified reports whether a sort is that of a struct, a sum type or an option of the specification.
func isSpecified(sort *term.Sort) bool {
	return sort.Kind == term.DataKind && strings.HasPrefix(sort.Name, "(")
}

// value returns a scalar's value, or nil.
func (r *reader) value(t *term.Term) *term.Term {
	switch {
	case t.Op == term.OpBool || t.Op == term.OpInt || t.Op == term.OpString:
		return t
	case r.model == nil && t.Closed() && !r.seen[t]:
		if r.seen == nil {
			r.seen = map[*term.Term]bool{}
		}
		r.seen[t], r.asked = true, append(r.asked, t)
	}
	return r.model[t]
}

// constant returns the value of a scalar, or of a record or short sequence of such. Of anything else it returns nil.
func (r *reader) constant(t *term.Term) *term.Term { return r.build(t, shownDepth) }

func (r *reader) build(t *term.Term, depth int) (built *term.Term) {
	b := r.b
	switch {
	case isScalar(b, t.Sort):
		return r.value(t)
	case depth == 0:
	case t.Sort.Kind == term.SeqKind:
		var elems []*term.Term
		for i := range int64(shownElements) {
			elems = append(elems, r.build(b.At(t, b.Int(i)), depth-1))
		}
		if n, ok := r.length(t); ok && !slices.Contains(elems[:n], nil) {
			return b.Seq(t.Sort, elems[:n]...)
		}
	case isSpecified(t.Sort):
		for v, variant := range t.Sort.Variants {
			var fields []*term.Term
			for f := range variant.Fields {
				fields = append(fields, r.build(b.Get(t, v, f), depth-1))
			}
			if r.value(b.Is(t, v)) == b.True && !slices.Contains(fields, nil) {
				built = b.Make(t.Sort, v, fields...)
			}
		}
	}
	return built
}

func (r *reader) length(seq *term.Term) (int, bool) {
	n := r.value(r.b.Len(seq))
	if n == nil || n.Value.Sign() < 0 || r.b.LessEq(n, r.b.Int(shownElements)) != r.b.True {
		return 0, false
	}
	return int(n.Value.Int64()), true
}

func (r *reader) text(t *term.Term) string { return r.nested(t, shownDepth) }

func (r *reader) texts(terms []*term.Term) []string {
	texts := make([]string, len(terms))
	for i, t := range terms {
		texts[i] = r.text(t)
	}
	return texts
}

func (r *reader) nested(t *term.Term, depth int) string {
	b := r.b
	switch {
	case isScalar(b, t.Sort):
		if value := r.value(t); value != nil && len(value.Text) <= shownBytes {
			return literal(value)
		}
	case depth == 0:
	case t.Sort.Kind == term.MapKind:
		return r.entries(t, depth)
	case t.Sort.Kind == term.SeqKind:
		var elems []string
		for i := range int64(shownElements) {
			elems = append(elems, r.nested(b.At(t, b.Int(i)), depth-1))
		}
		if n, ok := r.length(t); ok {
			return "{" + strings.Join(elems[:n], ", ") + "}"
		}
	case isSpecified(t.Sort):
		return r.variant(t, depth)
	}
	return unknown
}

func (r *reader) variant(t *term.Term, depth int) string {
	text := unknown
	for v, variant := range t.Sort.Variants {
		var fields []string
		for f := range variant.Fields {
			fields = append(fields, r.nested(r.b.Get(t, v, f), depth-1))
		}
		switch list := strings.Join(fields, ", "); {
		case r.value(r.b.Is(t, v)) != r.b.True:
		case variant.Name == "":
			text = "{" + list + "}"
		case len(fields) == 0:
			text = variant.Name
		default:
			text = variant.Name + "(" + list + ")"
		}
	}
	return text
}

// maxKeys bounds the keys at which a collection is read.
const maxKeys = 64

// entries lists a set, an mset or a dict that was built from the empty one.
func (r *reader) entries(t *term.Term, depth int) string {
	b := r.b
	var keys []*term.Term
	seen := map[*term.Term]bool{}
	for work := []*term.Term{t}; len(work) > 0; work = work[1:] {
		switch at := work[0]; {
		case seen[at]:
		case at.Op == term.OpIte:
			work = append(work, at.Args[1:]...)
		case at.Op == term.OpStore && len(keys) < maxKeys:
			work = append(work, at.Args[0])
			if !slices.Contains(keys, at.Args[1]) {
				keys = append(keys, at.Args[1])
			}
		case at.Op != term.OpConstMap:
			return unknown
		}
		seen[work[0]] = true
	}
	listed := map[string][]string{}
	for _, key := range keys {
		name, entry := r.nested(key, depth-1), b.Select(t, key)
		switch entry.Sort {
		case b.BoolSort:
			if r.value(entry) != b.False {
				listed[name] = []string{name}
			}
		case b.IntSort:
			if count := r.value(entry); count == nil || b.LessEq(count, b.Int(shownElements)) != b.True {
				listed[name] = []string{unknown}
			} else {
				listed[name] = slices.Repeat([]string{name}, max(0, int(count.Value.Int64())))
			}
		default:
			if value := r.nested(b.Get(entry, 1, 0), depth-1); r.value(b.Is(entry, 1)) != b.False {
				listed[name] = []string{name + ": " + value}
			}
		}
	}
	var items []string
	for _, name := range slices.SortedFunc(maps.Keys(listed), inOrder) {
		items = append(items, listed[name]...)
	}
	return "{" + strings.Join(items, ", ") + "}"
}

// inOrder sorts numbers by value, and anything else as text.
func inOrder(x, y string) int {
	m, errX := strconv.ParseInt(x, 10, 64)
	n, errY := strconv.ParseInt(y, 10, 64)
	if errX == nil && errY == nil {
		return cmp.Compare(m, n)
	}
	return cmp.Compare(x, y)
}

func literal(t *term.Term) string {
	if n, ok := t.IntValue(); ok {
		return n.String()
	}
	if s, ok := t.StringValue(); ok {
		return strconv.Quote(s)
	}
	return strconv.FormatBool(t.Index == 1)
}
