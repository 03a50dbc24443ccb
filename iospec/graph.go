package iospec

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A graph says which declarations each declaration refers to.
type graph map[spec.Name][]spec.Name

// reaching returns the seeds, and all that refer to one through any number of steps.
func (g graph) reaching(seeds []spec.Name) map[spec.Name]bool {
	users := graph{}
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
// It is Tarjan's algorithm.
func (g graph) cycles() map[spec.Name]int {
	cycle, order, done := map[spec.Name]int{}, map[spec.Name]int{}, map[spec.Name]bool{}
	var stack []spec.Name
	var visit func(name spec.Name) (lowest int)
	visit = func(name spec.Name) int {
		order[name] = len(order) + 1
		lowest, base := order[name], len(stack)
		stack = append(stack, name)
		for _, to := range g[name] {
			if order[to] == 0 {
				lowest = min(lowest, visit(to))
			} else if !done[to] {
				lowest = min(lowest, order[to])
			}
		}
		if lowest == order[name] {
			for _, member := range stack[base:] {
				done[member] = true
				if len(stack)-base > 1 || slices.Contains(g[name], name) {
					cycle[member] = lowest
				}
			}
			stack = stack[:base]
		}
		return lowest
	}
	for name := range g {
		if order[name] == 0 {
			visit(name)
		}
	}
	return cycle
}
