// Package model checks the systems that a package declares, for "iglooverify model", and words the findings.
//
// Each system is flattened (package machine), and then checked in the order that finds faults soonest (system.go):
//
//  1. The first states of each instance are explored. Most faults are that near, and come with a shortest run.
//  2. The claims are proved by induction, for all parameters.
//  3. The instances are explored to their end, for what the proof left open, and for the properties in any case.
//  4. If the proof has failed and no run has, invariants are guessed (package infer), and the proof is made again with them (infer.go).
//
// A system counts as proved only if all that its proof assumes is: the package's funcs and lemmas, and the system that it
// refines. Otherwise it is at best explored, which speaks only of its instances.
package model
