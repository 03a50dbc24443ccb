package symexec

import (
	"fmt"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/rely"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// A plan is what executions of one function assume before they can know it: what each loop changes, above all.
// An execution that finds more extends the plan, and is done again. Only one that finds nothing new counts.
//
// All that is assumed stands in the containers of package growth, here and in the plans of loops, goroutines and
// channels, so that no change can go unrecorded.
type plan struct {
	tactic   tactic
	unroll   int // when positive, loops are not cut, and paths end after this many iterations
	regions  *memory.Regions
	contexts map[context]*context
	names    map[any]string
	kept     rely.Kept

	loops    map[*context]*loopPlan         // an entry starts empty, which is what its absence means too
	channels map[memory.Region]*channelPlan // likewise

	globals     growth.List[*ssa.Global] // the constant variables that are read
	threads     growth.Map[*context, *thread]
	published   growth.Map[string, bool] // areas that one goroutine writes while another reads
	spoilt      growth.Map[string, bool] // WaitGroups whose count is not followed
	groups      growth.Map[string, memory.Area]
	leaked      growth.Map[*spec.Lock, []memory.Cell] // protected memory that code which is not followed may get hold of
	contests    growth.Map[string, *contest]
	early       growth.Map[*context, lock] // the calls of Lock before which their lock is shared
	takenBy     growth.Map[*spec.Clause, []*contest]
	sharesLocks growth.Flag // a callee that is proved by itself uses a shared lock

	current *run        // while it executes
	log     *growth.Log // of the latest execution
	runs    int         // so far, with this one

	// These only suggest other tactics.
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
		regions: memory.NewRegions(), contexts: map[context]*context{}, names: map[any]string{}, kept: rely.Kept{},
		loops: map[*context]*loopPlan{}, channels: map[memory.Region]*channelPlan{},
	}
}

// reasons says why the latest execution has extended the plan. If it says nothing, that execution counts.
func (p *plan) reasons() []string { return p.log.Reasons() }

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
