package iospec

import (
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/support/graph"
)

// references says which declarations each declaration refers to.
type references map[spec.Name][]spec.Name

// reaching returns the seeds, and all that refer to one through any number of steps.
func (g references) reaching(seeds []spec.Name) map[spec.Name]bool {
	users := references{}
	for from, targets := range g {
		for _, to := range targets {
			users[to] = append(users[to], from)
		}
	}
	reached := map[spec.Name]bool{}
	for todo := slices.Clone(seeds); len(todo) > 0; {
		name := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if !reached[name] {
			reached[name] = true
			todo = append(todo, users[name]...)
		}
	}
	return reached
}

// cycles gives each declaration that lies on a cycle a number above zero, the same for those that reach each other.
func (g references) cycles() map[spec.Name]int {
	cycle := map[spec.Name]int{}
	for i, component := range graph.Components(slices.Collect(maps.Keys(g)), func(name spec.Name) []spec.Name { return g[name] }) {
		for _, member := range component {
			if len(component) > 1 || slices.Contains(g[member], member) {
				cycle[member] = i + 1
			}
		}
	}
	return cycle
}
