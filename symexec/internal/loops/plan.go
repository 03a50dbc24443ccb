package loops

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/growth"
	"github.com/iglooverify/iglooverify/symexec/internal/threads"
)

// A Plan is what the executions of one root assume of its loops. See exec.Plan.
type Plan struct {
	loops map[*exec.Context]*loopPlan // an entry starts empty, which is what its absence means too
	order []*exec.Context             // in which they were first met
}

// A loopPlan is what one loop is known to change.
type loopPlan struct {
	span       source.Span // once it has been cut
	cut        growth.Flag // it has no small constant bound
	footprint  *memory.Footprint
	points     growth.Map[ssa.Value, memory.Set] // what each slot may point to after an iteration
	state      growth.Map[stateKey, string]      // the name of each part of a component that changes
	chunks     growth.Flag
	shapes     growth.List[*chunks.Shape] // those that reach its head, under the tactic of that name
	recovers   growth.Flag
	deletes    growth.Flag
	goroutines threads.LoopPlan
}

// A stateKey is one variable of one component.
type stateKey struct{ component, variable int }

// heldKey, as the variable of a stateKey, stands for whether the token is held.
const heldKey = -1

// NewPlan returns a plan that assumes nothing.
func NewPlan() *Plan { return &Plan{loops: map[*exec.Context]*loopPlan{}} }

func (p *Plan) of(loop *exec.Context, regions *memory.Regions) *loopPlan {
	if p.loops[loop] == nil {
		p.loops[loop], p.order = &loopPlan{footprint: memory.NewFootprint(regions)}, append(p.order, loop)
	}
	return p.loops[loop]
}

// Outline returns a plan that has only how the loops are executed, and nothing of what they change.
func (p *Plan) Outline(regions *memory.Regions) *Plan {
	fresh := NewPlan()
	for _, key := range p.order {
		loop, kept := p.loops[key], fresh.of(key, regions)
		kept.cut, kept.shapes, kept.goroutines = loop.cut, loop.shapes, loop.goroutines.Outline()
	}
	return fresh
}

// Describe returns a line for each loop that is cut, for the dump of the plan.
func (p *Plan) Describe() (lines []string) {
	for _, key := range p.order {
		loop := p.loops[key]
		var changed []string
		for _, name := range loop.state.All() {
			changed = append(changed, name)
		}
		slices.Sort(changed)
		if loop.chunks.IsSet() {
			changed = append(changed, "its permissions")
		}
		if loop.span.IsValid() {
			lines = append(lines, fmt.Sprintf("the loop at %s is cut; of the specification it changes [%s]", loop.span, strings.Join(changed, ", ")))
		}
	}
	return lines
}
