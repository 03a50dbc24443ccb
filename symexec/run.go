package symexec

import (
	"fmt"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/chunks"
	"github.com/iglooverify/iglooverify/internal/finding"
	"github.com/iglooverify/iglooverify/internal/flow"
	"github.com/iglooverify/iglooverify/internal/logic"
	"github.com/iglooverify/iglooverify/internal/memory"
	"github.com/iglooverify/iglooverify/internal/proof"
	"github.com/iglooverify/iglooverify/internal/rely"
	"github.com/iglooverify/iglooverify/internal/source"
	"github.com/iglooverify/iglooverify/internal/spec"
	"github.com/iglooverify/iglooverify/internal/term"
)

// A plan is what executions of one function assume before they can know it: what each loop changes, above all.
// An execution that finds more extends the plan, and is done again. Only one that finds nothing new counts.
type plan struct {
	tactic    tactic
	regions   *memory.Regions
	contexts  map[context]*context
	loops     map[*context]*loopPlan
	globals   []*ssa.Global // the constant variables that are read
	threads   map[*context]*thread
	published map[string]bool // areas that one goroutine writes while another reads
	spoilt    map[string]bool // WaitGroups whose count is not followed
	groups    map[string]memory.Area
	leaked    map[*spec.Lock][]memory.Cell // protected memory that code which is not followed may get hold of
	channels  map[memory.Region]*channelPlan
	contests  map[string]*contest
	early     map[*context]lock // the calls of Lock before which their lock is shared
	takenBy   map[*spec.Clause][]*contest
	names     map[any]string
	kept      rely.Kept
	unroll    int // when positive, loops are not cut, and paths end after this many iterations

	current     *run // while it executes
	runs        int  // so far, with this one
	sharesLocks bool // a callee that is proved by itself uses a shared lock
	couldRepeat bool // a loop was cut only because the tactic does not repeat
	couldInline bool // a helper that may answer the request was taken by its contract
	couldRotate bool // a cut loop surely passes its first test
}

// A context names one dynamic occurrence of something: a call, an iteration or an allocation.
type context struct {
	parent *context
	at     any
	index  int
}

func newPlan() *plan {
	return &plan{
		regions: memory.NewRegions(), contexts: map[context]*context{}, loops: map[*context]*loopPlan{},
		threads: map[*context]*thread{}, published: map[string]bool{}, spoilt: map[string]bool{},
		groups: map[string]memory.Area{}, leaked: map[*spec.Lock][]memory.Cell{},
		channels: map[memory.Region]*channelPlan{}, contests: map[string]*contest{}, takenBy: map[*spec.Clause][]*contest{}, names: map[any]string{},
		kept: rely.Kept{}, early: map[*context]lock{},
	}
}

// outline returns a plan that has only how p's loops are executed, and nothing of what they and the goroutines do.
func (p *plan) outline() *plan {
	fresh := newPlan()
	fresh.tactic, fresh.contexts, fresh.globals, fresh.unroll = p.tactic, p.contexts, p.globals, p.unroll
	fresh.kept, fresh.early, fresh.runs = p.kept, p.early, p.runs
	for key, loop := range p.loops {
		kept := fresh.newLoop()
		kept.cut, kept.shares, kept.relocks = loop.cut, loop.shares, loop.relocks
		fresh.loops[key] = kept
	}
	return fresh
}

func (p *plan) within(parent *context, at any, index int) *context {
	key := context{parent, at, index}
	if p.contexts[key] == nil {
		p.contexts[key] = &key
	}
	return p.contexts[key]
}

// nameOf returns a name that is a key's alone.
func (p *plan) nameOf(key any) string {
	if p.names[key] == "" {
		p.names[key] = fmt.Sprint("#", len(p.names))
	}
	return p.names[key]
}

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

	stale     bool // the plan grew
	wasted    bool // a loop was unrolled in vain, so the run is stale too
	misled    bool // code ran with its locks in the wrong condition, so what the run found is too coarse to keep
	work      int  // on memory
	steps     int
	silent    int // while positive, code runs only for its value: it neither panics nor has findings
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
	m := memory.NewModel(b, plan.regions, p.Sizes)
	l := logic.New(m, p.World, p.Pkg)
	x := &run{
		program: p, root: r, plan: plan, b: b, m: m, logic: l, engine: chunks.NewEngine(l), ledger: proof.NewLedger(m),
		loopEnvs: map[*spec.Site]logic.Env{}, constants: map[*ssa.Global]*term.Term{},
		opaque: map[string]*memory.Shape{}, inlined: map[*ssa.Function]bool{},
	}
	x.embedders = map[*term.Term]logic.Value{}
	x.handlers, x.escaped = map[*context]bool{}, map[memory.Region]*term.Term{}
	x.channels, m.Watch = map[memory.Region]*channel{}, x.watch
	x.guarantee = rely.New(l, plan.kept, func(claim *term.Term) bool { return x.checker().Holds(proof.Point{Path: b.True}, claim) })
	m.Spend = func(steps int) {
		if x.work += steps; x.work > maxSteps || plan.unroll > 0 && x.work > inlineSteps {
			x.giveUp("its use of memory is too involved")
		}
	}
	return x
}

// maxSketches is the last run that may be a sketch. What a sketch passes over could extend the plan too, and then costs a run.
const maxSketches = 8

// isSketch reports whether the run may pass over facts and obligations. It is stale, so it is only there to extend the plan.
func (x *run) isSketch() bool { return x.stale && x.plan.runs <= maxSketches }

func (x *run) spend(steps int) {
	if x.steps += steps; x.steps > maxSteps || x.b.Size() > 2*maxSteps {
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
	if fr = x.source(fr); fr != nil {
		if pos := posOf(fr.instr); pos != token.NoPos {
			return x.spanAt(pos)
		}
	}
	return x.root.span
}

// finding starts a finding at the current place, with the calls that lead there.
func (x *run) finding(fr *frame, code finding.Code, message string, notes ...finding.Note) finding.Finding {
	f := finding.Finding{Code: code, Span: x.here(fr), Message: message, Func: x.root.name, Notes: notes}
	if x.stale { // it will never be shown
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

func (x *run) unsupported(fr *frame, st *state, what, remedy string) {
	x.forbid(fr, st, finding.Unsupported, what+" is not modelled", finding.Note{Text: remedy})
}

// rest notes an assumption that the proof rests on.
func (x *run) rest(fr *frame, text string) {
	x.assumptions = append(x.assumptions, finding.Assumption{Func: x.root.name, Span: x.here(fr), Text: text})
}
