package standalone

import "slices"

// markNeeded decides how much is done for each package. The nodes come after their imports.
//
// A proof may read the summaries of all that lies below it. The user's other packages are type-checked only to say
// that they do not compile, which is not worth reading another module for.
func markNeeded(nodes []*node) {
	for _, n := range nodes {
		n.seesAnnotations = n.annotated || slices.ContainsFunc(n.direct(), func(imported *node) bool { return imported.seesAnnotations })
		n.summarise = n.seesAnnotations
	}
	spreadDown(nodes, func(n *node) *bool { return &n.summarise })

	dear := map[*node]bool{} // it or a package below it is of another module, and no proof needs that one
	for _, n := range nodes {
		dear[n] = !n.summarise && (n.Versioned && !n.root || slices.ContainsFunc(n.direct(), func(imported *node) bool { return dear[imported] }))
		n.typed = n.summarise || !dear[n] && (n.root || !n.Std)
	}
	spreadDown(nodes, func(n *node) *bool { return &n.typed })
}

// spreadDown sets a mark on all packages below one that has it.
func spreadDown(nodes []*node, mark func(*node) *bool) {
	for _, n := range slices.Backward(nodes) {
		for _, imported := range n.direct() {
			if *mark(n) && !*mark(imported) { // a shared node has every mark, and must not be written
				*mark(imported) = true
			}
		}
	}
}
