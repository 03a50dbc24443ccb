// Package infer guesses loop invariants. It is not trusted: it only writes formulas, and the core substitutes into them
// and proves them (see [proof.Vocabulary]). A bad guess costs time, and a missing one costs a proof.
//
// The executor describes a [Loop] by its probes, the quantities in scope. Each that the loop changes gets a placeholder,
// and a guess is a formula over those. For
//
//	for n := 0; ; n++ {
//		send(n) // allowed if n == state.next, and adds 1 to state.next
//	}
//
// the probes are n and state.next, and the guesses include n == state.next, 0 <= n and n == 0. The core drops the last.
//
// Guesses come from templates, filled with the placeholders, with the guards of components and with the comparisons that
// the code makes. They come in levels of rising cost, which docs/inference.md lists.
//
//	vocabulary.go    placeholders for the probes, and the quantities made of them
//	relevance.go     which probes can matter to a proof
//	conditions.go    comparisons and relations, mined from guards, branches and goals
//	templates.go     the order of all templates, and those on flags and equalities
//	arithmetic.go    bounds, orders and linear equations
//	elements.go      quantified guesses about slices, maps and the model's collections
//	constantkeys.go  single elements, such as buf[0]
//	print.go         a guess as an annotation
package infer
