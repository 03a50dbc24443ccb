package symexec

import (
	"fmt"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/rely"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// A run is one symbolic execution of a root.
type run struct {
	*program
	root   *root
	plan   *plan
	b      *term.Builder
	m      *memory.Model
	logic  *logic.Logic
	engine *chunks.Engine
	ledger *proof.Ledger

	entry       *scope
	guarantee   *rely.Guarantee
	channels    map[memory.Region]*channel
	handlers    map[*context]bool            // that have been started
	escaped     map[memory.Region]*term.Term // the paths on which the root's callers got hold of code with operations
	written     []watchedWrite
	racingCalls []*root
	iteration   int       // when the innermost cut loop was entered, on the clock of symbols
	current     *frame    // the innermost
	env         logic.Env // with what requires binds
	loopEnvs    map[*spec.Site]logic.Env
	afterEntry  proof.Point
	constants   map[*ssa.Global]*term.Term
	opaque      map[string]*memory.Shape
	inlined     map[*ssa.Function]bool
	assumptions []finding.Assumption
	ignoredIO   []finding.HiddenIO
	believed    []belief
	embedders   map[*term.Term]logic.Value // for the embedded part of a connection, the value that users know
	guesses     guesswork

	// outsideFootprint has the conditions under which the current instruction wrote what acc does not list.
	outsideFootprint []*term.Term

	log       *growth.Log // why the plan has grown
	wasted    bool        // a loop was unrolled in vain, so the run is stale too
	misled    bool        // code ran with its locks in the wrong condition, so what the run found is too coarse to keep
	work      int         // on memory
	steps     int
	silent    int // while positive, code runs only for its value: it does not panic, and its I/O is no part of the run
	angelic   bool
	deletions int // counts the removals from maps
	deferred  int // numbers the deferred calls
}

// The budgets of one execution, in instructions.
const (
	inlineSteps = 20_000 // past it, helpers that need no token are taken by their summaries
	maxSteps    = 1_000_000
)

func (p *program) newRun(r *root, plan *plan) *run {
	b := term.NewBuilder()
	plan.log = new(growth.Log)
	m := memory.NewModel(b, plan.regions, p.Sizes)
	l := logic.New(m, p.World, p.Pkg)
	x := &run{
		program: p, root: r, plan: plan, log: plan.log, b: b, m: m, logic: l, engine: chunks.NewEngine(l), ledger: proof.NewLedger(m),
		loopEnvs: map[*spec.Site]logic.Env{}, constants: map[*ssa.Global]*term.Term{},
		opaque: map[string]*memory.Shape{}, inlined: map[*ssa.Function]bool{},
	}
	x.embedders = map[*term.Term]logic.Value{}
	x.handlers, x.escaped = map[*context]bool{}, map[memory.Region]*term.Term{}
	x.channels, m.Watch = map[memory.Region]*channel{}, x.watch
	x.guarantee = rely.New(l, plan.kept, func(claim *term.Term) bool { return x.checker().Holds(proof.Point{Path: b.True}, claim) })
	m.Spend = func(steps int) {
		x.work += steps
		if x.work > maxSteps || plan.unroll > 0 && x.work > inlineSteps {
			x.giveUp("its use of memory is too involved")
		}
	}
	return x
}

// isStale reports whether the plan has grown, so that the run has assumed too much and will be thrown away.
func (x *run) isStale() bool { return x.log.Grew() }

// maxSketches is the last run that may be a sketch. What a sketch passes over could extend the plan too, and then costs a run.
const maxSketches = 8

// isSketch reports whether the run may pass over facts and obligations. It is stale, so it is only there to extend the plan.
func (x *run) isSketch() bool { return x.isStale() && x.plan.runs <= maxSketches }

func (x *run) spend(steps int) {
	x.steps += steps
	if x.steps > maxSteps || x.b.Size() > 2*maxSteps {
		x.giveUp("it is too large, with the helpers that it calls")
	}
}

func (x *run) giveUp(reason string) {
	panic(stop{
		Code: finding.Undecided, Span: x.root.span, Func: x.root.name,
		Message: fmt.Sprintf("%s is undecided: %s", x.nameIn(x.root.name), reason),
		Notes:   []finding.Note{{Text: "give its larger helpers contracts, so that each is checked once"}},
	})
}

// A frame is one call in progress.
type frame struct {
	fn      *ssa.Function
	flow    *flow.Func
	caller  *frame
	call    *call // nil for a root
	context *context
	depth   int

	registers      map[ssa.Value]*term.Term
	callerSlots    []*term.Term
	instr          ssa.Instruction // the one that is being executed
	late           ssa.Instruction // the call after which instr is repeated, if it is
	pending        map[*ssa.BasicBlock][]*state
	loops          []*activeLoop
	ranges         map[*ssa.Range]mapRange
	returns        []*state
	panics         []*state // before the deferred calls have run
	unwound        []*state // panics that began in a deferred call
	entryPath      *path
	inherited      unwinding // of the caller
	deferredInLoop bool
	recovers       bool
	exits          []source.Span // of the returns
	entry          *scope        // for old(), if the function has directives
}

// source returns the innermost frame, from fr outwards, that runs the user's code.
func (x *run) source(fr *frame) *frame {
	for fr != nil && (fr.fn == nil || fr.fn.Prog != x.ssa.Prog || isWrapper(fr.fn) || fr.instr == nil) {
		fr = fr.caller
	}
	return fr
}

// here returns the place in the user's code that is being executed.
func (x *run) here(fr *frame) source.Span {
	fr = x.source(fr)
	if fr != nil {
		if pos := posOf(fr.instr); pos != token.NoPos {
			return x.spanAt(pos)
		}
	}
	return x.root.span
}

// finding starts a finding at the current place, with the calls that lead there.
func (x *run) finding(fr *frame, code finding.Code, message string, notes ...finding.Note) finding.Finding {
	f := finding.Finding{Code: code, Span: x.here(fr), Message: message, Func: x.root.name, Notes: notes}
	if x.isStale() { // it will never be shown
		return f
	}
	for at := x.source(fr); at != nil && x.source(at.caller) != nil && len(f.Notes) < len(notes)+4; at = x.source(at.caller) {
		if at.fn.Synthetic == "" || declared(at.fn) != nil {
			f.Notes = append(f.Notes, finding.Note{Span: x.here(at.caller), Text: x.nameIn(at.fn.String()) + " is called"})
		}
	}
	f.Notes = slices.Compact(f.Notes)
	if x.root.reason.Text != "" {
		f.Notes = append(f.Notes, x.root.reason)
	}
	return f
}

// forbid reports a finding unless the current point cannot be reached.
func (x *run) forbid(fr *frame, st *state, code finding.Code, message string, notes ...finding.Note) {
	if x.silent == 0 {
		x.ledger.Forbid(st.path.cond, x.finding(fr, code, message, notes...))
	}
}

// unsupported is a finding even where code runs only for its value, since that value would be a guess.
func (x *run) unsupported(fr *frame, st *state, what, remedy string) {
	x.ledger.Forbid(st.path.cond, x.finding(fr, finding.Unsupported, what+" is not modelled", finding.Note{Text: remedy}))
}

// rest notes an assumption that the proof rests on.
func (x *run) rest(fr *frame, text string) {
	x.assumptions = append(x.assumptions, finding.Assumption{Func: x.root.name, Span: x.here(fr), Text: text})
}
