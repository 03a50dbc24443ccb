package explore

import (
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// show writes a value as in an annotation. An encoding is shown as what it stands for, in angle brackets.
func (x *instance) show(v value, t *spec.Type) string {
	fields := func(vars []spec.Var, first int) (texts []string) {
		for i, field := range vars {
			texts = append(texts, x.show(x.at(v, first+i), field.Type))
		}
		return texts
	}
	var texts []string
	switch t.Kind {
	case spec.Bool:
		return strconv.FormatBool(v != 0)
	case spec.Int:
		return x.big(v).String()
	case spec.String, spec.Go, spec.Place:
		if meaning, encoded := strings.CutPrefix(x.text(v), encodedMark); encoded {
			return "<" + meaning + ">"
		}
		return strconv.Quote(x.text(v))
	case spec.Sum, spec.Option:
		variant := x.variants(t)[x.at(v, 0)]
		if len(variant.Fields) == 0 {
			return variant.Name
		}
		return variant.Name + "(" + strings.Join(fields(variant.Fields, 1), ", ") + ")"
	case spec.Struct:
		texts = fields(t.Fields, 0)
	case spec.Dict:
		for entry := range slices.Chunk(x.list(v), 2) {
			texts = append(texts, x.show(entry[0], t.Key)+": "+x.show(entry[1], t.Elem))
		}
	default:
		for _, element := range x.list(v) {
			texts = append(texts, x.show(element, t.Elem))
		}
	}
	return "{" + strings.Join(texts, ", ") + "}"
}

// describe returns "name = value" for the slots that pick accepts.
func (x *instance) describe(pick func(slot int) bool) (lines []string) {
	for i, s := range x.slots {
		if name := s.Name; pick(i) {
			if part, field, _ := strings.Cut(name, "."); s.Family != nil {
				name = part + "[" + x.show(s.member, s.Family.Index.Type) + "]." + field
			}
			lines = append(lines, name+" = "+x.show(x.state[i], s.Type))
		}
	}
	return lines
}
