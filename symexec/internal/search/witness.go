package search

import (
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// argumentElements is how many elements of a slice that is an argument a witness gives.
const argumentElements = 6

// entryArguments returns the scalars of the root's parameters, as they were at its entry.
func (x *execution) entryArguments() []proof.Named {
	b := x.B
	probes, collections := x.ProbeArguments()
	var named []proof.Named
	add := func(name string, value, when *term.Term) {
		scalar := value.Sort == b.IntSort || value.Sort == b.BoolSort || value.Sort == b.StringSort
		if scalar && !strings.Contains(name, proof.Hidden) {
			named = append(named, proof.Named{Name: name, Value: value, When: when})
		}
	}
	for _, probe := range probes {
		add(probe.Name, probe.At[0], nil)
	}
	for _, c := range collections {
		for i := 0; i < argumentElements && c.Len.At != nil; i++ {
			index := b.Int(int64(i))
			for _, part := range c.Parts {
				add(strings.ReplaceAll(part.Name, proof.KeyMark, strconv.Itoa(i)),
					b.Subst(part.At[0], map[*term.Term]*term.Term{c.Key: index}), b.Less(index, c.Len.At[0]))
			}
		}
	}
	return named
}

func (x *execution) componentArguments() []*term.Term {
	var args []*term.Term
	for _, inst := range x.Entry.Instances {
		args = slices.Concat(args, inst.Args)
	}
	return args
}

func (x *execution) witness(example proof.Example) *finding.Witness {
	step := func(s proof.Step) finding.Step {
		op := x.World.Op(s.Name)
		return finding.Step{
			Op: string(s.Name), Span: s.Span, Outputs: proof.Literals(s.OutputText), Inputs: proof.Literals(s.InputText),
			Ghost: op != nil && op.Ghost, Failed: s.Reported == x.B.False, Happened: s.Taken == x.B.True,
		}
	}
	w := &finding.Witness{Args: example.Args, Picks: example.Picks, Conditional: example.Conditional}
	for _, s := range example.Steps {
		w.Steps = append(w.Steps, step(s))
	}
	if example.Last != nil {
		last := step(*example.Last)
		w.Last = &last
	}
	return w
}
