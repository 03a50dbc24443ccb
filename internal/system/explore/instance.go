package explore

import (
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/system/machine"
)

// Limits that no option changes.
const (
	maxRange    = 1_000_000  // values of one name
	maxWork     = 50_000_000 // values and calls that are tried in one state
	maxDepth    = 10_000     // of recursion
	maxCompiled = 2_000_000  // parts of expressions
)

// A Refusal says why an instance cannot be explored to its end.
type Refusal struct {
	Span           source.Span // may be invalid
	Reason, Remedy string
	Full           bool // it is past the limit on states or memory
}

const boundEvents = `bound the events that make the state grow, as in "limit Event(x) if n < 3"`

func refuse(at source.Span, remedy, format string, args ...any) {
	panic(&Refusal{Span: at, Reason: fmt.Sprintf(format, args...), Remedy: remedy})
}

// attempt returns the refusal that ends a task, or nil.
func attempt(task func()) (refusal *Refusal) {
	defer func() {
		if failure := recover(); failure != nil {
			var ours bool
			refusal, ours = failure.(*Refusal)
			if !ours {
				panic(failure)
			}
		}
	}()
	task()
	return nil
}

// An instance is a machine with values for its parameters, and the one state that compiled code reads. A step writes to
// that state in place and logs the old values in trail, so that undo can take it back.
type instance struct {
	*store
	machine     *machine.Machine
	exploration *spec.Exploration
	params      *scope
	variables   map[string]*variable
	slots       []slot
	groups      []int   // how many slots each member has, in order
	state       []value // the slots, and room for a tree's numbers
	trail       []change
	work        int
	simulating  bool // see Simulator

	functions            map[functionKey]*function
	encodings, decodings map[coded]value

	// What the compiler has seen.
	frame     []*value
	outermost int // the least depth of a cell that was read; 0 is the state
	reads     slotSet
	compiled  int
}

// A coded is a value or its encoding, under a func that decodes.
type coded struct {
	by spec.Name
	v  value
}

type variable struct {
	*machine.Var
	members []value // of a family
	slots   []int
}

// A slot is a variable, or one member's.
type slot struct {
	*variable
	member value
}

// A slotSet has a bit for each slot. Slots may share one.
type slotSet uint64

func slotBit(slot int) slotSet { return 1 << (slot % 64) }

// A change is what a slot held before a step.
type change struct {
	slot int
	old  value
}

func newInstance(m *machine.Machine, e *spec.Exploration, grow func(bytes int)) *instance {
	return &instance{
		store: newStore(grow), machine: m, exploration: e, variables: map[string]*variable{},
		functions: map[functionKey]*function{}, encodings: map[coded]value{}, decodings: map[coded]value{},
	}
}

func (x *instance) spend(steps int) {
	x.work += steps
	if x.work > maxWork {
		refuse(source.Span{}, "give the names of events and quantifiers fewer values", "one state needs more than the limit of %d steps", maxWork)
	}
}

func (x *instance) configure() {
	for i, arg := range x.exploration.Args {
		x.params = x.params.withConstant(x.machine.System.Params[i].Name, x.compile(x.machine.Renaming().Expr(arg), nil)())
	}
}

// layOut gives each variable its slots, with those of one member side by side, and their initial values.
func (x *instance) layOut() {
	vars := x.machine.Vars
	for len(vars) > 0 {
		n := 1
		for n < len(vars) && vars[n].Family == vars[0].Family && vars[n].Local == vars[0].Local && vars[n].Abstract == vars[0].Abstract {
			n++
		}
		members := x.members(vars[0].Family)
		for _, v := range vars[:n] {
			x.variables[v.Name] = &variable{Var: v, members: members}
		}
		for _, member := range members {
			for _, v := range vars[:n] {
				variable := x.variables[v.Name]
				variable.slots, x.slots = append(variable.slots, len(x.slots)), append(x.slots, slot{variable, member})
			}
			x.groups = append(x.groups, n)
		}
		vars = vars[n:]
	}
	x.state = make([]value, 2*len(x.slots))
	for i, s := range x.slots {
		x.state[i] = x.compile(s.Init, x.within(s.Family, s.member))()
	}
}

// members lists the indices of a family. What is no family has one member.
func (x *instance) members(family *machine.Family) []value {
	if family == nil {
		return []value{0}
	}
	return x.list(x.compile(family.Over, x.params)())
}

func (x *instance) within(family *machine.Family, member value) *scope {
	if family == nil {
		return x.params
	}
	return x.params.withConstant(family.Index.Name, member)
}

// undo takes the last step back.
func (x *instance) undo() {
	for _, c := range slices.Backward(x.trail) {
		x.state[c.slot] = c.old
	}
	x.trail = x.trail[:0]
}
