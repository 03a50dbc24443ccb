package catalog

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
)

// dropProvedWorkers edits the call graph as if each prove stood in its function's package. Checked code is no worker,
// so a hand-over is no I/O where all the workers that it may feed are proved functions, or are reached from them.
func (c *Catalog) dropProvedWorkers() {
	checked, index := map[effects.ID]bool{}, c.Effects
	var reach func(id effects.ID)
	reach = func(id effects.ID) {
		if checked[id] || index.Lookup(id) == nil {
			return
		}
		checked[id] = true
		for _, call := range index.Lookup(id).Calls {
			if call.Kind < effects.Escaped && call.Callee.Package() == id.Package() || strings.HasPrefix(string(call.Callee), string(id)+"$") {
				reach(call.Callee)
			}
		}
	}
	for path, pkg := range c.World {
		for name, contract := range pkg.Contracts {
			if id := effects.ID(name); id.Package() != path && !contract.Trusted && !index.Std(id) {
				reach(id)
			}
		}
	}
	if len(checked) == 0 {
		return
	}
	feedsNoWorker := func(call effects.Call) bool {
		if call.IO != effects.Queueing || call.Method == "" {
			return false
		}
		workers := index.Lookup(effects.ID(call.Method))
		return workers != nil && !slices.ContainsFunc(workers.Calls, func(worker effects.Call) bool { return !checked[worker.Callee] })
	}
	c.Effects = index.Edited(func(summary *effects.Summary) *effects.Summary {
		if !slices.ContainsFunc(summary.Calls, feedsNoWorker) {
			return summary
		}
		edited := *summary
		edited.Calls = slices.DeleteFunc(slices.Clone(summary.Calls), feedsNoWorker)
		return &edited
	})
}
