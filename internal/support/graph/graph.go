// Package graph finds the cycles of directed graphs: loops among blocks, and recursion among declarations.
package graph

import "slices"

// Components returns the strongly connected components that can be reached from the starts, by Tarjan's algorithm.
//
// Each component comes after all those that it reaches, and begins with the node at which the search entered it.
// The search takes starts and successors in the order given, so the result depends on nothing else.
func Components[N comparable](starts []N, successors func(N) []N) [][]N {
	var components [][]N
	var stack []N
	number, done := map[N]int{}, map[N]bool{}
	// visit returns the lowest number of a node on the stack that node reaches.
	var visit func(node N) int
	visit = func(node N) int {
		number[node] = len(number) + 1
		lowest, base := number[node], len(stack)
		stack = append(stack, node)
		for _, next := range successors(node) {
			if number[next] == 0 {
				lowest = min(lowest, visit(next))
			} else if !done[next] {
				lowest = min(lowest, number[next])
			}
		}
		if lowest == number[node] {
			for _, member := range stack[base:] {
				done[member] = true
			}
			components, stack = append(components, slices.Clone(stack[base:])), stack[:base]
		}
		return lowest
	}
	for _, start := range starts {
		if number[start] == 0 {
			visit(start)
		}
	}
	return components
}
