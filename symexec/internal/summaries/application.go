package summaries

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// An Application is one call of code that is not executed. Its summary, and those of all that it calls back,
// say what is forgotten, what escapes and what the results may point to.
type Application struct {
	*Summaries
	fr       *exec.Frame
	st       *exec.State
	c        *exec.Call
	made     memory.Region // the objects that the code allocates
	spared   []memory.Cell // written only where an acc says so
	hidden   []memory.Cell // fields that it uses only under their lock
	before   *memory.Heap
	seen     map[string]bool
	applied  map[string][]argument
	returned map[effects.ID]memory.Set

	direct, wrapped, inError memory.Set // what the results point to, what new objects do, and what errors do
	failures                 memory.Set // what the errors of callbacks point to
	planted                  memory.Set // what callbacks store in what they are handed
	mayPanic, mayGoexit      bool
	receivers                []receiverPath // of the methods that it may call back
	makesVariables           bool           // a generic callee may call methods on variables of its own, which lie in made
	callbackPanics           bool           // known code outside the standard library may panic beneath the call
	noReturn, recovers       bool
	comparesErrors           bool // whether it panics depends on its second argument
	callbacks                int
	serves                   bool // the code is that of net/http, which calls its handlers and does not look into them
	rearranged               bool // one argument was stored in another
	restsOnSealing           bool
	isReadyMade              bool
	precedesStep             bool       // it applies only what the code in the arguments of a client may do before the step
	lendsBytes               bool       // its result is bytes that came with a message, and that count as the root's arguments
	responses                memory.Set // what the response to a request may be
	quiet                    *quietCall // set if the callee is declared quiet

	handedBack    []argument   // what the program's callbacks may return, with the types that their results lose
	typeArguments memory.Set   // stand for their values, inside the code that a generic function makes
	asserted      []types.Type // the interfaces with contracts that it may assert a value to be
	preconditions []callback   // the functions with one that it may call back
}

// An argument is the operands that may stand for one parameter.
type argument struct {
	operands []memory.Operand
	exact    bool   // it is the parameter itself, and not something that the parameter may be part of
	text     string // for messages
}

// A mode says how a summary is applied.
type mode struct {
	vouched    bool          // the function's own I/O and operations are checked or trusted elsewhere
	later      bool          // it may run at any later time
	onlyOwn    bool          // of what it calls back, only the program's own code counts
	onlyBenign bool          // of its type arguments' methods only the benign ones count, as its contract accounts for the others
	underQuiet bool          // it is a library's code, which quiet code has found in its own memory
	observed   *spec.Observe // that of a vouched function, which leaves all other I/O to its callers
	nested     bool          // it is a callback, so its results go to the code that called it
}

// crowded is the number of regions in reach past which new objects share one.
const crowded = 12

// NewApplication starts one for a call. The spared cells are written only where an acc says so.
func (x *Summaries) NewApplication(fr *exec.Frame, st *exec.State, c *exec.Call, spared []memory.Cell) *Application {
	a := &Application{Summaries: x, fr: fr, st: st, c: c, spared: spared, seen: map[string]bool{}, applied: map[string][]argument{}}
	a.returned = map[effects.ID]memory.Set{}
	var points memory.Set
	for _, arg := range c.Args {
		points = points.Union(x.M.Points(arg))
	}
	x.threads.Channels.Drain(st, points)
	if c.Callee != nil {
		x.threads.Channels.Drain(st, x.M.Points(c.Callee))
	}
	a.made = x.Plan.Regions.Group(x.Plan.Within(c.Context, "made", 0))
	// Each call would leave one more region in memory that many calls have written, and make the next one dearer.
	if reach := st.Heap.Reach(points); reach.Has(memory.Args) && len(st.Heap.Groups(reach)) > crowded && !c.Described {
		a.made = x.Plan.Regions.Group("made for the arguments")
	}
	st.Heap.AllocateUnknown(a.made, memory.SetOf(a.made, memory.HarmlessCode))
	a.before = st.Heap.Clone()
	return a
}

func (a *Application) arguments(captured []*term.Term, fn *ssa.Function) []argument {
	var args []argument
	for i, value := range a.c.Args {
		args = append(args, argument{[]memory.Operand{a.M.OperandOf(value, a.c.Types[i])}, true, a.ArgumentText(a.fr, a.c, i)})
	}
	for i, value := range captured {
		args = append(args, argument{[]memory.Operand{a.M.OperandOf(value, fn.FreeVars[i].Type())}, true, fn.FreeVars[i].Name()})
	}
	return args
}

// together returns one argument that stands for any of several.
func together(args []argument, text string) argument {
	all := argument{text: text}
	for _, arg := range args {
		all.operands = append(all.operands, arg.operands...)
	}
	return all
}

// settle repeats an application until its arguments reach nothing new, since one effect can widen another.
func (a *Application) settle(args []argument, apply func()) {
	reach := func() int {
		var points memory.Set
		if a.makesVariables {
			points = memory.SetOf(a.made)
		}
		for _, arg := range args {
			for _, operand := range arg.operands {
				points = points.Union(operand.Points)
			}
		}
		return len(a.st.Heap.Reach(points).With(a.made, memory.HarmlessCode, memory.Nil))
	}
	for first := true; ; first = false {
		before, wasAlone := reach(), a.quiet.isAlone()
		clear(a.seen)
		clear(a.applied)
		a.callbacks = 0
		apply()
		if a.callbacks > maxCallbacks {
			a.overflow(args)
			return
		}
		if reach() == before && !(first && a.rearranged) && wasAlone == a.quiet.isAlone() {
			return
		}
	}
}

func (a *Application) view() memory.View {
	if a.serves {
		return memory.View{Behind: a.Behind, Opaque: a.Handles}
	}
	return memory.View{Behind: a.Behind, Hidden: a.hidden}
}

func (a *Application) explore(view memory.View, arg argument) memory.Extent {
	if a.quiet.isAlone() {
		view.Typed = view.Typed || !a.quiet.getsAnything
		return a.before.Explore(view, arg.operands...)
	}
	return a.st.Heap.Explore(view, arg.operands...)
}

// regionsOf returns all the memory and code that an argument reaches.
func (a *Application) regionsOf(arg argument) memory.Set {
	var points memory.Set
	for _, operand := range arg.operands {
		points = points.Union(operand.Points.Where(func(r memory.Region) bool { return r == memory.Boxed }))
	}
	return points.Union(a.explore(memory.View{Closures: true}, arg).Regions())
}

// maxCallbacks bounds the summaries that one call applies. Past it, the call may do anything with its arguments.
const maxCallbacks = 48

// overflow accounts for the callbacks that were not applied.
func (a *Application) overflow(args []argument) {
	for _, arg := range args {
		for _, target := range a.explore(memory.View{Closures: true, Nested: true}, arg).Targets {
			if f, escapes := a.escapingOperation(a.fr, target); escapes {
				a.Ledger.Forbid(a.st.Path.Cond, f)
			}
		}
		extent := a.explore(memory.View{Closures: true, Behind: a.Behind}, arg)
		areas := extent.Areas
		a.threads.Channels.Distrust(extent.Channels)
		a.st.Heap.Sparing(a.anyCode(arg).sparer(), func() {
			a.st.Heap.Forget(areas, memory.Everything, memory.Anywhere)
			a.st.Heap.Expose(areas)
		})
	}
	a.direct, a.mayPanic, a.mayGoexit = a.direct.Union(memory.Anywhere), true, true
	message := a.CalleeText(a.fr, a.c) + " may call back more code than is followed"
	if a.c.Ignore != nil {
		a.Hide(a.c.Ignore, "unknown code: a function value")
	} else if !a.LetsThrough(spec.OtherIO, "the callbacks of "+a.CalleeText(a.fr, a.c)) {
		a.Forbid(a.fr, a.st, finding.UnlistedIO, message+", so it may do I/O that the specification does not mention", a.remedies("", nil)...)
	} else if slices.ContainsFunc(args, a.holdsHandle) {
		a.Forbid(a.fr, a.st, finding.HiddenOp, message+", and may hold the handle of an operation", finding.Note{Text: "give it a contract, with extern"})
	}
}

// accumulate adds args to those that a function has been applied to, and reports whether any is new.
// Applying it to all at once covers each call, and keeps callbacks that call back from multiplying.
func (a *Application) accumulate(key string, args []argument) ([]argument, bool) {
	earlier, applied := a.applied[key]
	if !applied {
		earlier = make([]argument, len(args))
	}
	all, isNew := make([]argument, len(args)), !applied
	for i, arg := range args {
		all[i] = argument{text: arg.text, operands: earlier[i].operands, exact: arg.exact && (!applied || earlier[i].exact)}
		for _, operand := range arg.operands {
			var added bool
			all[i].operands, added = memory.Include(all[i].operands, operand)
			isNew = isNew || added
		}
	}
	a.applied[key] = all
	return all, isNew
}
