// Package proof collects the facts and obligations of one execution, and puts them to a solver. It is trusted.
//
// The executor asks no prover while it runs. It writes to a [Ledger], in order, and an obligation may use only the facts
// before it. For
//
//	v := recv() // promises v >= 0
//	if v < 10 {
//		send(v) // demands v != 10
//	}
//
// the ledger has the fact v >= 0, and then the obligation v != 10 on the path v < 10. A [Checker] proves the obligations
// afterwards.
//
// A loop that is not unrolled is cut: what it changes is havocked, and its body runs once. [Ledger.Cut] leaves a gap among
// the facts for the loop's invariants, so they can be guessed and tried without executing again. Guessing is not trusted.
// It can only hand formulas to the loop's [Vocabulary], which makes each a [Candidate], and [Checker.Infer] keeps those
// that are inductive, by the Houdini algorithm.
//
// The rest only words the result: the invariants that a proof needed (needed.go), the one that a loop lost (lost.go), a
// counter-model in the user's terms (example.go, values.go, trace.go, causes.go), and whether that is a real run
// (realrun.go, picks.go, readymade.go).
package proof
