package threads

import (
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

// A Plan is what the executions of one root assume of its goroutines, locks and channels. See exec.Plan.
type Plan struct {
	threads   growth.Map[*exec.Context, *Thread]
	channels  map[memory.Region]*channelPlan  // an entry starts empty, which is what its absence means too
	replies   map[memory.Region]*transfer     // where the channels of each stand-in region came in
	published growth.Map[string, bool]        // areas that one goroutine writes while another reads
	contested growth.Map[memory.Region, bool] // arrays of which two goroutines may use one element
	unowned   growth.Map[table, bool]         // tables in which a goroutine may change an entry that it does not own

	groups          growth.Map[string, memory.Area] // the WaitGroups, by name
	uncountedGroups growth.Map[string, bool]        // those whose count is not followed
	onceFlags       growth.Map[string, *onceFlag]
	performed       growth.List[spec.Name]                // by anybody, at any time
	written         activity                              // by anybody, once there are goroutines
	takenBy         growth.Map[*spec.Clause, []*onceFlag] // for each clause, the flags that were won wherever it is taken

	leaked      growth.Map[*spec.Lock, []memory.Cell] // protected memory that code which is not followed may get hold of
	early       growth.Map[*exec.Context, Lock]       // the calls of Lock before which their lock is shared
	sharesLocks growth.Flag                           // a callee that is proved by itself uses a shared lock

	log *growth.Log // of the run in progress, or nil
}

// NewPlan returns a plan that assumes nothing.
func NewPlan() *Plan {
	return &Plan{channels: map[memory.Region]*channelPlan{}, replies: map[memory.Region]*transfer{}}
}

// Outline returns a plan that has only where locks are first shared.
func (p *Plan) Outline() *Plan {
	fresh := NewPlan()
	fresh.early = p.early
	return fresh
}

// Describe returns a line for each go statement, for the dump of the plan.
func (p *Plan) Describe() []string {
	lines := make([]string, p.threads.Len())
	for _, t := range p.threads.All() {
		var ops []string
		for clause := range t.does.steps {
			ops = append(ops, clause.Op.Short())
		}
		slices.Sort(ops)
		lines[t.id-1] = fmt.Sprintf("the goroutine at %s performs [%s], and writes %d areas of memory", t.span, strings.Join(slices.Compact(ops), ", "), len(t.does.writes))
	}
	return lines
}

func (p *Plan) childrenOf(parent *Thread) []*Thread {
	return slices.DeleteFunc(p.below(parent), func(t *Thread) bool { return t.parent != parent })
}

// below returns the threads that one starts, at any depth.
func (p *Plan) below(above *Thread) []*Thread {
	var found []*Thread
	for _, t := range p.threads.All() {
		for at := t.parent; at != nil; at = at.parent {
			if at == above {
				found = append(found, t)
			}
		}
	}
	slices.SortFunc(found, func(a, b *Thread) int { return a.id - b.id })
	return found
}

// publish notes that one goroutine reads what another writes. The objects that are stored there are then anybody's.
// It is the plan's, since a loop's footprint keeps the loans of earlier runs.
func (p *Plan) publish(w write) {
	if p.log != nil {
		p.published.Add(p.log, "a goroutine reads what another writes", w.Key(), true)
	}
}
