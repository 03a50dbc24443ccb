package symexec

import (
	"go/token"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// traced returns an operation as traces hold it.
func (op *operation) traced() *proof.Operation {
	return &proof.Operation{Name: op.name, Outputs: op.outputs, Holders: op.holders}
}

// recordOperation adds an operation that has just been completed to the trace.
func (x *run) recordOperation(st *state, op *operation, inputs []*term.Term, happened *term.Term) {
	x.takeBack(st, op, inputs, happened)
	traced := op.traced()
	traced.Inputs, traced.Reported, traced.Taken = inputs, op.claimed, happened
	if op.claimed == nil {
		traced.Reported = happened
	}
	x.ledger.Record(proof.Event{When: st.path.cond, Span: op.span, Operation: traced})
	if len(op.outputs)+len(inputs) > 0 {
		x.guesses.outputs = op.outputs
	}
}

// noteInstruction notes where a run depends on other goroutines.
func (x *run) noteInstruction(st *state, instr ssa.Instruction) {
	if x.plan.unroll == 0 {
		return
	}
	switch instr := instr.(type) {
	case *ssa.Go, *ssa.Select, *ssa.Send:
		x.doubt(st)
	case *ssa.UnOp:
		if instr.Op == token.ARROW {
			x.doubt(st)
		}
	case ssa.CallInstruction:
		if fn := instr.Common().StaticCallee(); fn != nil && effects.IDOf(fn).Package() == "sync" || builtinName(instr.Common()) == "close" {
			x.doubt(st)
		}
	}
}

func (x *run) doubt(st *state) { x.ledger.Doubt(st.path.cond) }

// noteOpaqueCall notes a call that is not followed. An operation and a function of the standard library are taken
// to return, but any other may run for ever, or perform operations that the trace lacks.
func (x *run) noteOpaqueCall(_ *frame, st *state, function string) {
	if x.plan.unroll == 0 {
		return
	}
	contract, path := x.contracts[function], effects.ID(function).Package()
	first, _, _ := strings.Cut(path, "/")
	isStandard := !strings.Contains(first, ".") && path != x.Pkg.Path() && path != "sync"
	if contract != nil && contract.Performs == nil || contract == nil && !isStandard {
		x.doubt(st)
	}
}

// argumentElements is how many elements of a slice that is an argument a witness gives.
const argumentElements = 6

// entryArguments returns the scalars of the root's parameters, as they were at its entry.
func (x *run) entryArguments() []proof.Named {
	b, p := x.b, x.newProber(x.entry.st)
	for i, param := range x.root.fn.Params {
		if x.root.method == nil || i > 0 {
			clear(p.seen)
			p.value(param.Name(), []*term.Term{x.entry.params[i].Term}, param.Type(), probeDepth)
		}
	}
	var named []proof.Named
	add := func(name string, value, when *term.Term) {
		scalar := value.Sort == b.IntSort || value.Sort == b.BoolSort || value.Sort == b.StringSort
		if scalar && !strings.Contains(name, proof.Hidden) {
			named = append(named, proof.Named{Name: name, Value: value, When: when})
		}
	}
	for _, probe := range p.probes {
		add(probe.Name, probe.At[0], nil)
	}
	for _, c := range p.collections {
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

func (x *run) componentArguments() []*term.Term {
	var args []*term.Term
	for _, inst := range x.entry.instances {
		args = slices.Concat(args, inst.Args)
	}
	return args
}

func (x *run) witness(example proof.Example) *finding.Witness {
	step := func(s proof.Step) finding.Step {
		op := x.World.Op(s.Name)
		return finding.Step{
			Op: string(s.Name), Span: s.Span, Outputs: proof.Literals(s.OutputText), Inputs: proof.Literals(s.InputText),
			Ghost: op != nil && op.Ghost, Failed: s.Reported == x.b.False, Happened: s.Taken == x.b.True,
		}
	}
	w := &finding.Witness{Args: example.Args}
	for _, s := range example.Steps {
		w.Steps = append(w.Steps, step(s))
	}
	if example.Last != nil {
		last := step(*example.Last)
		w.Last = &last
	}
	return w
}
