// Package chunks keeps the frame of separation logic: the tokens, permissions and predicate instances that the program
// holds. It is trusted.
//
// A protocol is a Petri net. A token marks a place, and a permission leads from one place to another. Holding
//
//	token(t) && Recv(t, ?v, ?u) && Send(u, v, ?w)
//
// the program may receive, which moves the token to u, and may then send what it received. Each conjunct is a chunk.
// [Engine.Produce] adds an assertion's chunks, [Engine.Consume] takes them out, and [Engine.Move] and [Engine.Finish]
// perform an operation. Predicates are unfolded, and splits and joins taken, only when that leads to a chunk that is wanted.
//
// Where two permissions fit an operation, the program may have used either, and only later operations tell which. So a
// [Frame] is a list of worlds, one for each way to have matched so far, and each has a condition under which it is alive.
// An obligation is that some world is still alive. No prover is needed to execute, and nothing backtracks.
//
// Losing a chunk or a world can only cost a proof. Duplicating a chunk, or weakening a world's condition, would be unsound.
package chunks
