// Package flow works out, from the shape of an SSA function alone, what the executor must know before it runs it.
// It is trusted.
//
//   - An order of the blocks in which each comes after its predecessors, with loops nested as units (flow.go). This is a
//     weak topological order. It lets the executor merge all paths into a block before it runs that block once.
//   - The slots: the values that a state must carry because they differ between paths or iterations, and which of them
//     each loop assigns (slots.go). A variable whose address is only loaded from and stored to is a slot, and stays out of the heap.
//   - The reads that Go may make before or after a call in the same statement (unordered.go).
package flow
